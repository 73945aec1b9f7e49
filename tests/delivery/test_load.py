"""What an account's load remembers of its slow receivers, and for how long."""

import pytest

from ringback.clock import DAY, HOUR
from ringback.delivery.attempt import Outcome
from ringback.delivery.backlog import Backlog
from ringback.delivery.drain.draining import Draining
from ringback.delivery.load import Load
from ringback.delivery.traffic import Traffic
from ringback.formats.base import Verdict
from ringback.models.base import Key
from ringback.models.call import Attempt

BEGAN = 1_000_000
WARY = Load(account="harbour").at(BEGAN).wary(BEGAN)
QUICK = Traffic(receiver="harbour#CB1", quick_at=BEGAN + 1)


@pytest.mark.parametrize(
    ("later", "of_all", "trusted"),
    [(HOUR, False, True), (HOUR, True, False), (3 * DAY, False, False)],
)
def test_a_quick_receiver_stays_trusted_through_one_spell_of_wariness(later, of_all, trusted):
    again = WARY.wary(BEGAN + later, of_all=of_all)

    assert again.trusts(QUICK, BEGAN + later) is trusted


def test_the_item_outlasts_its_wariness_and_every_backlog():
    assert WARY.expires == BEGAN + 3 * DAY
    assert WARY.changed(has_backlogs=True).expires is None


@pytest.mark.parametrize(("awaited", "is_quick"), [(1, True), (2, False)])
def test_a_drain_believes_quick_answers_only_if_few_others_are_awaited(world, awaited, is_quick):
    now = world.clock.now()
    item = Backlog(receiver=QUICK.receiver, held_by="slowReceiver", since=now)
    draining = Draining(world.services, item, served_at=0)
    draining.sending = {Key(f"call#{number}"): 1 for number in range(awaited)}

    async def answered():
        return Outcome(Attempt(number=1, at=now, duration_ms=50), None, Verdict.SUCCESS, 0)

    for _ in range(10):
        world.services.run(draining.watch(answered()))

    assert (draining.learn(None).quick_at == now) is is_quick

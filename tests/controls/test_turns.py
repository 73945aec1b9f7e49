"""How a status waits for its turn under `inOrder`, and what is remembered of the others."""

import pytest

from ringback.clock import DAY
from ringback.models.call import Call
from ringback.models.callback import Callback
from ringback.models.queued import Ticket
from ringback.ordering import turns
from ringback.ordering.sequence import Progress, Step
from tests.support import events
from tests.support.faults import call_key, crash_after_claim, intercepted
from tests.support.world import ACCOUNT, START


@pytest.fixture
def callback(world):
    return world.register(inOrder=True)


def config_of(world, callback):
    return world.services.table.get(Callback, Callback.key_of(ACCOUNT, callback.id)).config


def announced(world, status):
    """The call of a status that has been accepted, and is still in its queue."""
    world.publish(events.status(status))
    return Ticket.from_json(world.messages("DeliveriesQueue")[-1].body).new_call()


def progress(world):
    return world.services.table.partition(Progress, Progress.partition(ACCOUNT, "parcel-88"))


@pytest.mark.parametrize(("lasted", "is_last"), [(1, False), (2, True)])
def test_only_a_long_attempt_that_a_later_status_waits_for_is_its_calls_last(
    world, callback, lasted, is_last
):
    world.publish(events.status("sent"))
    crash_after_claim(world, "DeliveriesQueue")
    later = announced(world, "read")

    world.clock.move_to(START + lasted)

    assert turns.foreseen_wait(world.services, later, config_of(world, callback)) == lasted
    assert [each.is_awaited for each in progress(world)] == [is_last]


@pytest.mark.parametrize(
    ("rate", "waited_before", "least", "most"), [(None, 0, 1, 1.5), (5, 0, 0, 0), (None, 2, 0, 0)]
)
def test_only_a_short_wait_with_no_rate_limit_is_spent_in_the_invocation(
    world, callback, rate, waited_before, least, most
):
    config = config_of(world, callback).changed(rate_limit=rate)
    announced(world, "sent")
    later = announced(world, "read")
    turns.foreseen_wait(world.services, later, config)
    world.clock.move_to(began := START + waited_before)

    turn = world.services.run(turns.take(world.services, later, config, kept=DAY))

    assert least <= world.clock.now() - began <= most
    assert turn.wait == pytest.approx(max(world.clock.now() - START, 0.25))


def test_the_order_is_remembered_for_eight_days_longer_than_the_calls(world, callback):
    [call_id] = world.deliver(events.status("read"))

    call = world.services.table.get(Call, call_key(callback, call_id))
    assert [each.expires for each in progress(world)] == [call.expires + 8 * DAY]


def test_an_erasure_forgets_the_statuses_accepted_until_then_and_no_others():
    first, second, third = (
        Step(call_id=f"C{at}", stage=at, occurred_at=at, accepted_at=at) for at in (1, 2, 3)
    )
    blank = Progress(account=ACCOUNT, message_id="parcel-88", callback_id="CB1", recipient="")
    busy = blank.changed(latest=first, coming=[second, third], lease=90, is_awaited=True)

    assert busy.since(0) == busy
    assert busy.since(2) == blank.changed(coming=[third])
    assert blank.since(2) == blank


def test_a_status_for_a_callback_without_the_option_reads_nothing_for_it(world):
    callback, read = world.register(), []
    world.publish(events.status())

    with intercepted(
        "dynamodb", "get_item", lambda real, **asked: read.append(asked) or real(**asked)
    ):
        world.run()

    assert (len(callback.posts), read) == (1, [])

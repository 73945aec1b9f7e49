"""The backlog's item, by which a drain knows of every call that was parked."""

import pytest

from ringback.delivery import backlog
from ringback.delivery.backlog import Backlog
from ringback.delivery.parked import parked_among
from ringback.errors import Conflict
from ringback.models.call import Call
from ringback.models.order import Order
from ringback.samples import sample
from tests.support.world import ACCOUNT, START

RECEIVER = f"{ACCOUNT}#CB1"


def parked(call_id, **fields):
    order = Order(event=sample("reply", at="2026-05-12T08:00:00Z"), accepted_at=START)
    return Call(account=ACCOUNT, callback_id="CB1", id=call_id, order=order, parked=True, **fields)


def stored(world):
    return world.services.table.get(Backlog, Backlog.key_of(RECEIVER))


def note(world, call, by, seen):
    return world.services.run(backlog.note_parked(world.services, [call], by, seen))


def existing(world, **fields):
    item = Backlog(receiver=RECEIVER, held_by="rateLimit", since=START)
    return world.services.table.put(item.changed(**fields))


def lose_races(world, monkeypatch, count):
    """Others write the item just before each of the next so many writes."""
    put, lost = world.services.put, []

    async def put_unless_beaten(record):
        if len(lost) < count:
            lost.append(record)
            raise Conflict("another wrote first")
        return await put(record)

    monkeypatch.setattr(world.services, "put", put_unless_beaten)


@pytest.mark.parametrize(
    ("by", "own", "reason", "behind"),
    [
        ("pause", "rateLimit", "pause", True),
        (None, "rateLimit", "rateLimit", False),
        (None, None, "slowReceiver", False),
    ],
)
def test_the_first_call_opens_the_backlog_with_its_reason(world, by, own, reason, behind):
    assert note(world, parked("A", held_by=own, held_since=START - 5), by, None) is True

    item = stored(world)
    assert (item.held_by, item.behind, item.since) == (reason, behind, START - 5)
    assert (item.latest, item.names_all) == ({"A": START}, True)


@pytest.mark.parametrize(
    ("was", "by", "behind"), [(False, None, False), (False, "pause", True), (True, None, True)]
)
def test_only_a_call_with_a_reason_of_its_own_makes_new_ones_queue(world, was, by, behind):
    seen = existing(world, behind=was, latest={"A": START})

    assert note(world, parked("B"), by, seen) is False

    assert (stored(world).behind, list(stored(world).latest)) == (behind, ["A", "B"])


def test_a_closed_backlog_is_opened_again_and_keeps_its_last_look(world):
    seen = existing(world, closed_at=START)

    assert note(world, parked("A"), "pause", seen) is True

    assert (stored(world).closed_at, stored(world).names_all) == (None, False)


@pytest.mark.parametrize(("races", "names_all"), [(3, True), (4, False)])
def test_a_writer_that_keeps_losing_asks_for_a_last_look(world, monkeypatch, races, names_all):
    seen = existing(world)
    lose_races(world, monkeypatch, races)

    note(world, parked("A"), None, seen)

    assert (list(stored(world).latest), stored(world).names_all) == (["A"], names_all)


@pytest.mark.parametrize(("races", "named"), [(0, ["A"]), (1, ["A"]), (2, [])])
def test_a_last_look_stands_for_a_call_only_if_written_since_its_parking(
    world, monkeypatch, races, named
):
    """The first lost race may be against a write from before the parking. The second is not."""
    seen = existing(world, names_all=False)
    lose_races(world, monkeypatch, races)

    assert note(world, parked("A"), None, seen) is False

    assert list(stored(world).latest) == named


def test_a_call_is_never_left_to_a_closed_backlog(world, monkeypatch):
    seen = existing(world, names_all=False, closed_at=START)
    lose_races(world, monkeypatch, 100)

    with pytest.raises(Conflict):
        note(world, parked("A"), None, seen)


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_changed_callback_gets_a_backlog_for_calls_that_have_none(world, is_closed):
    world.services.table.put(parked("A", held_by="pause", held_since=START))
    if is_closed:
        existing(world, closed_at=START)

    backlog.stir(world.services, ACCOUNT, "CB1")

    assert (stored(world).closed_at, stored(world).names_all) == (None, False)


def test_parked_calls_are_read_in_order_across_pages_without_those_that_have_left(world):
    calls = [parked(f"C{number}", held_by="pause", held_since=START) for number in range(45)]
    calls[7] = calls[7].changed(parked=False)
    for call in calls[:-1]:
        world.services.table.put(call)

    found = parked_among(world.services, [call.key for call in calls], first=3)

    assert [call.id for call in found] == [call.id for call in calls[:7] + calls[8:-1]]

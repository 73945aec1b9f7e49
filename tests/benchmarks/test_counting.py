"""The stand-ins behind the cost figures count as AWS bills, and see the requests that moto does."""

import pytest

from benchmarks.counting import units
from benchmarks.counting.cloud import URL, Cloud
from benchmarks.counting.receiver import HANGING, REFUSING
from benchmarks.rig import events
from benchmarks.rig.api import publish, register
from ringback.clock import HOUR
from tests.support.mocked_aws import aws_client


def item(size, **attributes):
    keys = {"pk": {"S": "a"}, "sk": {"S": "-"}} | {k: {"S": v} for k, v in attributes.items()}
    return keys | {"doc": {"B": bytes(size - len("pka" + "sk-" + "doc"))}}


@pytest.mark.parametrize(
    ("old", "new", "billed"), [(1024, 1024, 1), (1024, 1025, 2), (3000, 10, 3)]
)
def test_a_write_is_billed_by_the_larger_of_the_two_items(old, new, billed):
    assert units.table_write_units(item(old), item(new)) == billed


@pytest.mark.parametrize(
    ("old", "new", "billed"),
    [(None, None, 0), (None, "1", 1), ("1", "1", 0), ("1", "2", 2), ("1", None, 1)],
)
def test_an_index_entry_is_billed_once_to_come_or_go_and_twice_to_move(old, new, billed):
    before, after = (item(2000, due="swept", dueAt=at) if at else item(2000) for at in (old, new))
    assert units.index_write_units(before, after) == billed


@pytest.mark.parametrize("event", [events.typical, events.incompressible])
def test_the_benchmarks_event_is_600_bytes(event):
    assert len(events.as_json(event())) == 600


def test_an_hour_of_refusals_makes_as_many_requests_as_on_moto(world):
    callback = world.register("whispir", retriesEnabled=True)
    callback.receiver.answer(REFUSING[1])
    requests = []
    emitters = [aws_client(name).meta.events for name in ("dynamodb", "sqs", "kms")]

    def note(model, **_):
        requests.append(model.name)

    for emitter in emitters:
        emitter.register("before-call", note)
    publish(world.api, 1)
    world.run(HOUR + 60)
    for emitter in emitters:
        emitter.unregister("before-call", note)
    by_handlers = [name for name in requests if name not in ("ReceiveMessage", "DeleteMessage")]

    cloud = Cloud()
    publish(cloud.api, 1)  # in the world, ingest has already seen the key
    register(cloud.api, URL, format="whispir", retriesEnabled=True)
    cloud.receiver.behaviour = REFUSING
    with cloud.counting() as used:
        publish(cloud.api, 1)
        cloud.run(HOUR + 60)

    assert used["attempts"] == len(callback.posts) == 13
    assert used["requests"] - used["attempts"] == len(by_handlers)


def test_invocations_that_hang_overlap_and_are_billed_for_their_wait():
    cloud = Cloud()
    register(cloud.api, URL, retriesEnabled=False)
    cloud.receiver.behaviour = HANGING
    with cloud.counting() as used:
        publish(cloud.api, 30)
        cloud.run(61)
    assert used["attempts"] == 30
    assert used["GB-seconds"] == pytest.approx(3 * 60 * 256 / 1024, rel=0.2)

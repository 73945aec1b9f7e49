"""The two lanes, and each way in which a call waits for its retry."""

import json

import pytest

from ringback.aws.queues import Received
from ringback.clock import DAY, HOUR
from ringback.delivery import waiting
from ringback.models.call import Call
from tests.support import events
from tests.support.faults import call_key, crash_after_claim, failing, send_raw


def failed_once(world, gaps):
    callback = world.register(retrySchedule=gaps)
    callback.receiver.answer(500)
    world.deliver(events.custom())
    return callback


def offsets(callback):
    return [round(post.at - callback.posts[0].at) for post in callback.posts[1:]]


def waiting_ids(world):
    return [message.id for message in world.messages("RetriesQueue")]


def test_a_new_call_takes_the_first_lane_and_no_item_is_written_for_it(world):
    callback = world.register()

    [call_id] = world.publish(events.custom())

    [message] = world.messages("DeliveriesQueue")
    assert message.group_id == f"harbour#{callback.id}"
    assert world.messages("RetriesQueue") == []
    assert world.api.get(f"{callback.path}/calls/{call_id}").status_code == 404


def test_new_calls_take_the_second_lane_only_while_their_callback_is_down(world):
    callback = world.register(retriesEnabled=False)
    callback.receiver.answer(500, 200)
    world.deliver(events.custom())

    world.publish(events.custom())
    assert (len(world.messages("DeliveriesQueue")), len(world.messages("RetriesQueue"))) == (0, 1)
    world.run()
    world.publish(events.custom())
    assert (len(world.messages("DeliveriesQueue")), len(world.messages("RetriesQueue"))) == (1, 0)


def test_the_first_retry_moves_to_the_second_lane_as_a_delayed_pointer(world):
    failed_once(world, [200])

    [message] = world.messages("RetriesQueue")
    assert world.messages("DeliveriesQueue") == []
    assert message.delayed_until / 1000 - world.clock.now() == pytest.approx(200, abs=0.01)
    assert "order" not in json.loads(message.body)


def test_later_retries_hide_the_same_message(world):
    callback = failed_once(world, [10, 900, 20, 20])
    first = waiting_ids(world)

    world.run(935)

    assert offsets(callback) == [10, 910, 930]
    assert (waiting_ids(world), world.waits()) == (first, {})


@pytest.mark.parametrize("gaps", [[901], [10, 901]], ids=["first lane", "second lane"])
def test_a_wait_of_over_fifteen_minutes_is_left_to_step_functions(world, gaps):
    callback = failed_once(world, gaps)
    world.run(30)

    assert (len(world.waits()), waiting_ids(world)) == (1, [])
    world.run(HOUR)
    assert offsets(callback)[-1] == sum(gaps)


def test_a_message_is_renewed_before_it_is_too_old_to_hide(world):
    callback = failed_once(world, [900] * 60)
    [first] = waiting_ids(world)

    world.run(10.5 * HOUR)
    assert (waiting_ids(world), world.ended_waits) == ([first], set())
    world.run(DAY)

    assert len(world.ended_waits) == 1
    assert offsets(callback) == pytest.approx([900 * retry for retry in range(1, 61)], abs=1)


def test_a_message_is_renewed_before_it_is_received_too_often(world, monkeypatch):
    monkeypatch.setattr(waiting, "MOST_RECEIVES", 10)
    retries = 15
    callback = failed_once(world, [3] * retries)

    world.run(HOUR)

    assert (len(callback.posts), len(world.ended_waits)) == (retries + 1, 1)


@pytest.mark.parametrize("gap", [600, 2 * HOUR])
def test_a_retry_handed_over_before_its_time_is_put_back(world, gap):
    callback = failed_once(world, [gap])
    for message in world.messages("RetriesQueue"):
        message.delayed_until = 0
    for _, state in world.waits().values():
        send_raw(world, "RetriesQueue", state["body"])

    world.run(gap - 2)
    assert len(callback.posts) == 1
    assert len(world.waits()) + len(waiting_ids(world)) == 1
    world.run(DAY)
    assert offsets(callback) == [gap]


def test_copies_of_a_waiting_message_never_become_a_second_chain(world):
    callback = failed_once(world, [100] * 4)
    [message] = world.messages("RetriesQueue")
    for _ in range(3):
        send_raw(world, "RetriesQueue", message.body)

    world.run(150)
    assert len(waiting_ids(world)) == 1
    world.run(HOUR)
    assert offsets(callback) == [100, 200, 300, 400]


@pytest.mark.parametrize(
    ("gap", "service", "operation"),
    [(300, "sqs", "send_message"), (HOUR, "stepfunctions", "start_execution")],
)
def test_a_wait_that_could_not_begin_begins_when_the_message_returns(
    world, gap, service, operation
):
    with failing(service, operation):
        callback = failed_once(world, [gap])

    world.run(DAY)

    assert offsets(callback) == [gap]


def test_a_call_whose_sender_crashed_is_sent_when_its_message_returns(world):
    callback = world.register()
    [call_id] = world.publish(events.custom())
    crash_after_claim(world, "DeliveriesQueue")

    world.run(121)

    assert (len(callback.posts), callback.call(call_id)["status"]) == (1, "SUCCESS")


def test_a_schedule_lengthened_and_restored_around_a_pause_makes_no_retry_early(world):
    callback = failed_once(world, [100, 100, 100])
    callback.change(paused=True, retrySchedule=[190, 5, 100])
    world.run(100.5)
    callback.change(paused=False)
    world.run(1)
    callback.change(retrySchedule=[100, 100, 100])

    world.run(HOUR)

    assert offsets(callback) == pytest.approx([100, 195, 300], abs=1)


@pytest.mark.parametrize(("wait", "way"), [(200, "VISIBILITY"), (400, "STEP_FUNCTIONS")])
def test_a_message_is_hidden_again_only_if_the_wait_ends_before_it_is_too_old(world, wait, way):
    callback = world.register(retrySchedule=[wait])
    callback.receiver.answer(500)
    [call_id] = world.deliver(events.custom())
    call = world.services.table.get(Call, call_key(callback, call_id))
    sent_at = world.clock.now() - waiting.OLDEST_MESSAGE + 300

    chosen = waiting.choose(
        world.services, call, Received("M1", "", "", "RetriesQueue", sent_at, 2)
    )

    assert chosen.name == way

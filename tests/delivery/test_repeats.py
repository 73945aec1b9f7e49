"""An event id posted twice, a message delivered twice and a write made twice change nothing."""

import pytest

from ringback.clock import DAY, HOUR
from ringback.delivery import lifecycle
from ringback.models.call import Call
from tests.support import events
from tests.support.faults import call_key, crash_after_claim, intercepted, lose_messages, send_raw

EVENT = events.custom(id="shipment-31")
STAGES = {
    "queued": lambda world: None,
    "claimed": lambda world: crash_after_claim(world, "DeliveriesQueue"),
    "delayed": lambda world: world.run(5),
    "hidden": lambda world: world.run(50),
    "in a Wait": lambda world: world.run(500),
    "finished": lambda world: world.run(DAY),
}


@pytest.mark.parametrize("last_answer", [200, 500])
@pytest.mark.parametrize("stage", STAGES)
def test_an_event_id_posted_again_makes_no_second_call(world, stage, last_answer):
    callback = world.register(retrySchedule=[20, 200, 2000])
    callback.receiver.answer(500, 500, 500, last_answer)
    [call_id] = world.publish(EVENT)
    STAGES[stage](world)

    assert world.publish(EVENT) == [call_id]
    world.run(DAY)

    times = [post.at - callback.posts[0].at for post in callback.posts]
    assert times == pytest.approx([0, 20, 220, 2220], abs=1.01)
    assert [call["attempts"] for call in callback.calls()] == [4]


def test_an_event_id_posted_again_during_its_attempt_is_not_sent_beside_it(world):
    callback = world.register()
    callback.receiver.takes = 10
    world.publish(EVENT)
    world.publish(EVENT)

    world.run(HOUR)

    assert len(callback.posts) == 1
    assert world.messages("DeliveriesQueue") == world.messages("RetriesQueue") == []


def test_an_event_id_posted_again_while_paused_is_sent_once_on_resuming(world):
    callback = world.register(paused=True)
    world.deliver(EVENT)
    world.deliver(EVENT)

    callback.change(paused=False)
    world.run(HOUR)

    assert len(callback.posts) == 1


def test_the_event_that_was_claimed_first_is_the_one_that_is_retried(world):
    callback = world.register()
    callback.receiver.answer(500, 200)
    world.deliver(EVENT)

    world.publish(EVENT | {"data": {"parcel": 99}})
    world.run(HOUR)

    assert [post.json()["data"] for post in callback.posts] == [{"parcel": 88}] * 2


def test_two_copies_of_a_message_in_one_batch_make_one_attempt(world):
    callback = world.register()
    world.publish(EVENT)

    answer = world.invoke("deliver", {"Records": world.receive("DeliveriesQueue") * 2})

    assert (len(callback.posts), answer) == (1, {"batchItemFailures": []})


def test_a_parked_call_survives_a_crash_on_a_late_copy_of_its_deleted_message(world):
    callback = world.register(paused=True)
    world.publish(EVENT)
    records = world.receive("DeliveriesQueue")
    world.hand_over("DeliveriesQueue", records)
    callback.change(paused=False)

    crash_after_claim(world, "DeliveriesQueue", records)
    world.run(400, sweeping=True)

    assert len(callback.posts) == 1


@pytest.mark.parametrize("overtaken", [False, True])
def test_a_result_that_boto3_writes_twice_is_one_attempt(world, overtaken):
    callback = world.register(retrySchedule=[300])
    callback.receiver.answer(500, 200)
    [call_id] = world.publish(EVENT)

    def twice(put_item, **request):
        if "list" in request["Item"]:
            put_item(**request)
            if overtaken:
                put_item(TableName="Table", Item=request["Item"] | {"rev": {"S": "another"}})
        return put_item(**request)

    with intercepted("dynamodb", "put_item", twice):
        world.run()
    world.run(400, sweeping=True)

    assert [each["statusCode"] for each in callback.call(call_id)["history"]] == [500, 200]


def test_a_redriven_ticket_finishes_its_claimed_call_though_the_callback_is_gone(world):
    callback = world.register()
    [call_id] = world.publish(events.custom())
    crash_after_claim(world, "DeliveriesQueue")
    [body] = lose_messages(world, "DeliveriesQueue")
    world.api.delete(callback.path)
    world.run(HOUR)

    send_raw(world, "DeliveriesQueue", body)
    world.run(HOUR)

    call = world.services.table.get(Call, call_key(callback, call_id))
    assert (call.status, call.due, callback.posts) == ("FAILED", None, [])
    assert call.expires


def test_a_ticket_for_a_finished_call_leaves_its_queue(world):
    callback = world.register()
    world.deliver(EVENT)

    world.deliver(EVENT)

    assert (len(callback.posts), world.messages("DeliveriesQueue")) == (1, [])


def test_a_retry_whose_call_is_rewritten_as_it_is_claimed_still_goes(world):
    callback = world.register(retrySchedule=[1000])
    callback.receiver.answer(500, 200)
    [call_id] = world.deliver(events.custom())
    table, key, rewritten = world.services.table, call_key(callback, call_id), []

    def put(real, **request):
        if request["Item"]["pk"]["S"] == key.pk and not rewritten:
            rewritten.append(key)
            table.put(table.get(Call, key))
        return real(**request)

    with intercepted("dynamodb", "put_item", put):
        world.run(1001)

    assert (rewritten, callback.call(call_id)["status"]) == ([key], "SUCCESS")


def test_an_attempt_is_taken_for_a_repeated_write_only_if_it_began_at_the_same_time(world):
    callback = world.register()
    [call_id] = world.deliver(events.custom())
    call = world.services.table.get(Call, call_key(callback, call_id))
    [noted] = call.history

    assert lifecycle.has_noted(call, noted)
    assert not lifecycle.has_noted(call, noted.changed(at=noted.at + 1))
    assert not lifecycle.has_noted(call, noted.changed(number=2))


def test_a_first_ticket_whose_callback_is_gone_leaves_nothing_stored(world):
    callback = world.register()
    [call_id] = world.publish(events.custom())
    world.api.delete(callback.path)

    world.run()

    assert world.services.table.get(Call, call_key(callback, call_id)) is None
    assert (callback.posts, world.messages("DeliveriesQueue")) == ([], [])


def test_a_ticket_that_comes_a_moment_early_waits_for_its_calls_time(world):
    callback = world.register(retrySchedule=[10])
    callback.receiver.answer(500, 200)
    world.deliver(events.custom())
    [ticket] = lose_messages(world, "RetriesQueue")
    world.clock.move_to(callback.posts[0].at + 9.5)

    send_raw(world, "RetriesQueue", ticket)
    world.run(2)

    first, retry = callback.posts
    assert retry.at - first.at == pytest.approx(10, abs=0.01)

"""DELETE /messages/{id} leaves nothing of the message, and all of everything else."""

from collections import Counter

import pytest

from ringback.aws.items import key_item
from ringback.background import erasures
from ringback.clock import DAY, HOUR, MINUTE
from ringback.history import indexing
from ringback.models.call import Call
from ringback.models.job import Job
from tests.support import events
from tests.support.faults import intercepted, lose_messages, send_raw
from tests.support.mocked_aws import aws_client
from tests.support.world import ACCOUNT

PATH = "/messages/parcel-88"
OF_A_MESSAGE = ("message", "former", "milestone", "thread", "match", "sequence", "call", "job")


def kinds():
    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    names = (item["pk"]["S"].partition("#")[0] for item in items)
    return Counter(name for name in names if name in OF_A_MESSAGE)


def erase(world, path=PATH):
    answer = world.api.delete(path)
    assert (answer.status_code, answer.content) == (202, b"")


def event_ids(world, path=PATH):
    return [call["eventId"] for call in world.api.get(f"{path}/calls").json().get("calls", [])]


def test_every_item_of_the_message_goes_in_bounded_steps(world, monkeypatch):
    monkeypatch.setattr("ringback.history.erasing.A_STEP", 2)
    ordered, failing = world.register(inOrder=True), world.register(retrySchedule=[60, HOUR])
    paused = world.register(paused=True)
    failing.receiver.answer(503)
    numbers = [f"44770090045{digit}" for digit in range(4, 7)]
    world.post_message(to=[f"4477009007{n}0" for n in range(5)], messageId="parcel-88")
    world.post_message(to=numbers, messageId="parcel-88", sender="8150", lifetime=HOUR)
    world.deliver(*(events.status("sent", contact={"number": each}) for each in numbers))
    world.deliver(events.reply(id="evt-1", messageId=None))
    assert set(kinds()) == set(OF_A_MESSAGE)
    posts = [len(each.posts) for each in (ordered, failing, paused)]

    erase(world)
    world.run()

    assert kinds() == {"job": 1}
    assert (world.api.get(PATH).status_code, event_ids(world)) == (404, [])
    paused.change(paused=False)
    world.run(5 * MINUTE, sweeping=True)
    assert [len(each.posts) for each in (ordered, failing, paused)] == posts
    assert (kinds(), paused.read("/stats")["held"]) == ({"job": 1}, 0)


def test_the_job_forgets_the_id_at_once_and_ends_when_no_queue_can_hold_a_call(world):
    erase(world)
    world.run()
    job = world.services.table.get(Job, erasures.job_key(ACCOUNT, "parcel-88"))
    assert b"parcel-88" not in job.to_json()

    for _ in range(14):
        assert kinds() == {"job": 1}
        world.run(DAY)
        world.sweep()
    world.run(1)

    assert kinds() == {}


def test_other_messages_and_accounts_keep_what_is_theirs(world):
    callback, neighbour = world.register(), world.client("quay")
    world.register(api=neighbour)
    for each in ("parcel-8", "parcel-88"):
        world.post_message(to="447700900456", messageId=each, sender="8150")
        world.deliver(events.status(id=each, messageId=each))
    world.publish(events.status(), api=neighbour)
    world.run()

    erase(world)
    world.run(10)

    assert event_ids(world, "/messages/parcel-8") == ["parcel-8"]
    assert len(neighbour.get(f"{PATH}/calls").json()["calls"]) == 1
    world.deliver(events.reply(messageId=None))
    assert callback.posts[-1].json()["data"]["messageId"] == "parcel-8"


@pytest.mark.parametrize("queued_for", [0, DAY])
def test_a_call_that_was_still_queued_is_neither_sent_nor_stored(world, queued_for):
    callback = world.register(inOrder=True)
    world.publish(events.status(), events.reply(messageId="other"))
    records = world.receive("DeliveriesQueue")
    erase(world)
    while world.poll("JobsQueue"):
        pass
    world.clock.move_to(world.clock.now() + queued_for)

    world.hand_over("DeliveriesQueue", records)

    assert [post.json()["data"]["messageId"] for post in callback.posts] == ["other"]
    assert kinds() == {"job": 1, "call": 1}


def test_a_call_that_was_stored_just_behind_the_job_is_erased_by_a_later_look(world):
    callback = world.register()
    [call_id] = world.deliver(events.status())
    call = world.services.table.get(Call, Call.key_of(ACCOUNT, callback.id, call_id))
    erase(world)
    world.run()

    world.services.table.overwrite(call)
    world.run(3)

    assert kinds() == {"job": 1}


def test_a_call_that_is_being_sent_does_not_come_back(world):
    callback = world.register(retrySchedule=[5, 5])

    def erase_meanwhile(post):
        erase(world)
        while world.poll("JobsQueue"):
            pass
        return 503

    callback.receiver.answer(erase_meanwhile)
    world.deliver(events.reply())

    assert kinds() == {"job": 1}
    world.run(5 * MINUTE, sweeping=True)
    assert (kinds(), len(callback.posts)) == ({"job": 1}, 1)


def test_what_is_posted_under_the_id_afterwards_stays(world):
    world.register()
    world.post_message(to="447700900456", messageId="parcel-88", body="old")
    world.deliver(events.status(id="old"))

    erase(world)
    world.clock.move_to(world.clock.now() + 0.1)
    world.post_message(to="447700900456", messageId="parcel-88", body="new")
    world.publish(events.status(id="new"))
    world.run(MINUTE)

    assert (world.api.get(PATH).json()["body"], event_ids(world)) == ("new", ["new"])


def test_a_message_posted_again_at_once_keeps_nothing_of_the_erased_ones_statuses(world):
    world.register(inOrder=True)
    world.post_message(to=["447700900456", "447700900457"], messageId="parcel-88", lifetime=HOUR)
    world.deliver(events.status("read"))

    erase(world)
    world.clock.move_to(world.clock.now() + 0.1)
    world.post_message(to=["447700900458", "447700900459"], messageId="parcel-88", lifetime=HOUR)
    world.publish(events.status(contact={"number": "447700900458"}))
    world.run(MINUTE)

    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    assert [item["pk"] for item in items if "900456" in item["pk"]["S"] + item["sk"]["S"]] == []
    assert (kinds()["milestone"], kinds()["sequence"]) == (1, 1)


@pytest.mark.parametrize("first", ["DeliveriesQueue", "JobsQueue"])
@pytest.mark.parametrize("is_registered", [False, True])
def test_statuses_posted_afterwards_are_ordered_among_themselves_alone(world, first, is_registered):
    callback = world.register(inOrder=True)
    world.deliver(events.status("read"))

    erase(world)
    world.clock.move_to(world.clock.now() + 0.1)
    if is_registered:
        world.post_message(to="447700900456", messageId="parcel-88")
    world.publish(events.status("delivered"))
    world.poll(first)
    world.run(MINUTE)
    world.deliver(events.status("sent"))

    assert [post.json()["data"]["status"] for post in callback.posts] == ["read", "delivered"]


def test_an_id_that_was_pasted_with_blanks_round_it_is_erased(world):
    world.register()
    world.deliver(events.status(id="evt-1", messageId=" parcel-88 "))
    assert event_ids(world, "/messages/%20parcel-88%20") == ["evt-1"]

    erase(world, "/messages/%20parcel-88%20")
    world.run()

    assert kinds() == {"job": 1}
    assert world.api.delete("/messages/%20").status_code == 422


@pytest.mark.parametrize("dropped", ["before", "after"])
def test_a_message_posted_again_stays_only_with_the_recipients_it_has_since(world, dropped):
    callback, gone, back, new = world.register(), "447700900451", "447700900452", "447700900453"

    def answered(number):
        world.deliver(events.reply(messageId=None, sender="8150", contact={"number": number}))
        return callback.posts[-1].json()["data"].get("messageId")

    world.post_message(to=[gone, back], messageId="parcel-88")
    if dropped == "before":
        world.post_message(to=new, messageId="parcel-88")
    assert answered(gone) == "parcel-88"

    erase(world)
    world.clock.move_to(world.clock.now() + 0.1)
    world.post_message(to=[back, new], messageId="parcel-88")
    world.run(MINUTE)

    assert [bool(answered(number)) for number in (gone, back, new)] == [False, True, True]
    assert (kinds()["thread"], kinds()["former"]) == (2, 0)


def test_repeating_the_request_never_reaches_the_ids_other_spelling(world):
    world.register()
    world.deliver(*(events.reply(id=each, messageId=each) for each in ("a/b", "a%2Fb")))

    for _ in range(2):
        erase(world, "/messages/a%2Fb")
        world.run(1)

    assert event_ids(world, "/messages/a%2Fb") == []
    assert event_ids(world, "/messages/a%252Fb") == ["a%2Fb"]


def test_a_damaged_call_is_erased_too(world):
    callback = world.register()
    [call_id] = world.deliver(events.reply())
    aws_client("dynamodb").update_item(
        TableName="Table",
        Key=key_item(Call.key_of(ACCOUNT, callback.id, call_id)),
        AttributeUpdates={"doc": {"Value": {"B": b"damaged"}}},
    )

    erase(world)
    world.run()

    assert kinds() == {"job": 1}


def test_calls_stored_without_the_index_are_found_once_they_are_indexed(world, monkeypatch):
    monkeypatch.setattr("ringback.history.indexing.A_STEP", 3)
    callback = world.register()
    for call_id in world.deliver(*(events.reply(id=n) for n in range(4)), events.custom()):
        aws_client("dynamodb").update_item(
            TableName="Table",
            Key=key_item(Call.key_of(ACCOUNT, callback.id, call_id)),
            UpdateExpression="REMOVE msg, msgAt",
        )
    before = callback.calls()
    assert event_ids(world) == []

    job = indexing.new_job(now=world.clock.now())
    world.services.table.overwrite(job)
    world.run(MINUTE + 1, sweeping=True)

    assert (event_ids(world), callback.calls()) == (["0", "1", "2", "3"], before)
    done = world.services.table.get(Job, job.key)
    assert (done.due, done.count, len(callback.posts)) == (None, 4, 5)


def test_a_lifetime_that_ends_before_the_job_has_run_raises_nothing(world):
    callback = world.register()
    world.post_message(to="447700900456", messageId="parcel-88", lifetime=5)
    erase(world)
    nudge, _of_the_erasure = lose_messages(world, "JobsQueue")

    world.clock.move_to(world.clock.now() + 6)
    send_raw(world, "JobsQueue", nudge)
    world.run(HOUR, sweeping=True)

    assert callback.posts == []
    assert kinds() == {"job": 1}


@pytest.mark.parametrize("operation", ["put_item", "query"], ids=["claimed", "under way"])
def test_what_a_lifetime_raises_while_the_message_is_erased_goes_with_it(world, operation):
    callback = world.register()
    world.post_message(to="447700900456", messageId="parcel-88", lifetime=5)
    erased = []

    def then_erase(real, **request):
        answer = real(**request)
        if not erased:
            erased.append(True)
            erase(world)
            world.clock.move_to(world.clock.now() + 1)
        return answer

    with intercepted("dynamodb", operation, then_erase):
        world.run(10)
    world.run(HOUR, sweeping=True)

    assert erased
    assert callback.posts == []
    assert kinds() == {"job": 1}


@pytest.mark.parametrize("message_id", ["a?b", "..", "a%2Fb", "a,b", "a+b &c"])
def test_an_id_in_the_query_names_exactly_that_message(world, message_id):
    world.register()
    others = ["a", "a/b", "a b &c"]
    world.deliver(*(events.status(id=each, messageId=each) for each in (message_id, *others)))

    assert world.api.delete("/messages", params={"messageId": message_id}).status_code == 202
    world.run(MINUTE)

    def found(each):
        return "calls" in world.api.get("/calls", params={"messageId": each}).json()

    assert [each for each in (message_id, *others) if found(each)] == others


@pytest.mark.parametrize("query", ["", "?messageId=", "?messageId=%20"])
def test_an_erasure_without_an_id_is_refused(world, query):
    answer = world.api.delete(f"/messages{query}")

    assert (answer.status_code, kinds()) == (422, {})
    assert "messageId" in answer.json()["errorDetail"]

"""`inOrder`: no status after a later one, and always the latest."""

from itertools import permutations

import pytest

from ringback.clock import HOUR, iso
from ringback.ordering import turns
from tests.support import events
from tests.support.faults import crash_after_claim, lose_messages
from tests.support.mocked_aws import aws_client
from tests.support.world import START


@pytest.fixture
def callback(world):
    return world.register(inOrder=True, retrySchedule=[60, 60])


def got(callback):
    return [post.json()["data"].get("status", "other") for post in callback.posts]


def statuses(*names, **fields):
    return [events.status(name, **fields) for name in names]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_statuses_all_arrive_in_order_however_the_queue_hands_them_over(world, callback, order):
    world.publish(*statuses("sent", "delivered", "read"))
    records = world.receive("DeliveriesQueue")

    for place in order:
        world.hand_over("DeliveriesQueue", [records[place]])
    world.run(60)

    assert got(callback) == ["sent", "delivered", "read"]


def test_statuses_of_one_batch_go_one_at_a_time_by_their_stages(world, callback):
    callback.receiver.takes = 0.1
    names = ["queued", "dispatched", "sent", "failed", "unread", "deleted"]

    world.publish(*statuses(*reversed(names)))
    world.run(60)

    assert got(callback) == names
    assert callback.posts[-1].at - callback.posts[0].at >= 0.5 - 1e-6


def test_within_a_stage_the_time_of_the_event_decides_and_then_acceptance(world, callback):
    world.publish(
        events.status("delivered", occurredAt=iso(START + 1)),
        events.status("unreachable", occurredAt=iso(START)),
        events.status("expired", occurredAt=iso(START)),
    )
    world.run(60)

    assert got(callback) == ["unreachable", "expired", "delivered"]


def test_a_status_that_comes_after_a_later_one_is_skipped_and_stays_so_when_replayed(
    world, callback
):
    world.deliver(events.status("read"))
    [late] = world.deliver(events.status("sent"))
    world.api.post(f"{callback.path}/calls/{late}/replay")
    world.run(60)

    assert got(callback) == ["read"]
    assert [call["id"] for call in callback.calls(status="SKIPPED")] == [late]

    callback.change(inOrder=False)
    world.api.post(f"{callback.path}/calls/{late}/replay")
    world.run()
    assert callback.call(late)["status"] == "SUCCESS"


def test_replaying_an_earlier_status_sends_nothing_and_keeps_its_success(world, callback):
    [first] = world.deliver(events.status("sent"))
    [last] = world.deliver(events.status("read"))

    for call_id in (first, last):
        world.api.post(f"{callback.path}/calls/{call_id}/replay")
    world.run(60)

    assert got(callback) == ["sent", "read", "read"]
    assert callback.call(first)["status"] == "SUCCESS"


def test_a_status_that_keeps_failing_holds_back_no_later_one(world, callback):
    callback.receiver.answer(500, 200)
    failing, _ = world.publish(*statuses("sent", "delivered"))

    world.run(2)
    assert got(callback) == ["sent", "delivered"]

    world.run(HOUR)
    assert (len(callback.posts), callback.call(failing)["status"]) == (2, "SKIPPED")


def test_a_status_waits_only_so_long_for_one_that_was_announced_and_never_queued(world, callback):
    world.publish(events.status("sent"))
    lose_messages(world, "DeliveriesQueue")

    world.publish(events.status("delivered"))
    world.run(HOUR)

    assert got(callback) == ["delivered"]
    assert turns.PATIENCE <= callback.posts[0].at - START < 2 * turns.PATIENCE


def test_after_a_crash_the_latest_status_still_arrives_last(world, callback):
    world.publish(events.status("sent"))
    crash_after_claim(world, "DeliveriesQueue")

    world.publish(events.status("read"))
    world.run(HOUR)

    assert got(callback)[-1] == "read" and got(callback).count("read") == 1


def test_other_messages_recipients_and_kinds_of_event_never_wait(world, callback):
    world.publish(events.status("sent"))
    lose_messages(world, "DeliveriesQueue")

    world.deliver(
        events.status("read", messageId="another"),
        events.status("read", contact={"number": "447700900999"}),
        events.status("read", messageId=None),
        events.reply(),
    )

    assert [post.at for post in callback.posts] == [START] * 4


def test_a_recipient_is_known_however_the_number_is_spelt_and_only_that_one(world, callback):
    for status, number in (
        ("read", "+447700900130"),
        ("delivered", "+17700900130"),
        ("sent", "07700 900130"),
        ("sent", "+1 770 090 0130"),
    ):
        world.deliver(events.status(status, contact={"number": number}))

    assert got(callback) == ["read", "delivered"]


@pytest.mark.parametrize(
    ("channel", "one", "other"),
    [
        ("voice", {"voice": "441632960451"}, {"voice": "441632960452"}),
        ("sms", {"mri": "ada@contact.whispir.com"}, {"mri": "bo@contact.whispir.com"}),
        ("email", *({"number": "441632960000", "email": f"{n}@a.test"} for n in ("ada", "bo"))),
        ("voice", *({"number": "441632960000", "voice": f"44163296045{n}"} for n in (1, 2))),
    ],
)
def test_one_recipients_status_never_overtakes_anothers(world, callback, channel, one, other):
    for status, contact in (("read", one), ("delivered", other), ("sent", other)):
        world.deliver(events.status(status, channel=channel, contact=contact))

    assert got(callback) == ["read", "delivered"]


def test_a_mails_recipient_is_known_whether_or_not_a_status_has_their_number(world, callback):
    address = {"email": "imogen@a.test"}

    world.deliver(events.status("read", channel="email", contact=address | events.CONTACT))
    world.deliver(events.status("sent", channel="email", contact=address))

    assert got(callback) == ["read"]


def test_the_accounts_country_says_whose_status_a_national_number_is(world, callback):
    world.api.put("/account", json={"country": "GB"})

    for status, number in (
        ("read", "7700900130"),
        ("delivered", "+17700900130"),
        ("sent", "+447700900130"),
    ):
        world.deliver(events.status(status, contact={"number": number}))

    assert got(callback) == ["read", "delivered"]


def test_turning_it_off_frees_a_waiting_status_and_turning_it_on_again_resumes(world, callback):
    world.publish(events.status("sent"))
    lose_messages(world, "DeliveriesQueue")
    world.publish(events.status("delivered"))
    world.poll("DeliveriesQueue")
    assert got(callback) == []

    callback.change(inOrder=False)
    world.run(60)
    assert got(callback) == ["delivered"]
    assert callback.posts[0].at - START < turns.PATIENCE

    callback.change(inOrder=True)
    for status in ("read", "sent"):
        world.publish(events.status(status))
        world.run(60)
    assert got(callback) == ["delivered", "read"]


def test_a_retry_from_before_it_was_turned_on_gives_way_to_a_later_status(world):
    callback = world.register(retrySchedule=[60])
    callback.receiver.answer(500, 200)
    [failed] = world.deliver(events.status("sent"))

    callback.change(inOrder=True)
    world.publish(events.status("read"))
    world.run(HOUR)

    assert (got(callback), callback.call(failed)["status"]) == (["sent", "read"], "SKIPPED")


@pytest.mark.parametrize("hold", [{"paused": True}, {"rateLimit": 0.5}], ids=str)
def test_statuses_come_out_of_a_backlog_in_order(world, callback, hold):
    callback.change(**hold)
    world.deliver(*statuses("read", "sent", "delivered"))

    callback.change(paused=False)
    world.run(120)

    assert got(callback) == ["sent", "delivered", "read"]


def test_one_test_call_does_not_overtake_the_next(world, callback):
    for sample in ("read", "sent"):
        world.api.post(f"{callback.path}/test", json={"sample": sample})
        world.run()

    assert got(callback) == ["read", "sent"]


def test_a_callback_without_it_stores_nothing_for_it(world):
    world.register()

    world.deliver(*statuses("read", "sent"))

    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    assert sorted(item["pk"]["S"][:4] for item in items) == ["call"] * 3 + ["key#", "name"]


def test_a_turn_is_given_back_as_soon_as_its_attempt_ends(world, callback):
    world.deliver(*statuses("sent"))
    world.deliver(*statuses("delivered"))

    assert got(callback) == ["sent", "delivered"]
    assert callback.posts[1].at < START + 1

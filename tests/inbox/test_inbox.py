"""From the queue to a receiver, or to the dead letters."""

import json

from ringback import publishing
from ringback.accounts import records
from ringback_cli.dead_letters import DeadLetters
from tests.support import aws_records as aws
from tests.support import events
from tests.support.faults import failing, printed
from tests.support.mocked_aws import aws_client
from tests.support.refusals import nothing_stored
from tests.support.world import ACCOUNT

STRANGER = "+447700900999"
UNREADABLE = {
    "not JSON": "is not JSON",
    "[]": "not a JSON object",
    "[" * 5000: "nested",
    '{"hello": 1}': "no known kind",
    json.dumps(aws.in_sns("hello")): "is not JSON",
    json.dumps(aws.sms_status("VOICE_BUSY")): "eventType: 'VOICE_BUSY'",
    json.dumps(aws.sms_status(messageId=None)): "messageId: is required",
    json.dumps({"whatsAppWebhookEntry": "{"}): "whatsAppWebhookEntry: is not JSON",
    json.dumps({"account": ACCOUNT, "events": [events.status(), {}]}): "events[1]",
    json.dumps({"account": ACCOUNT, "events": [events.status(**{"\0": 1})]}): "unknown field",
    json.dumps({"account": "a#b", "events": [events.status()]}): "account: 'a#b'",
    json.dumps({"account": "harbor", "events": [events.status()]}): "no account 'harbor'",
    json.dumps(aws.sms_status(originationPhoneNumber=None)): "names no account or number",
    json.dumps(aws.inbound_sms(destinationNumber=STRANGER)): f"holds the number '{STRANGER}'",
}


def other_account(inbox, name):
    return inbox.world.register(api=inbox.world.client(name))


def letters(world):
    urls = world.deployment.values
    return DeadLetters(aws_client("sqs"), urls["InboxDeadLetters"], urls["InboxQueue"])


def test_a_record_that_comes_twice_by_any_road_makes_one_call(inbox):
    record = aws.sms_status()

    payloads = inbox.take(aws.in_sns(record)) + inbox.take(record, aws.in_eventbridge(record))

    assert sorted(each["type"] for each in payloads) == ["message.price", "message.status"]


def test_its_events_take_the_path_of_those_that_are_posted(inbox):
    named = inbox.world.register(name="desk", scope="named")
    inbox.world.post_message(to="07700 900456", messageId="m1", callbackId="desk", lifetime=60)

    inbox.take(aws.inbound_sms("STOP", previousPublishedMessageId=None))
    inbox.take(aws.sms_status(messageId="m1", totalMessagePrice=None))
    inbox.world.run(120)

    data = [post.json()["data"] for post in named.posts]
    assert [each.get("content") or each["status"] for each in data] == ["STOP", "delivered"]


def test_the_context_decides_the_account_then_our_number_then_the_default(make_inbox):
    inbox = make_inbox(DefaultAccount="rest")
    named, rest = other_account(inbox, "named"), other_account(inbox, "rest")

    inbox.take(
        aws.inbound_sms("context", context={"ringbackAccount": "named"}),
        aws.inbound_sms("number", destinationNumber=aws.OURS[1:]),
        aws.inbound_sms("default", originationNumber=aws.OURS, destinationNumber=STRANGER),
    )

    got = [[p.json()["data"]["content"] for p in c.posts] for c in (named, inbox.callback, rest)]
    assert got == [["context"], ["number"], ["default"]]


def test_an_account_cannot_take_a_number_by_putting_it_in_its_pool(inbox):
    inbox.world.api.put("/account", json={"numberPool": [STRANGER]})

    assert inbox.take(aws.inbound_sms(destinationNumber=STRANGER)) == []
    assert len(inbox.dead_letters()) == 1


def test_a_bad_body_is_a_dead_letter_at_once_with_its_reason_and_spares_its_batch(inbox, capsys):
    payloads = inbox.take(aws.inbound_sms(), *UNREADABLE, aws.inbound_sms(inboundMessageId="2"))

    assert (len(payloads), inbox.world.messages("InboxQueue")) == (2, [])
    assert sorted(inbox.dead_letters()) == sorted(UNREADABLE)
    logged = {line.get("deadLetterId"): line.get("reason") for line in printed(capsys)}
    for letter in inbox.world.messages("InboxDeadLetters"):
        assert UNREADABLE[letter.body] in logged[letter.id]


def test_a_part_of_an_entry_that_cannot_be_read_keeps_no_other_back(inbox, capsys):
    statuses = [aws.meta_status(), aws.meta_status("mislaid"), aws.meta_status(id=None), None]
    messages = [aws.meta_message("location", {"name": "?"}, id="nowhere")]
    messages.append(aws.meta_message("text", {"body": "STOP"}))
    entry = aws.whatsapp(aws.change(statuses=statuses, messages=messages, contacts=[None]))

    data = [each["data"] for each in inbox.take(entry)]

    assert sorted(each.get("content") or each["status"] for each in data) == ["STOP", "delivered"]
    assert inbox.dead_letters() == [json.dumps(entry)]
    [line] = [line for line in printed(capsys) if line.get("message") == "inbox refused"]
    assert line["reason"].startswith("statuses[1]: status: 'mislaid' is unknown")


def test_only_ones_own_events_are_refused_for_making_too_much_at_once(inbox, monkeypatch):
    monkeypatch.setattr(publishing, "MOST_BYTES", 1500)
    statuses = [aws.meta_status(id=f"wamid.{number}") for number in range(9)]
    own = {"account": ACCOUNT, "events": [events.status()] * 9}

    payloads = inbox.take(aws.whatsapp(aws.change(statuses=statuses)), own)

    assert sorted(each["data"]["messageId"] for each in payloads) == [s["id"] for s in statuses]
    assert inbox.dead_letters() == [json.dumps(own)]


def test_a_redrive_delivers_what_has_since_found_its_account_and_repeats_nothing(inbox):
    statuses = {"statuses": [aws.meta_status()]}
    entry = aws.whatsapp(aws.change(ours=STRANGER, **statuses), aws.change(**statuses))
    assert len(inbox.take(entry)) == 1
    late = other_account(inbox, "late")
    inbox.give("late", STRANGER)

    assert letters(inbox.world).redrive(most=1, patience=0).moved == 1

    assert (inbox.take(), len(late.posts), inbox.dead_letters()) == ([], 1, [])


def test_a_redrive_does_not_move_again_what_the_inbox_has_just_sent_back(inbox):
    inbox.take("not JSON")
    queue = letters(inbox.world)
    sqs = queue.sqs

    class Quick:
        def __getattr__(self, name):
            return getattr(sqs, name)

        def receive_message(self, **request):
            inbox.world.poll("InboxQueue")
            return sqs.receive_message(**request)

    redriven = DeadLetters(Quick(), queue.url, queue.source_url).redrive(most=5, patience=0)

    assert (redriven.moved, inbox.dead_letters()) == (1, ["not JSON"])


def test_a_fault_of_awss_is_retried_and_loses_neither_an_event_nor_a_dead_letter(inbox):
    inbox.put(aws.inbound_sms(), "not JSON")
    with failing("sqs", "send_message_batch"), failing("sqs", "send_message"):
        inbox.world.run()
    assert (len(inbox.world.messages("InboxQueue")), inbox.dead_letters()) == (2, [])

    inbox.world.run(200)

    assert (len(inbox.callback.posts), inbox.dead_letters()) == (1, ["not JSON"])


def test_an_account_that_is_being_erased_takes_nothing_and_leaves_no_dead_letter(inbox):
    table = inbox.world.services.table
    table.put(records.read(table, ACCOUNT).changed(erasing=True))

    with nothing_stored(inbox.world):
        assert inbox.take(aws.inbound_sms(previousPublishedMessageId=None)) == []

    assert inbox.dead_letters() == []

"""What format version 1 stored must open in every later release. The fixtures are never edited."""

import json
from base64 import b64decode
from contextlib import contextmanager
from datetime import datetime

import pytest
from cryptography.exceptions import InvalidTag
from standardwebhooks import Webhook

from ringback.aws.items import Layout, record_of
from ringback.clock import HOUR
from ringback.models.base import Record
from ringback.models.call import call_id
from tests.storage import golden
from tests.support import events
from tests.support.faults import intercepted, send_raw
from tests.support.mocked_aws import aws_client
from tests.support.template import resources
from tests.support.world import ACCOUNT, START

ITEMS, MESSAGES = golden.read_all("items"), golden.read_all("messages")
[WAIT], [SECRETS] = golden.read("format-1", "waits"), golden.read("format-1", "secrets")


def opened(entry):
    item = golden.from_wire(entry["item"])
    return record_of(golden.RECORDS[golden.kind_of(item)], item)


def known_part(value, pinned):
    """Leaves out the fields that a later release has added."""
    if isinstance(value, dict) and isinstance(pinned, dict):
        return {key: known_part(value[key], pinned[key]) for key in value if key in pinned}
    if isinstance(value, list) and isinstance(pinned, list) and len(value) == len(pinned):
        return list(map(known_part, value, pinned))
    return value


@contextmanager
def restored(world, snapshot):
    """Today's code, on the table, queues and KMS key of a stack that stopped in mid-work."""
    [secrets] = golden.read(snapshot, "secrets")

    def unwrap(_, CiphertextBlob, EncryptionContext, KeyId):
        assert CiphertextBlob == b64decode(secrets["wrappedKey"])
        assert EncryptionContext == {"purpose": "ringback-secrets"}
        return {"Plaintext": b64decode(secrets["dataKey"])}

    for entry in golden.read(snapshot, "items"):
        aws_client("dynamodb").put_item(TableName="Table", Item=golden.from_wire(entry["item"]))
    for message in golden.read(snapshot, "messages"):
        send_raw(world, message["queue"], message["body"])
    for wait in golden.read(snapshot, "waits"):
        aws_client("stepfunctions").start_execution(
            stateMachineArn=world.deployment.values["WaitMachine"],
            name=wait["name"],
            input=json.dumps(wait["input"]),
        )
    world.api.headers["x-api-key"] = secrets["apiKey"]
    with intercepted("kms", "decrypt", unwrap):
        yield world


@pytest.fixture
def upgraded(world):
    with restored(world, "format-1"):
        yield world


@pytest.mark.parametrize("entry", ITEMS, ids=lambda entry: golden.kind_of(entry["item"]))
def test_an_item_opens_whole_and_is_still_looked_for_where_it_is(entry):
    record = opened(entry)

    assert known_part(golden.spelt_out(record), entry["opened"]) == entry["opened"]
    rewritten = Layout(due_shards=8, message_index="msg" in entry["item"]).item(
        record, record.revision
    )
    assert rewritten | {"doc": None, "v": None} == entry["item"] | {"doc": None, "v": None}


@pytest.mark.parametrize("entry", MESSAGES, ids=lambda entry: entry["queue"])
def test_a_queue_message_opens_whole(entry):
    message = golden.message_of(entry["queue"], entry["body"])

    assert known_part(golden.spelt_out(message), entry["opened"]) == entry["opened"]


def test_there_is_a_fixture_of_every_kind_of_item_and_message():
    kinds = {kind for kind in Record.__subclasses__() if kind.__module__.startswith("ringback.")}

    assert {type(opened(entry)) for entry in ITEMS} == kinds
    assert {entry["queue"] for entry in MESSAGES} == golden.QUEUED.keys()


def test_no_default_has_changed_since_stored_documents_leave_them_out():
    today, pinned = golden.defaults(), golden.read_all("defaults")

    for line in pinned:
        assert known_part(today[line["model"]], line["defaults"]) == line["defaults"]
    latest = {line["model"]: line["defaults"] for line in pinned}
    assert today == latest, "record a snapshot, which pins the new fields' defaults"


def test_a_running_waits_input_holds_what_the_state_machine_reads():
    states = resources("AWS::Serverless::StateMachine")["WaitMachine"]["Definition"]["States"]
    paths = [states["Wait"]["TimestampPath"], *states["Requeue"]["Parameters"].values()]

    assert {path[2:] for path in paths if path.startswith("$.")} == WAIT["input"].keys()


def test_a_sealed_value_opens_with_its_data_key_and_only_for_its_account(upgraded):
    vault = upgraded.services.vault

    assert vault.open(SECRETS["sealed"], account=ACCOUNT).decode() == SECRETS["opened"]
    with pytest.raises(InvalidTag):
        vault.open(SECRETS["sealed"], account="orchard")


def test_a_call_in_a_running_wait_is_sent_on_time_with_its_secrets(upgraded):
    until = datetime.fromisoformat(WAIT["input"]["until"]).timestamp()
    ticket = json.loads(WAIT["input"]["body"])

    upgraded.run(until - START + 1)

    [post] = upgraded.receiver("in-a-wait.test").posts
    assert (post.at, post.headers["Authorization"]) == (until, "Bearer open-sesame")
    assert Webhook(SECRETS["signingSecret"]).verify(post.body, post.headers)
    assert post.headers["webhook-id"] == call_id(ACCOUNT, "in-a-wait", ticket["callbackId"])
    call = upgraded.api.get(f"/callbacks/{ticket['callbackId']}/calls/{ticket['callId']}").json()
    assert [attempt["statusCode"] for attempt in call["history"]] == [503, 200]


def test_all_the_work_that_was_under_way_is_finished(upgraded):
    upgraded.run(2 * HOUR)
    upgraded.sweep()
    upgraded.run()

    posts = {host: len(each.posts) for host, each in upgraded.sender.receivers.items()}
    once = ("queued", "claimed", "delayed", "in-a-wait", "parked", "failed")
    # The message's URL gets its retry, and the event that the end of its lifetime raises.
    assert posts == {f"{name}.test": 1 for name in once} | {"on-message.test": 2}
    retry = upgraded.receiver("on-message.test").posts[0]
    assert b64decode(retry.headers["Authorization"].split()[1]) == b"courier:open-sesame"
    assert [mail.subject for mail in upgraded.mails()] == ["Ringback callback delayed is down"]
    for queue in resources("AWS::SQS::Queue"):
        assert upgraded.messages(queue) == []


def test_the_backlogs_and_sequences_that_were_under_way_are_finished(world):
    with restored(world, "format-1-backlogs"):
        world.run(HOUR / 3, sweeping=True)

    posts = {host: each.posts for host, each in world.sender.receivers.items()}
    counts = {name: len(posts[f"{name}.test"]) for name in ("resumed", "limited", "in-order")}
    assert counts == {"resumed": 1, "limited": 2, "in-order": 2}
    assert [post.json()["data"]["status"] for post in posts["in-order.test"]] == ["sent", "read"]


def test_a_typical_delivered_call_fits_one_write_unit(world):
    world.register()
    world.deliver(events.status())

    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    [call] = [item for item in items if golden.kind_of(item) == "call"]
    assert sum(len(name) + len(*value.values()) for name, value in call.items()) < 1024

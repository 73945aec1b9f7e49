"""Records the newest of `golden.SNAPSHOTS`: `python -m tests.storage.record`."""

import json
from base64 import b64encode
from contextlib import redirect_stdout
from io import StringIO

from ringback.aws.items import record_of
from tests.storage import golden
from tests.support import events
from tests.support.faults import crash_after_claim, intercepted
from tests.support.mocked_aws import aws_client
from tests.support.world import ACCOUNT, START, running_world

# Made up for these fixtures, and good for nothing else.
DATA_KEY = {"Plaintext": bytes(range(32)), "CiphertextBlob": b"a wrapped data key"}
CONTENTS = [
    "Оставьте внизу \N{PARROT}",
    {"type": "location", "latitude": "51.50", "longitude": "-0.12", "name": "Depot"},
    {"type": "contacts", "contacts": [{"name": "Tomasz Lindqvist"}]},
    {"type": "image", "url": "https://media.test/1.jpg", "mimeType": "image/jpeg"},
    {"type": "button", "text": "Yes", "payload": "confirm-88"},
    {"type": "reaction", "emoji": "\N{PARROT}", "messageId": "parcel-88"},
    {"type": "unsupported"},
]


def stop_a_stack_in_mid_work(world):
    """Each callback has a sender of its own, and is named for the state that its call is in."""

    def callback(name, format="standard", answer=200, **fields):
        url = f"https://{name}.test/hook"
        made = world.register(format, name=name, url=url, senders=[name], **fields)
        made.receiver.answer(answer)
        return made

    def publish(name, event=None):
        world.publish((event or events.carried_by_all()) | {"id": name, "sender": name})

    admin = world.client("platform", ["admin"])
    admin.put(f"/accounts/{ACCOUNT}", json={"numbers": ["+447700900771"], "retentionDays": 20})
    admin.post(f"/accounts/{ACCOUNT}/portal-links", json={"readOnly": True})
    world.api.put("/account", json={"numberPool": ["8150", "8151"], "country": "GB"})
    world.api.delete("/messages/forgotten")
    callback("finished", rateLimit=50)
    others = [events.price(), events.click(), events.custom({"b": 10**30, "a": [1.5, None]})]
    for event in (*others, *map(events.reply, CONTENTS)):
        world.deliver(event | {"sender": "finished"})
    world.deliver(events.reply(id="matched", messageId=None, sender="finished"))
    world.post_message(to="447700900455", messageId="parcel-90")
    world.post_message(
        to="447700900456",
        messageId="parcel-90",
        lifetime=5000,
        callbackStatusUrl="https://courier:open-sesame@on-message.test/status",
        callbackParameters={"order": "A-17"},
    )
    world.receiver("on-message.test").answer(500)
    world.deliver(events.status(id="on-message", messageId="parcel-90", channel="whatsapp"))
    auth = {"type": "bearertoken", "key": "open-sesame"}
    waiting = callback("in-a-wait", answer=503, retrySchedule=[3600], auth=auth, email="a@b.test")
    signing = waiting.read("/secret")["secret"]
    parked = callback("resumed", "sinch", paused=True)
    failed = callback("failed", "whispir", 500, contentType="xml")
    callback("delayed", "revicom", 500, email="a@b.test")
    callback("claimed", "edna")
    callback("queued", "bulletin-form")
    callback("gone", answer=410, email="a@b.test")
    callback("limited", "twilio", rateLimit=0.01, vendorSecret="open-sesame", vendorAccountId="AC1")
    callback("in-order", inOrder=True)
    for name in ("in-a-wait", "resumed", "failed", "gone"):
        publish(name)
    world.publish(*[events.carried_by_all(sender="limited")] * 3)
    world.run()
    publish("delayed")
    world.poll("DeliveriesQueue")
    publish("claimed")
    crash_after_claim(world, "DeliveriesQueue")
    publish("queued")
    world.publish(*(events.status(status, sender="in-order") for status in ("read", "sent")))
    parked.change(paused=False)
    world.api.post(f"{failed.path}/replay", json={"since": START - 1})
    return signing


def fixtures(world, signing):
    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    secret = "Сезам, откройся"
    return {
        "items": [
            {
                "item": golden.to_wire(item),
                "opened": golden.spelt_out(record_of(golden.RECORDS[golden.kind_of(item)], item)),
            }
            for item in sorted(items, key=lambda item: item["pk"]["S"])
        ],
        "messages": [
            {
                "queue": queue,
                "body": m.body,
                "opened": golden.spelt_out(golden.message_of(queue, m.body)),
            }
            for queue in golden.QUEUED
            for m in world.messages(queue)
        ],
        "waits": [{"name": name, "input": state} for name, (_, state) in world.waits().items()],
        "secrets": [
            {
                "dataKey": b64encode(DATA_KEY["Plaintext"]).decode(),
                "wrappedKey": b64encode(DATA_KEY["CiphertextBlob"]).decode(),
                "sealed": world.services.vault.seal(secret.encode(), account=ACCOUNT),
                "opened": secret,
                "apiKey": world.api.headers["x-api-key"],
                "signingSecret": signing,
            }
        ],
        "defaults": [{"model": name, "defaults": own} for name, own in golden.defaults().items()],
    }


def main():
    if (folder := golden.folder(golden.SNAPSHOTS[-1])).exists():
        raise SystemExit(f"{folder.name} is recorded already, and must not change")
    with (
        running_world(OperationsAccount="operations") as world,
        intercepted("kms", "generate_data_key", lambda _, **request: DATA_KEY),
        intercepted("kms", "decrypt", lambda _, **request: DATA_KEY),
        redirect_stdout(StringIO()),
    ):
        recorded = fixtures(world, stop_a_stack_in_mid_work(world))
    folder.mkdir()
    for name, lines in recorded.items():
        (folder / f"{name}.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))


if __name__ == "__main__":
    main()

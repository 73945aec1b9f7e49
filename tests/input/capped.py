"""Run by test_memory.py: sends every shape while the process may grow by a given number of MiB."""

import json
import resource
import sys
from contextlib import redirect_stdout
from pathlib import Path

from tests.input.shapes import SHAPES, repeated
from tests.support import events
from tests.support.mocked_aws import aws_client
from tests.support.world import running_world

MIB = 2**20


def widest_fan_out(world):
    """As many calls as a request may make, each with as many parameters as a message can have."""
    api = world.client("wide")
    for _ in range(10):
        world.register(api=api)
    parameters = {f"{number:x}": "" for number in range(12_000)}
    message = {"to": "1", "messageId": "parcel-88", "callbackParameters": parameters}
    assert api.post("/messages", json=message).status_code == 202
    # moto would keep the messages in this process.
    aws_client("sqs").send_message_batch = lambda **_: {}
    return [api.post("/events", json=[events.status()] * n).status_code for n in (25, 100)]


def heaviest_batch(world):
    """Ten calls whose data is as many tiny values as an event can hold. Gives the posts made."""
    api = world.client("heavy")
    callback = world.register(api=api)
    for _ in range(9):
        world.register(api=api, url=callback.view["url"])
    nested = "[" * 60 + "]" * 60 + ","
    api.post("/events", content=repeated('{"type":"a.b","data":[', nested, "0]}")(MIB // 4))
    world.poll("DeliveriesQueue")
    return len(callback.posts)


def statuses(room):
    with running_world() as world:
        world.api.delete(world.register().path)
        world.post_message(to="1")
        world.publish(events.status())
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + room, used + room))
        answers = {
            name: world.api.post(path, content=build(MIB)).status_code
            for name, (path, build, _) in SHAPES.items()
        }
        return answers | {"batch": heaviest_batch(world), "fan-out": widest_fan_out(world)}


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        found = statuses(int(sys.argv[1]) * MIB)
    print(json.dumps(found))

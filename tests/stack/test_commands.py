"""One pass of each API and queue command over the real local stack."""

import json
import os
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from ringback.aws.queues import body_of
from ringback.models.call import Call
from ringback.models.order import Order
from ringback.models.queued import Ticket
from ringback.samples import sample
from ringback_cli.commands.redrive import QUEUES
from ringback_cli.local.clients import aws_environment
from tests.stack.dev import RINGBACK, register, ringback, wait_for_success
from tests.support.commands import Cli
from tests.support.receiver import PATIENCE, eventually


@pytest.fixture
def env(stack, api):
    return {"RINGBACK_STATE": str(stack.state), "RINGBACK_API_KEY": api.headers["x-api-key"]}


@pytest.fixture
def run(env):
    return Cli(**env)


@contextmanager
def in_background(arguments, env, directory):
    """Yields the process and the files that hold its output and its remarks."""
    output, remarks = directory / "output", directory / "remarks"
    with output.open("w") as stdout, remarks.open("w") as stderr:
        command = [*RINGBACK, *arguments]
        process = subprocess.Popen(command, env=os.environ | env, stdout=stdout, stderr=stderr)
    try:
        yield process, output, remarks
    finally:
        process.kill()
        process.wait()


def test_send_gets_a_receiver_whispirs_retries_just_as_preview_shows(
    stack, run, receiver, tmp_path
):
    event = tmp_path / "event.json"
    event.write_bytes(sample("reply", at="2026-05-12T08:00:00Z").to_json())
    receiver.answer(503, 200)
    options = (event, "--to", receiver.url(), "--format", "whispir", "--content-type", "xml")

    assert "SUCCESS after 2 attempts" in run("send", *options).stdout

    [previewed] = json.loads(run("preview", *options, "--api-url", stack.url, "--json").stdout)
    post = receiver.posts()[0]
    signed = {name: value for name, value in post.headers.items() if name.startswith("webhook-")}
    assert post.body.decode() == previewed["body"]
    assert dict(post.headers.items()) == previewed["headers"] | signed


def test_a_failed_call_is_listed_shown_replayed_and_marked(run, api, receiver):
    receiver.answer(500, 500, 200)
    run("callbacks", "create", "shop", receiver.url(), "--format", "standard", "--no-retries")
    run("callbacks", "test", "shop", exits=1)

    [call] = json.loads(run("calls", "--status", "failed", "--since", "1h", "--json").stdout)
    assert "500 Internal Server Error" in run("calls", "show", call["id"]).stdout
    assert "attempt 2" in run("replay", call["id"], exits=1).stdout
    assert "Queued 1 call" in run("replay", "--callback", "shop", "--since", "1h").stdout
    path = f"/callbacks/{call['callback']['id']}/calls/{call['id']}"
    wait_for_success(api, path)

    run("calls", "mark", "failed", call["id"])
    assert api.get(path).json()["status"] == "FAILED"


def test_a_callback_is_changed_paused_rekeyed_and_deleted(run, api, receiver):
    path = f"/callbacks/{register(api, receiver.url(), name='shop')}"
    run("callbacks", "update", "shop", "--rate-limit", 5)
    run("callbacks", "pause", "shop")
    assert api.get(path).json()["paused"] is True
    run("callbacks", "resume", "shop")
    shown = json.loads(run("callbacks", "show", "shop", "--json").stdout)
    assert (shown["rateLimit"], shown["paused"]) == (5, False)
    assert run("callbacks", "rotate", "shop").stdout == run("callbacks", "secret", "shop").stdout
    run("callbacks", "delete", "shop", "--yes")
    assert json.loads(run("callbacks", "--json").stdout) == []


def test_listen_is_a_callback_for_as_long_as_it_runs(run, api, env, tmp_path):
    arguments = ["listen", "--port", "0", "--format", "whispir", "--fail", "1", "--json"]
    with in_background(arguments, env, tmp_path) as (process, output, remarks):
        eventually(lambda: "Listening" in remarks.read_text() or process.poll() is not None)
        run("send", "--sample", "reply", "--wait")
        process.terminate()
        assert process.wait(PATIENCE) == 0, remarks.read_text()

    seen = [json.loads(line) for line in output.read_text().splitlines()]
    assert [(each["method"], each["signature"], each["status"]) for each in seen] == [
        ("GET", None, 200),
        ("POST", "valid", 503),
        ("POST", "valid", 200),
    ]
    assert "callbacks" not in api.get("/callbacks").json()


def test_ctrl_c_stops_following_and_says_that_the_call_goes_on(env, receiver, tmp_path):
    receiver.answer(500)
    arguments = ["send", "--to", receiver.url(), "--retry-schedule", "600000"]
    with in_background(arguments, env, tmp_path) as (process, output, remarks):
        eventually(lambda: "attempt 1" in output.read_text() or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 1
    assert "1 call still under way" in remarks.read_text()


def test_a_stack_is_found_by_its_name_in_cloudformation(stack, api, env, receiver):
    def run(*arguments, exits=0):
        # In a process of its own, since boto3 reads the variables only once.
        done = ringback(*arguments, env=env)
        assert done.returncode == exits, done.stdout + done.stderr
        return done

    callback_id = register(api, receiver.url())
    env |= aws_environment(stack.aws.aws_endpoint) | {"RINGBACK_STATE": "nowhere"}
    named = ("--stack", stack.aws.name, "--json")
    assert [each["id"] for each in json.loads(run("callbacks", *named).stdout)] == [callback_id]
    assert len(json.loads(run("redrive", "--dry-run", *named).stdout)) == len(QUEUES)
    assert "does not exist" in run("redrive", "--stack", "absent", exits=1).stderr


def test_a_dead_letter_is_counted_then_redriven_and_delivered(stack, run, receiver):
    api = stack.client(stack.new_key("redriven"))
    order = Order(event=sample("reply", at="2026-05-12T08:00:00Z"), accepted_at=time.time())
    call = Call(account="redriven", callback_id=register(api, receiver.url()), id="A1", order=order)
    ticket = Ticket.of(call, with_order=True)
    stack.aws.client("sqs").send_message(
        QueueUrl=stack.aws.resources()["DeliveriesDeadLetters"],
        MessageBody=body_of(ticket),
        MessageGroupId=ticket.group,
    )

    looked = json.loads(run("redrive", "--dry-run", "--json").stdout)
    assert [queue["moved"] for queue in looked] == [0] * len(QUEUES)
    assert looked[0]["found"] >= 1
    assert receiver.posts() == []

    [moved] = json.loads(run("redrive", "deliveries", "--json").stdout)
    assert moved["moved"] == looked[0]["found"]
    wait_for_success(api, f"/callbacks/{call.callback_id}/calls/A1")
    assert len(receiver.posts()) == 1

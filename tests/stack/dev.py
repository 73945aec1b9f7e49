"""Runs the real `ringback` command, and talks to the stack that `ringback dev` starts."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

import httpx

from ringback import keys
from ringback_cli.local.stack import api_client
from ringback_cli.stacks import Stack
from tests.support.receiver import PATIENCE, eventually
from tests.support.template import ROOT

RINGBACK = [sys.executable, "-m", "ringback_cli"]
STATUS_EVENT = {
    "type": "message.status",
    "messageId": "parcel-31",
    "contact": {"number": "447700900518"},
    "status": "delivered",
}


def ringback(*arguments, env=None, command=RINGBACK):
    return subprocess.run(
        [*command, *map(str, arguments)],
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=3 * PATIENCE,
        check=False,
    )


def register(api, url, **fields):
    """Create a callback in the standard format, and return its id."""
    callback = {"name": uuid.uuid4().hex, "url": url, "format": "standard"} | fields
    created = api.post("/callbacks", json=callback)
    assert created.status_code == 201, created.text
    return created.json()["id"]


def publish(api):
    """Post an event that has one call, and return the call's path."""
    accepted = api.post("/events", json=STATUS_EVENT)
    assert accepted.status_code == 202, accepted.text
    [call] = accepted.json()["events"][0]["calls"]
    return f"/callbacks/{call['callbackId']}/calls/{call['id']}"


def wait_for_success(api, call_path, *, seconds=PATIENCE):
    eventually(lambda: api.get(call_path).json().get("status") == "SUCCESS", seconds=seconds)
    return api.get(call_path).json()


def executions(stack, status):
    """The Wait machine's executions that have this status."""
    return stack.client("stepfunctions").list_executions(
        stateMachineArn=stack.resources()["WaitMachine"], statusFilter=status
    )["executions"]


def changed_library(directory, on_import):
    """The variables that make `ringback` use a copy of its library with some more code in it."""
    package = shutil.copytree(ROOT / "layers/core/ringback", directory / "code/ringback")
    with (package / "__init__.py").open("a") as module:
        module.write(f"import os\n{on_import}")
    return {"PYTHONPATH": str(package.parent)}


class Dev:
    """A `ringback dev` process. As a context manager, it is stopped at the end."""

    def __init__(self, state, *arguments, env=None, command=RINGBACK):
        self.state = Path(state)
        self._resources = ExitStack()
        own = Path(self._resources.enter_context(tempfile.TemporaryDirectory()))
        self._output = own / "output"
        # Every process of the stack names a directory below this one in its arguments.
        self.temp = own / "temp"
        self.temp.mkdir()
        with self._output.open("w") as output:
            self.process = subprocess.Popen(
                [*command, "dev", "--port", "0", "--state", str(state), *map(str, arguments)],
                env=os.environ | {"TMPDIR": str(self.temp)} | (env or {}),
                stdout=output,
                stderr=output,
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self._resources:
            self.stop()

    @property
    def output(self):
        return self._output.read_text()

    def ready(self):
        eventually(lambda: "curl" in self.output or self.process.poll() is not None)
        assert self.process.poll() is None, self.output
        return self

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)

    def processes(self):
        """The arguments of the emulator and of its workers, by process id."""
        return {int(pid): arguments for pid, _, arguments in self._listing()}

    def emulator(self):
        """Its process id. A worker that is just being started has the same arguments."""
        [pid] = [int(pid) for pid, parent, _ in self._listing() if int(parent) == self.process.pid]
        return pid

    def assert_nothing_is_left(self):
        # The emulator tidies up as a new program, and for a moment in between has no arguments.
        eventually(lambda: not self.processes() and list(self.temp.iterdir()) == [])
        assert not (self.state / "stack.json").exists()

    def _listing(self):
        listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,args="], text=True)
        return [line.split(maxsplit=2) for line in listing.splitlines() if str(self.temp) in line]

    @cached_property
    def aws(self):
        """The Stack: `.client("sqs")`, `.resources()["RetriesQueue"]`, `.table()`."""
        return Stack.local(self.state)

    @property
    def url(self):
        return self.aws.url

    def client(self, key=None):
        """An httpx client with this key, or with the one that `ringback dev` printed."""
        return self._resources.enter_context(api_client(self.url, key or self.aws.api_key))

    def new_key(self, account=None, **options):
        account = account or f"test-{uuid.uuid4().hex[:12]}"
        return keys.create(self.aws.table(), account, now=time.time(), **options)

    def new_account(self, **options):
        """An httpx client for an account that no other test uses."""
        return self.client(self.new_key(**options))

    def waits(self, status):
        return executions(self.aws, status)

    def mail(self, to):
        """Mail sent through SES, as dicts with Source, To, Subject and BodyText."""
        answer = httpx.get(f"{self.aws.aws_endpoint}/_ministack/ses/messages", trust_env=False)
        sent = [mail for account in answer.json()["messages"].values() for mail in account]
        return [mail for mail in sent if to in mail["To"]]

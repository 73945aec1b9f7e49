import io
from contextlib import redirect_stdout

import pytest

from ringback_cli.connecting import Wiring
from tests.support.commands import Cli
from tests.support.gateway import Gateway
from tests.support.template import API_URL


@pytest.fixture(autouse=True)
def no_stack_nearby(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RINGBACK_STATE", raising=False)
    monkeypatch.delenv("RINGBACK_API_KEY", raising=False)


@pytest.fixture
def offline():
    return Cli()


@pytest.fixture
def cli(world):
    """A command line on the world's API. While a command waits, the world's time passes."""
    # The functions log to standard output, which here is the command's too.
    unlogged = redirect_stdout(io.StringIO())

    def invoke(name, event):
        with unlogged:
            return world.invoke(name, event)

    def sleep(seconds):
        with unlogged:
            world.run(seconds)

    wiring = Wiring(Gateway(invoke), sleep)
    return Cli("--url", API_URL, wiring=wiring, RINGBACK_API_KEY=world.api.headers["x-api-key"])

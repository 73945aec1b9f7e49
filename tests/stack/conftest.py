"""Fixtures for tests against the real local stack."""

import signal
import socket
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.stack.dev import Dev
from tests.support.receiver import running_receiver

# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One xdist worker starts the shared stack. Tests that start their own take turns."""
    for item in items:
        if Path(__file__).parent in item.path.parents:
            group = "shared-stack" if "stack" in item.fixturenames else "own-stack"
            item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def decoy():
    with running_receiver() as decoy:
        yield decoy


@pytest.fixture(scope="session")
def shell(decoy):
    """Variables that would lead a stack astray if it heeded them. The shared one runs with them."""
    addresses = ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_DYNAMODB", "HTTP_PROXY", "http_proxy")
    return dict.fromkeys((*addresses, "ALL_PROXY"), decoy.base_url) | {
        "AWS_PROFILE": "missing",
        "AWS_REGION": "eu-north-1",
        "AWS_ACCESS_KEY_ID": "111122223333",
        "AWS_SESSION_TOKEN": "stale",
        "AWS_RETRY_MODE": "nonsense",
        "AWS_USE_FIPS_ENDPOINT": "true",
        "NO_PROXY": "",
        "no_proxy": "",
        "SERVICES": "s3",
    }


@pytest.fixture(scope="package")
def stack(tmp_path_factory, shell):
    """`ringback dev --speed 100`, shared by every test. Keep to an account of your own."""
    portal = ("--parameter", "PortalOrigins=http://portal.test:*")
    with Dev(tmp_path_factory.mktemp("state"), "--speed", 100, *portal, env=shell) as dev:
        yield dev.ready()


@pytest.fixture
def api(stack):
    """An httpx client for a new account on the shared stack."""
    return stack.new_account()


@pytest.fixture(scope="session")
def used_ports():
    with ExitStack() as sockets:
        yield sockets


@pytest.fixture
def receiver(used_ports):
    with running_receiver() as receiver:
        yield receiver
    # Its retries outlive the test, and must not reach a later server that is given the same port.
    keeper = used_ports.enter_context(socket.socket())
    keeper.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    with suppress(OSError):
        keeper.bind(("127.0.0.1", urlsplit(receiver.base_url).port))

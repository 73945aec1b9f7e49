import gc
import ipaddress
import os
import socket
from contextlib import ExitStack

import pytest

from tests.support.mocked_aws import DUMMY_SETTINGS
from tests.support.world import running_world

for variable in [name for name in os.environ if name.startswith("AWS_")]:
    del os.environ[variable]
os.environ |= DUMMY_SETTINGS


def pytest_collection_finish():
    """What has been imported stays, and each full collection would take half a second over it."""
    gc.freeze()


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """Fails a test that would look up an outside name or connect beyond this machine."""
    connect, look_up = socket.socket.connect, socket.getaddrinfo

    def check(host):
        try:
            local = host in (None, "localhost") or ipaddress.ip_address(host).is_loopback
        except ValueError:
            local = False
        if not local:
            pytest.fail(f"the test tried to reach {host}")

    def checked_connect(self, address):
        if self.family != socket.AF_UNIX:
            check(address[0])
        return connect(self, address)

    def checked_look_up(host, *args, **kwargs):
        check(host)
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket.socket, "connect", checked_connect)
    monkeypatch.setattr(socket, "getaddrinfo", checked_look_up)


@pytest.fixture
def make_world():
    """Makes the test's one world, with the given template parameters."""
    with ExitStack() as stack:
        yield lambda **parameters: stack.enter_context(running_world(**parameters))


@pytest.fixture
def world(make_world):
    return make_world()

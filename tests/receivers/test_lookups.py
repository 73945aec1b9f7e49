"""Names that are odd, that change, and that hang."""

import threading
from dataclasses import replace

import pytest

from ringback.receivers import dialling, vetting
from ringback.receivers.guard import Guard
from ringback.services import Services
from tests.support.receiver import PATIENCE, eventually
from tests.support.wire import response


@pytest.mark.parametrize("host", ["xn--zz.test", "a_b.test"])
def test_a_host_that_strict_libraries_refuse_is_called(network, host):
    wire = network.serve()

    network.post(wire.url(host))

    assert wire.requests[0].headers["Host"] == f"{host}:{wire.port}"


def test_only_a_name_that_was_found_is_remembered_and_only_for_a_while(network, monkeypatch):
    wire = network.serve(response(Connection="close"))

    def status_with(addresses):
        network.names["shop.test"] = addresses
        return network.post(wire.url()).status_code

    assert [status_with([]), status_with(["127.0.0.1"]), status_with([])] == [None, 200, 200]
    monkeypatch.setattr(dialling, "_REMEMBERED_SECONDS", 0)
    assert status_with([]) is None


@pytest.fixture
def hung_names():
    """A resolver that never answers for a name that starts with `hung`, and the names so asked."""
    asked, ended = [], threading.Event()

    def resolve(host):
        if host.startswith("hung"):
            asked.append(host)
            ended.wait(PATIENCE)
        return ["127.0.0.1"]

    yield resolve, asked
    ended.set()


@pytest.mark.parametrize("names", [1, 100])
def test_names_that_hang_take_a_thread_each_and_starve_no_other(network, hung_names, names):
    resolve, asked = hung_names
    network.world.services.guard = Guard("127.0.0.1", resolve)
    network.use_sender(connect_seconds=0.2)
    wire = network.serve()

    hung = network.post_at_once([wire.url(f"hung-{n % names}.test") for n in range(200)])

    assert hung == [None] * 200
    # On a busy machine a sound name can miss 0.2 s too, but not for as long as the others hang.
    eventually(lambda: network.post(wire.url()).status_code == 200, seconds=PATIENCE / 4)
    eventually(lambda: len(asked) == names)


def test_names_that_hang_at_registration_take_no_thread_from_the_table(
    world, hung_names, monkeypatch
):
    resolve, asked = hung_names
    monkeypatch.setattr(vetting, "_LOOKUP_SECONDS", 0.01)
    real = Services(world.services.settings)
    world.services = replace(world.services, resolver=resolve, pool=real.pool, lookups=real.lookups)

    for number in range(16):
        world.register(url=f"https://hung-{number}.test/")

    eventually(lambda: len(asked) == 16)
    assert real.pool.submit(lambda: "free").result(PATIENCE / 4) == "free"

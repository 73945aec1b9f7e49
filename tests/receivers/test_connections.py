"""Receivers that cannot be reached, or hang, or hang up: real sockets under the real handler."""

import socket
import threading
from contextlib import contextmanager

import pytest

from ringback.clock import DAY
from ringback.receivers import transport
from tests.support import events
from tests.support.receiver import PATIENCE
from tests.support.wire import Exchange, response


@contextmanager
def deaf_listener(address):
    """Its backlog is full, so a further connection is neither accepted nor refused."""
    family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
    with socket.create_server(address, family=family, backlog=0) as listener:
        address = listener.getsockname()[:2]
        with socket.create_connection(address):
            yield address[1]


def test_a_healthy_call_is_recorded_while_nine_others_of_its_batch_still_hang(network, monkeypatch):
    world, table = network.world, network.world.services.table
    all_hanging, recorded = threading.Barrier(10), threading.Event()

    def hang_until_recorded(exchange):
        all_hanging.wait(PATIENCE)
        exchange.send(response("503 Woke after" if recorded.wait(PATIENCE) else "503 Gave up"))

    def answer_once_all_hang(exchange):
        all_hanging.wait(PATIENCE)
        exchange.send(response())

    def put(record, *revision, put=table.put):
        stored = put(record, *revision)
        if getattr(record, "status", None) == "SUCCESS":
            recorded.set()
        return stored

    stuck = network.serve(hang_until_recorded)
    hung = [world.register(url=stuck.url(f"stuck-{number}.test")) for number in range(9)]
    healthy = world.register(url=network.serve(answer_once_all_hang).url())
    monkeypatch.setattr(table, "put", put)
    world.publish(events.status())
    batch = world.receive("DeliveriesQueue")

    world.hand_over("DeliveriesQueue", batch)

    assert len(batch) == 10
    assert [call["status"] for call in healthy.calls()] == ["SUCCESS"]
    assert [each.calls()[0]["callback"]["statusMessage"] for each in hung] == ["Woke after"] * 9


def unknown_host(network):
    network.names["gone.test"] = []
    return "http://gone.test/hook"


def closed_port(network, host="shop.test"):
    return network.refusing(host)


FAILURES = [
    (unknown_host, "unknown host: the name does not resolve"),
    (closed_port, "connection refused"),
    (lambda n: n.serve(Exchange.reset).url(), "connection reset or closed before a response"),
    (lambda n: n.serve(Exchange.close).url(), "connection reset or closed before a response"),
    (lambda n: n.serve(b"220 mail.test ESMTP\r\n\r\n").url(), "the response is not valid HTTP"),
    (lambda n: n.serve().url().replace("http:", "https:"), "TLS handshake failed"),
]


@pytest.mark.parametrize(("broken_url", "reason"), FAILURES)
def test_a_network_fault_is_a_failed_attempt_in_plain_words_retried_on_schedule(
    network, broken_url, reason
):
    world = network.world
    callback = world.register(url=broken_url(network), retrySchedule=[60, 120])
    [call_id] = world.publish(events.status())

    world.run(DAY)

    history = callback.call(call_id)["history"]
    assert [(each["statusCode"], each["reason"]) for each in history] == [(None, reason)] * 3
    assert world.messages("DeliveriesDeadLetters") == world.messages("RetriesDeadLetters") == []
    assert world.messages("RetriesQueue") == []


def test_a_connection_that_is_never_accepted_ends_at_the_limit_for_connecting(network):
    network.use_sender(connect_seconds=0.2)
    with deaf_listener(("127.0.0.1", 0)) as port:
        attempt = network.attempt(f"http://shop.test:{port}/")

    assert attempt["reason"] == "no connection within 0.2 s"


def test_a_connection_is_kept_alive_from_one_invocation_to_the_next(network):
    wire = network.serve()

    statuses = [network.call(wire.url())["status"] for _ in range(3)]

    assert (statuses, wire.connections) == (["SUCCESS"] * 3, 1)


def test_a_connection_closed_while_idle_costs_no_attempt(network):
    wire = network.serve()
    network.call(wire.url())
    wire.requests[0].close()

    assert network.attempt(wire.url())["statusCode"] == 200


@pytest.mark.parametrize("hang_up", [Exchange.close, Exchange.reset])
def test_a_kept_connection_dropped_as_the_next_request_arrives_costs_no_attempt(
    network, monkeypatch, hang_up
):
    monkeypatch.setattr(transport, "_AT_ONCE_SECONDS", PATIENCE)

    def answer(exchange):
        used = sum(each.connection is exchange.connection for each in wire.requests) > 1
        hang_up(exchange) if used else exchange.send(response())

    wire = network.serve(answer)
    network.call(wire.url())

    assert network.attempt(wire.url())["statusCode"] == 200
    assert wire.requests[1].body == wire.requests[2].body


def test_a_host_whose_ipv6_address_refuses_is_reached_over_ipv4(network):
    network.names["shop.test"] = ["::1", "127.0.0.1"]

    assert network.attempt(network.serve().url())["statusCode"] == 200


def test_a_host_whose_first_address_never_answers_is_reached_at_the_next(network):
    wire = network.serve()
    network.names["shop.test"] = ["127.0.0.2", "127.0.0.1"]
    with deaf_listener(("127.0.0.2", wire.port)):
        assert network.attempt(wire.url())["statusCode"] == 200


def test_cookies_are_never_sent_back(network):
    wire = network.serve(response(Set_Cookie="session=41; Path=/"))

    network.call(wire.url())
    network.call(wire.url())

    assert ["Cookie" in request.headers for request in wire.requests] == [False, False]


def test_proxy_variables_and_netrc_are_ignored(network, monkeypatch, tmp_path):
    wire, proxy = network.serve(), network.serve()
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"):
        monkeypatch.setenv(name, proxy.url("127.0.0.1", ""))
    (tmp_path / "netrc").write_text("default login operator password hunter22\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))

    network.call(wire.url())

    assert proxy.connections == 0
    assert ["Authorization" in request.headers for request in wire.requests] == [False]

"""Kept connections, calls in their hundreds, and large bodies."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from ringback.receivers import transport
from tests.support.faults import printed
from tests.support.receiver import PATIENCE, eventually
from tests.support.wire import Exchange, response


def second_request(then):
    """Answers the first request of each connection, and does `then` with the next."""
    answered = set()

    def answer(exchange):
        if exchange.connection in answered:
            then(exchange)
        else:
            answered.add(exchange.connection)
            exchange.send(response())

    return answer


def test_hundreds_of_calls_are_open_at_once_and_few_connections_are_kept(network):
    all_open = threading.Barrier(300)

    def answer_once_all_are_open(exchange):
        all_open.wait(PATIENCE)
        exchange.send(response())

    wire = network.serve(answer_once_all_are_open)

    statuses = network.post_at_once([wire.url(f"shop-{n % 30}.test") for n in range(300)])

    assert statuses == [200] * 300
    eventually(
        lambda: sum(r.connection.fileno() >= 0 for r in wire.requests) == transport.MOST_IDLE
    )


def test_a_secure_connection_is_kept(network):
    wire = network.serve(tls=network.certified("shop.test"))

    assert ([network.post(wire.url()).status_code for _ in range(3)], wire.connections) == (
        [200] * 3,
        1,
    )


@pytest.mark.parametrize("hang_up", [Exchange.close, Exchange.reset])
def test_a_repeat_after_a_close_that_came_at_once_is_logged(network, monkeypatch, capsys, hang_up):
    monkeypatch.setattr(transport, "_AT_ONCE_SECONDS", PATIENCE)
    wire = network.serve(second_request(hang_up))
    network.call(wire.url())

    call = network.call(wire.url(target="/?token=hunter22"))

    [line] = [each for each in printed(capsys) if "repeated" in each.get("message", "")]
    assert (call["status"], line["call"], line["host"]) == ("SUCCESS", call["id"], "shop.test")
    assert "hunter22" not in str(line)


def work_and_die(exchange):
    exchange.stopping.wait(0.6)
    exchange.close()


def begin_to_answer_and_die(exchange):
    exchange.send(b"HTTP/1.1 2")
    exchange.close()


@pytest.mark.parametrize("die", [work_and_die, begin_to_answer_and_die])
def test_a_request_that_the_receiver_may_have_acted_on_is_not_repeated(network, die):
    wire = network.serve(second_request(die))
    network.call(wire.url())

    attempt = network.attempt(wire.url())

    assert attempt["reason"] == "connection reset or closed before a response"
    assert len(wire.requests) == 2


@pytest.mark.parametrize("secure", [False, True], ids=["http", "https"])
def test_a_body_larger_than_the_sockets_buffers_arrives_whole(network, secure):
    wire = network.serve(tls=network.certified("shop.test") if secure else None)
    body = bytes(range(256)) * 40_000

    assert network.post(wire.url(), body=body).status_code == 200
    assert wire.requests[0].body == body


def test_an_answer_that_comes_before_the_request_is_read_counts(network):
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as server:

        def refuse_unread():
            connection, _ = listener.accept()
            connection.sendall(response("413 Too Large"))
            return connection

        serving = server.submit(refuse_unread)
        answer = network.post(f"http://shop.test:{listener.getsockname()[1]}/", body=bytes(10**7))
        serving.result().close()

    assert answer.status_code == 413


def test_a_request_has_its_own_deadline_and_says_whether_it_was_connected(network):
    hanging = network.serve(Exchange.hang)

    def post_until_connected():
        """A busy machine can use up the half second before it has connected."""
        return (answer := network.post(hanging.url(), seconds=0.5)).connected and answer

    late, refused = eventually(post_until_connected), network.post(network.refusing())

    assert (late.reason, late.connected) == ("no response within 0.5 s", True)
    assert (refused.reason, refused.connected) == ("connection refused", False)


def test_headers_are_sent_in_utf8_without_the_spaces_around_them(network):
    wire = network.serve()

    network.post(wire.url("shop.test."), headers={"X-Shop": " Café "})

    sent = wire.requests[0].headers
    assert (sent["X-Shop"], sent["Accept"], sent["Host"]) == (
        "Café",
        "*/*",
        f"shop.test:{wire.port}",
    )

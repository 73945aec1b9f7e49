import asyncio
import os
import socket
import ssl
from collections import defaultdict
from contextlib import ExitStack
from functools import partial

import pytest
import trustme

from ringback.receivers.guard import Guard
from ringback.receivers.sender import Sender
from tests.support import events
from tests.support.receiver import PATIENCE
from tests.support.wire import Wire, post_to, response


class Network:
    """A world with the real sender, in which every name leads to this machine."""

    def __init__(self, world, closing):
        self.world = world
        self.names = defaultdict(lambda: ["127.0.0.1"])
        self._closing = closing
        world.services.guard = Guard(world.services.settings.allowed_networks, self._resolve)
        self.use_sender()

    def use_sender(self, *, seconds=PATIENCE, connect_seconds=PATIENCE, ca_bundle=""):
        services = self.world.services
        services.run(services.sender.close())
        sender = Sender(services.guard, ca_bundle=ca_bundle, connect_seconds=connect_seconds)
        sender.send = partial(sender.send, seconds=seconds)
        services.sender = sender

    def serve(self, answer=None, tls=None):
        wire = Wire(answer or response(), tls)
        self._closing.callback(wire.stop)
        return wire

    def refusing(self, host="shop.test"):
        """A URL at which nobody listens. Its port stays bound, so that no other test gets it."""
        holder = self._closing.enter_context(socket.socket())
        holder.bind(("127.0.0.1", 0))
        return f"http://{host}:{holder.getsockname()[1]}/hook"

    def certified(self, host):
        """A server's TLS context, from an authority that the sender now trusts."""
        authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert(host).configure_cert(context)
        self.use_sender(ca_bundle=authority.cert_pem.bytes().decode())
        return context

    def post(self, url, **fields):
        """Through the sender alone."""
        services = self.world.services
        return services.run(services.sender.send(post_to(url, **fields)))

    def post_at_once(self, urls):
        """The status of each."""
        services = self.world.services

        async def post_all():
            return await asyncio.gather(*(services.sender.send(post_to(url)) for url in urls))

        return [answer.status_code for answer in services.run(post_all())]

    def call(self, url, format="standard", event=None, **fields):
        """Delivers one event to a new callback, and gives the call as the API shows it."""
        callback = self.world.register(format, url=url, **fields)
        [call_id] = self.world.deliver(event or events.carried_by_all())
        call = callback.call(call_id)
        self.world.api.delete(callback.path)
        return call

    def attempt(self, url, **options):
        [attempt] = self.call(url, **options)["history"]
        return attempt

    def _resolve(self, host):
        if not self.names[host]:
            raise OSError("no such name")
        return self.names[host]


@pytest.fixture
def network(make_world, monkeypatch):
    # Each sender would spend a tenth of a second on the system's authorities.
    monkeypatch.setenv("SSL_CERT_FILE", os.devnull)
    with ExitStack() as closing:
        yield Network(make_world(AllowedNetworks="127.0.0.0/8, ::1"), closing)

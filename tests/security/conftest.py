"""Watches all that the functions say to AWS, while every one of them is put to work."""

import json
from types import SimpleNamespace
from typing import NamedTuple

import pytest

from ringback.aws.items import record_of
from ringback.clock import DAY, HOUR, MINUTE
from ringback.receivers.request import Response
from tests.support import events
from tests.support.estate import ADMIN_IN_ORDER, IN_ORDER, Estate
from tests.support.faults import intercepted, lose_messages, send_raw
from tests.support.mocked_aws import aws_client

SECRETS = {
    "url": "https://ops:pa%2Fss-SECRET@shop.test/hook?shop=7&token=query-SECRET",
    "auth": {"type": "querystring", "key": "auth/key SECRET"},
    "headers": {"X-Tenant": "header-SECRET", "X-Proof": "Token proof/SECRET"},
}
MESSAGE_URL = "https://app:message-SECRET@app.test/in?api_key=message-query-SECRET"


class AwsCall(NamedTuple):
    function: str
    service: str
    operation: str
    parameters: dict


class Watch:
    def __init__(self, world):
        self.calls, self.answers, self._function = [], [], None
        self._world, self._invoke = world, world.invoke
        world.invoke = self._watched
        world.api = world.client("harbour")

    def note(self, params, model, **_):
        if self._function:
            service = model.service_model.service_name
            self.calls.append(AwsCall(self._function, service, model.name, dict(params)))

    def note_statements(self, real, **request):
        """The world answers these itself, so they pass no hook of boto3's."""
        self.calls.append(AwsCall(self._function, "dynamodb", "BatchExecuteStatement", request))
        return real(**request)

    def _watched(self, function, event):
        # On AWS no function can lean on a data key that another has cached.
        vars(self._world.services).pop("vault", None)
        self._function = function
        try:
            self.answers.append((event.get("rawPath", ""), self._invoke(function, event)))
        finally:
            self._function = None
        return self.answers[-1][1]

    def written(self):
        """Every item that was ever put in the table, with its compressed document opened."""
        opener = SimpleNamespace(from_json=lambda text: SimpleNamespace(text=text))
        for call in self.calls:
            steps = [step.get("Put", {}) for step in call.parameters.get("TransactItems", [])]
            for item in (each["Item"] for each in (call.parameters, *steps) if "Item" in each):
                yield item | {"doc": record_of(opener, item).text}


@pytest.fixture
def world(make_world):
    return make_world(OperationsAccount="ops")


@pytest.fixture
def watch(world):
    watch = Watch(world)
    hooks = [aws_client(s).meta.events for s in ("dynamodb", "sqs", "kms", "ses", "stepfunctions")]
    for each in hooks:
        each.register("provide-client-params", watch.note)
    with intercepted("dynamodb", "batch_execute_statement", watch.note_statements):
        yield watch
    for each in hooks:
        each.unregister("provide-client-params", watch.note)


def echo(arrival):
    """As a debugging page does. Each part is short enough for an excerpt to keep it."""
    parts = [arrival.url, *(v for k, v in arrival.headers.items() if k[:2] in ("X-", "Au"))]
    return Response(500, arrival.url, " ".join(parts[1:]).replace("/", "\\/"))


def flap(world):
    """Two outages within the hour, of which notify must put the second off."""
    callback = world.register(email="ops@shop.test", events="order.*", retriesEnabled=False)
    world.register(api=world.client("ops"), events="ringback.*")
    callback.receiver.answer(500, 200, 500)
    for _ in range(4):
        world.publish(events.custom())
        world.run(61)


def fill_backlog(world):
    """Calls that only drain sends, and whose failures make it do all that deliver does."""
    schedule = {"retrySchedule": [30, 2 * HOUR], "email": "ops@shop.test"}
    callback = world.register(events="order.*", paused=True, **schedule)
    callback.receiver.answer(500)
    world.deliver(events.custom(), events.custom())
    callback.change(paused=False)
    world.run(MINUTE)


def fill_inbox(world):
    for body in ({"account": "harbour", "events": [events.reply(id="r-1", messageId=None)]}, {}):
        send_raw(world, "InboxQueue", json.dumps(body))
    world.run()


def run_an_account(world):
    """Uses every admin route, the last of which has the account erased."""
    admin, estate = world.client("ops", ["admin"]), Estate(world, world.client("wharf"), "wharf")
    estate.meet(admin, "wharf")
    admin.put("/accounts/wharf", json={"numbers": ["8150"], "maxCallbacks": 5})
    admin.put("/accounts/ops", json={"numbers": ["+4740900901"]})
    world.register(api=estate.api)
    for route in ADMIN_IN_ORDER:
        assert admin.request(**estate.request(route)).status_code == route.status
    world.run(5 * MINUTE)
    assert admin.get("/accounts/wharf").status_code == 404


@pytest.fixture
def busy_day(world, watch):
    """Uses every route, queue, wait and mail. Gives the signing secrets that it saw."""
    estate = Estate(world, world.api, "harbour")
    flap(world)
    fill_backlog(world)
    shop = world.register(email="ops@shop.test", retrySchedule=[30, 2 * HOUR], **SECRETS)
    shop.receiver.answer(echo)
    world.receiver("app.test").answer(echo, 200)
    world.register("bulletin-form", url="mailto:desk@shop.test")
    signing = [shop.read("/secret"), world.api.post(f"{shop.path}/secret/rotate").json()]
    urls = {"callbackUrl": MESSAGE_URL, "callbackStatusUrl": MESSAGE_URL.replace("/in", "/status")}
    world.post_message(to="447700900455", messageId="parcel-88")
    world.post_message(to="447700900456", messageId="parcel-88", lifetime=60, **urls)
    world.deliver(events.reply(), events.status("sent"))
    fill_inbox(world)
    shop.change(paused=True)
    world.deliver(events.reply(messageId="parcel-89"))
    shop.change(paused=False)
    world.run(3 * HOUR)
    world.publish(events.reply())
    world.poll("DeliveriesQueue")
    lose_messages(world, "RetriesQueue")
    world.clock.move_to(world.clock.now() + DAY)
    world.sweep()
    for path in (shop.path, "/callbacks/direct"):
        for call in world.api.get(f"{path}/calls").json()["calls"]:
            for syntax in ("json", "xml"):
                accept = {"Accept": f"application/{syntax}"}
                world.api.get(f"{path}/calls/{call['id']}", headers=accept)
    world.api.get("/messages/parcel-88")
    for route in IN_ORDER:
        assert world.api.request(**estate.request(route)).status_code == route.status
    run_an_account(world)
    return [each["secret"] for each in signing]

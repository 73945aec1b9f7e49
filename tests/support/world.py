"""Ringback in one process: the real handlers on moto, with the clock in the test's hand.

The world also plays the parts of AWS that moto leaves out: Lambda's queue pollers, the Wait state
machine and the sweep schedule.
"""

import json
import runpy
from contextlib import closing, contextmanager
from datetime import datetime
from functools import cache
from itertools import count

import httpx
import time_machine

from ringback import keys
from ringback.services import Services
from ringback.settings import Settings
from tests.support.fakes import FakeClock, FakeDns, FakeSender, InlineExecutor
from tests.support.gateway import Gateway
from tests.support.invocations import SCHEDULED, sqs_record
from tests.support.mocked_aws import aws_client, mocked_aws, queues, ses, wait_machine
from tests.support.template import API_URL, ROOT, Deployment, resources

START = datetime.fromisoformat("2026-05-12T08:30:00Z").timestamp()
ACCOUNT = "harbour"


@cache
def function(name):
    return runpy.run_path(str(ROOT / "functions" / name / f"{name}.py"))["handler"]


@cache
def pollers():
    """Each queue that the template maps to a function, with that function and its batch size."""
    return {
        source["Properties"]["Queue"]["Fn::GetAtt"][0]: (
            name.removesuffix("Function").lower(),
            source["Properties"]["BatchSize"],
        )
        for name, properties in resources("AWS::Serverless::Function").items()
        for source in properties.get("Events", {}).values()
        if source["Type"] == "SQS"
    }


class World:
    def __init__(self, clock, deployment):
        self.clock = clock
        self.deployment = deployment
        if sender := deployment.values["MailFrom"]:
            aws_client("ses").verify_email_identity(EmailAddress=sender)
        self.dns = FakeDns()
        self.sender = FakeSender(clock)
        self.services = Services(
            Settings.from_environment(self.deployment.environment()),
            clock=clock,
            client=aws_client,
            resolver=self.dns,
            pool=InlineExecutor(),
            lookups=InlineExecutor(),
        )
        self.services.sender = self.sender
        self.api = self.client(ACCOUNT)
        self.ended_waits = set()
        self._names = count(1)

    def close(self):
        self.services.run(self.services.sender.close())
        self.services.close()

    # What users do

    def client(self, account, scopes=("publish", "manage"), *, platform=False):
        key = keys.create(
            self.services.table, account, scopes, platform=platform, now=self.clock.now()
        )
        return httpx.Client(
            transport=Gateway(self.invoke), base_url=API_URL, headers={"x-api-key": key}
        )

    def register(self, format="standard", *, api=None, **fields):
        """Creates a callback for the whole account, with a receiver of its own."""
        name = f"receiver-{next(self._names)}"
        fields = {"name": name, "url": f"https://{name}.test/hook", "scope": "all"} | fields
        api = api or self.api
        response = api.post("/callbacks", json={"format": format} | fields)
        assert response.status_code == 201, response.text
        return Registered(api, response.json(), self.receiver(httpx.URL(fields["url"]).host))

    def receiver(self, host):
        return self.sender.receivers[host]

    def publish(self, *events, api=None):
        """Returns the ids of the calls that the events make."""
        response = (api or self.api).post("/events", json=list(events))
        assert response.status_code == 202, response.text
        return [call["id"] for event in response.json()["events"] for call in event["calls"]]

    def deliver(self, *events):
        ids = self.publish(*events)
        self.run()
        return ids

    def post_message(self, **fields):
        response = self.api.post("/messages", json=fields)
        assert response.status_code == 202, response.text
        return response.json()

    # What AWS does

    def invoke(self, name, event):
        handler = function(name)
        handler.services = self.services
        return json.loads(json.dumps(handler(event, None)))

    def run(self, seconds=0, *, sweeping=False):
        """Does all that falls due within `seconds`, and leaves the clock at their end."""
        end = self.clock.now() + seconds
        next_sweep = self.clock.now() + 60 if sweeping else float("inf")
        while True:
            self.end_waits()
            if [queue for queue in pollers() if self.poll(queue)]:
                continue
            if next_sweep <= self.clock.now():
                self.sweep()
                next_sweep += 60
            elif self.clock.now() < end:
                self.clock.move_to(min(end, next_sweep, *self._coming()))
            else:
                return

    def sweep(self):
        return self.invoke("sweep", SCHEDULED)

    def receive(self, queue):
        """A batch of records, as Lambda would hand them over."""
        if not any(_visible_at(each) <= self.clock.now() for each in self.messages(queue)):
            return []
        answer = aws_client("sqs").receive_message(
            QueueUrl=self.deployment.values[queue],
            MaxNumberOfMessages=pollers()[queue][1],
            MessageSystemAttributeNames=["All"],
        )
        arn = self.deployment.values[f"{queue}.Arn"]
        return [sqs_record(message, arn) for message in answer.get("Messages", [])]

    def hand_over(self, queue, records):
        """Invokes the queue's function, and deletes the records that it does not report."""
        answer = self.invoke(pollers()[queue][0], {"Records": records})
        staying = {failure["itemIdentifier"] for failure in answer["batchItemFailures"]}
        for record in records:
            if record["messageId"] not in staying:
                aws_client("sqs").delete_message(
                    QueueUrl=self.deployment.values[queue], ReceiptHandle=record["receiptHandle"]
                )

    def poll(self, queue):
        if records := self.receive(queue):
            self.hand_over(queue, records)
        return bool(records)

    def end_waits(self):
        for name, (until, state) in self.waits().items():
            if until <= self.clock.now():
                self.ended_waits.add(name)
                aws_client("sqs").send_message(
                    QueueUrl=self.deployment.values["RetriesQueue"],
                    MessageBody=state["body"],
                    MessageGroupId=state["group"],
                )

    # What is there

    def messages(self, queue):
        """moto's own messages in a queue, hidden and delayed ones too."""
        return list(queues()[queue]._messages)

    def waits(self):
        """The running waits by name, each with its end and its input."""
        inputs = {e.name: e.execution_input for e in wait_machine().executions}
        states = {
            name: json.loads(state) if isinstance(state, str) else state
            for name, state in inputs.items()
            if name not in self.ended_waits
        }
        return {
            name: (datetime.fromisoformat(state["until"]).timestamp(), state)
            for name, state in states.items()
        }

    def mails(self):
        """moto's own mails, each with destinations, subject and body."""
        return ses().sent_messages

    def _coming(self):
        yield float("inf")
        yield from (until for until, _ in self.waits().values())
        yield from (_visible_at(each) for queue in pollers() for each in self.messages(queue))


@contextmanager
def running_world(**parameters):
    """A world with nothing stored, with the given template parameters and its clock at START."""
    with (
        time_machine.travel(START, tick=False) as traveller,
        mocked_aws() as created,
        closing(World(FakeClock(START, traveller), Deployment(created, parameters))) as world,
    ):
        yield world


def _visible_at(message):
    # moto shows a message once its time has passed, to the millisecond.
    hidden_until = max(message.visible_at, message.delayed_until)
    return hidden_until / 1000 + 0.002 if hidden_until > message.sent_timestamp + 1 else 0


class Registered:
    """A callback as the API returned it, and the receiver at its URL."""

    def __init__(self, api, view, receiver):
        self._api = api
        self.view = view
        self.id = view["id"]
        self.path = f"/callbacks/{self.id}"
        self.receiver = receiver
        self.posts = receiver.posts

    def read(self, suffix="", **query):
        response = self._api.get(self.path + suffix, params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def calls(self, **query):
        return self.read("/calls", **query).get("calls", [])

    def call(self, call_id):
        return self.read(f"/calls/{call_id}")

    def change(self, **fields):
        response = self._api.patch(self.path, json=fields)
        assert response.status_code == 204, response.text

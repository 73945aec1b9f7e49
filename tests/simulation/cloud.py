"""The template's resources, on services that live in memory and run on the simulated clock."""

import json
from datetime import datetime

from ringback.aws.items import position
from ringback.models.base import SWEPT
from ringback.settings import Settings
from tests.simulation.chaos import aws_error
from tests.simulation.dynamodb import DynamoDb
from tests.simulation.sqs import Sqs
from tests.support.template import Deployment, create_resources


class Cloud:
    def __init__(self, timeline, chaos, parameters):
        self.dynamodb = DynamoDb(timeline, chaos)
        self.sqs = Sqs(timeline, chaos)
        self.stepfunctions = StepFunctions(timeline, chaos, self.sqs)
        self.kms = Kms(chaos.random)
        self.ses = Ses()
        deployment = Deployment(create_resources(self.service), parameters)
        self.settings = Settings.from_environment(deployment.environment())

    def service(self, name):
        return getattr(self, name)

    def has_due(self, instant):
        latest = position(instant) + "~"
        return any(
            entries and name.startswith(SWEPT) and min(entries.values()) <= latest
            for name, entries in self.dynamodb.indexes["due"].items()
        )

    def is_idle(self):
        return not (
            self.stepfunctions.running
            or any(queue.messages for queue in self.sqs.queues.values())
            or any(self.dynamodb.indexes["due"].values())
        )


class StepFunctions:
    def __init__(self, timeline, chaos, sqs):
        self._timeline = timeline
        self._chaos = chaos
        self._sqs = sqs
        self._names = set()
        self.running = {}

    def create_state_machine(self, name, **_):
        return {"stateMachineArn": name}

    def start_execution(self, stateMachineArn, name, input):
        if self.running.get(name) == input:
            return
        if name in self._names:
            raise aws_error("ExecutionAlreadyExists")
        self._names.add(name)
        self.running[name] = input
        until = datetime.fromisoformat(json.loads(input)["until"]).timestamp()
        self._timeline.after(until - self._timeline.now(), lambda: self._end(name))

    def _end(self, name):
        state = json.loads(self.running.pop(name))
        if not self._chaos.strikes("Wait died"):
            for _ in range(1 + self._chaos.strikes("Wait sent twice")):
                self._sqs.send_message("RetriesQueue", state["body"], state["group"])


class Kms:
    """A data key is wrapped by writing it backwards."""

    def __init__(self, random):
        self._random = random

    def create_key(self):
        return {"KeyMetadata": {"Arn": "SecretsKey"}}

    def generate_data_key(self, **_):
        key = self._random.randbytes(32)
        return {"Plaintext": key, "CiphertextBlob": key[::-1]}

    def decrypt(self, CiphertextBlob, **_):
        return {"Plaintext": CiphertextBlob[::-1]}


class Ses:
    def send_email(self, **_):
        pass

"""Ways to break a world: failing AWS calls, crashes, stray messages and damaged items."""

import json
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from botocore.exceptions import ClientError

from ringback.aws.items import key_item
from ringback.models.call import Call
from tests.support.mocked_aws import aws_client
from tests.support.world import ACCOUNT


class Crash(BaseException):
    """Ends a handler where it stands: the library catches nothing this broad."""


@contextmanager
def intercepted(service, operation, stand_in):
    """Calls `stand_in(real_operation, **request)` in place of an AWS operation."""
    client = aws_client(service)
    real = getattr(client, operation)
    with patch.object(client, operation, lambda **request: stand_in(real, **request)):
        yield


def failing(service, operation, *, when=lambda request: True):
    def fail(real, **request):
        if when(request):
            raise ClientError({"Error": {"Code": "ThrottlingException"}}, operation)
        return real(**request)

    return intercepted(service, operation, fail)


def crash_after_claim(world, queue, records=None):
    """Hands a batch to deliver, which dies with its call claimed and nothing sent."""

    async def crash(request):
        raise Crash

    with patch.object(world.sender, "send", crash), pytest.raises(Crash):
        world.hand_over(queue, records or world.receive(queue))


def send_raw(world, queue, body):
    aws_client("sqs").send_message(QueueUrl=world.deployment.values[queue], MessageBody=body)


def lose_messages(world, queue):
    """Empties a queue, and returns the bodies that it held."""
    held = world.messages(queue)
    aws_client("sqs").purge_queue(QueueUrl=world.deployment.values[queue])
    return [message.body for message in held]


def kill_waits(world):
    assert world.waits()
    world.ended_waits.update(world.waits())


def call_key(callback, call_id):
    return Call.key_of(ACCOUNT, callback.id, call_id)


def damage(key):
    """Spoils an item's document, and returns a function that mends it."""
    dynamodb = aws_client("dynamodb")
    item = dynamodb.get_item(TableName="Table", Key=key_item(key))["Item"]
    dynamodb.put_item(TableName="Table", Item=item | {"doc": {"B": b"\xff spoilt"}})
    return lambda: dynamodb.put_item(TableName="Table", Item=item)


def printed(capsys):
    """The log lines and metric records since the last look. Each must be one line of JSON."""
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

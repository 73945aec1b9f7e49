"""The world's shortcut to moto changes no answer."""

import boto3
import pytest

from tests.support import events
from tests.support.mocked_aws import aws_client


def both_answers(service, operation, **request):
    clients = (aws_client(service), boto3.client(service))
    answers = [getattr(client, operation)(**request) for client in clients]
    return [answer | {"ResponseMetadata": None} for answer in answers]


def test_items_are_read_as_they_are_the_long_way(world):
    world.register()
    world.deliver(events.custom())
    short, long = both_answers("dynamodb", "scan", TableName="Table")
    assert short == long
    keys = [{name: item[name] for name in ("pk", "sk")} for item in long["Items"]]
    partition = {
        "KeyConditionExpression": "pk = :pk",
        "ExpressionAttributeValues": {":pk": keys[-1]["pk"]},
    }

    for operation, request in [
        ("get_item", {"TableName": "Table", "Key": keys[0]}),
        ("get_item", {"TableName": "Table", "Key": keys[0] | {"sk": {"S": "missing"}}}),
        ("batch_get_item", {"RequestItems": {"Table": {"Keys": keys}}}),
        ("query", {"TableName": "Table", "Limit": 1, **partition}),
    ]:
        short, long = both_answers("dynamodb", operation, **request)
        assert short == long


def test_a_message_is_received_as_it_is_the_long_way(world):
    queue = {"QueueUrl": world.deployment.values["InboxQueue"]}
    aws_client("sqs").send_message(**queue, MessageBody="blåbær <&>", MessageGroupId="harbour")
    received = []
    for client in (aws_client("sqs"), boto3.client("sqs")):
        [message] = client.receive_message(**queue, MessageSystemAttributeNames=["All"])["Messages"]
        del message["ReceiptHandle"]
        assert message["Attributes"].pop("ApproximateReceiveCount") == str(len(received) + 1)
        received.append(message)
        world.clock.move_to(world.clock.now() + 3600)

    assert received[0] == received[1]


def test_a_refusal_is_raised_as_its_own_kind(world):
    dynamodb = aws_client("dynamodb")

    with pytest.raises(dynamodb.exceptions.ConditionalCheckFailedException):
        dynamodb.put_item(
            TableName="Table",
            Item={"pk": {"S": "a"}, "sk": {"S": "b"}},
            ConditionExpression="attribute_exists(pk)",
        )

from types import SimpleNamespace

import pytest

from ringback_cli.commands.redrive import QUEUES
from ringback_cli.dead_letters import DeadLetters
from tests.support import events
from tests.support.mocked_aws import aws_client
from tests.support.template import resources


@pytest.fixture
def sqs(world):
    return aws_client("sqs")


@pytest.fixture
def urls(world):
    values = world.deployment.values
    return SimpleNamespace(dead=values["DeliveriesDeadLetters"], source=values["DeliveriesQueue"])


def bury(sqs, urls, count):
    for number in range(count):
        sqs.send_message(QueueUrl=urls.dead, MessageBody=f"m{number}", MessageGroupId=f"g{number}")


def contents(world, queue):
    return sorted((each.body, each.group_id) for each in world.messages(queue))


def exhaust(world, queue):
    """Receives the queue's messages without handling them, until SQS gives up on them."""
    while world.messages(queue):
        world.receive(queue)
        world.clock.move_to(world.clock.now() + 121)


def test_the_command_knows_every_dead_letter_queue_in_the_template():
    pairs = {
        name: queue["RedrivePolicy"]["deadLetterTargetArn"]["Fn::GetAtt"][0]
        for name, queue in resources("AWS::SQS::Queue").items()
        if "RedrivePolicy" in queue
    }
    assert pairs == {f"{name}Queue": f"{name}DeadLetters" for name in QUEUES}


def test_a_dead_lettered_ticket_is_redriven_and_its_call_delivered(world, sqs, urls):
    callback = world.register()
    [call] = world.publish(events.reply())
    exhaust(world, "DeliveriesQueue")
    letters = DeadLetters(sqs, urls.dead, urls.source)

    assert letters.redrive(most=letters.count(), patience=0).moved == 1
    world.run()

    assert callback.call(call)["status"] == "SUCCESS"
    assert letters.count() == 0


def test_every_message_keeps_its_body_and_group(world, sqs, urls):
    bury(sqs, urls, 23)
    before = contents(world, "DeliveriesDeadLetters")
    assert DeadLetters(sqs, urls.dead, urls.source).redrive(most=23, patience=0).moved == 23
    assert contents(world, "DeliveriesQueue") == before
    assert world.messages("DeliveriesDeadLetters") == []


def test_it_ends_when_every_message_comes_straight_back(world, sqs, urls):
    bury(sqs, urls, 12)
    before = contents(world, "DeliveriesDeadLetters")

    assert DeadLetters(sqs, urls.dead, urls.dead).redrive(most=1000, patience=0).moved == 12

    assert contents(world, "DeliveriesDeadLetters") == before
    world.clock.move_to(world.clock.now() + 1)
    assert all(each.visible for each in world.messages("DeliveriesDeadLetters"))


def test_a_message_that_its_queue_refuses_stays_where_it_is(world, sqs, urls):
    bury(sqs, urls, 3)
    result = DeadLetters(sqs, urls.dead, urls.source + "-gone").redrive(most=3, patience=0)
    assert (result.moved, len(result.refusals)) == (0, 3)
    assert len(world.messages("DeliveriesDeadLetters")) == 3


def test_an_unknown_queue_is_a_usage_error(offline):
    assert "deliveries, retries, mail, jobs" in offline("redrive", "post", exits=2).stderr

"""Waits are stopped, so that they cannot hold up the deletion of a stack."""

from ringback_cli.deploying.removing import stop_waits
from tests.support import events
from tests.support.mocked_aws import aws_client


def test_every_running_wait_is_stopped(world):
    world.register(retrySchedule=[86400]).receiver.answer(503)
    world.deliver(*(events.custom() for _ in range(3)))
    client, machine = aws_client("stepfunctions"), world.deployment.values["WaitMachine"]

    assert stop_waits(client, machine) == 3

    executions = client.list_executions(stateMachineArn=machine)["executions"]
    assert [each["status"] for each in executions] == ["ABORTED"] * 3


def test_a_machine_that_has_just_been_deleted_has_no_waits(world):
    client, machine = aws_client("stepfunctions"), world.deployment.values["WaitMachine"]
    client.delete_state_machine(stateMachineArn=machine)

    assert stop_waits(client, machine) == 0

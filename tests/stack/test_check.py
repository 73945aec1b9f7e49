"""`ringback check`, against the local stack."""

import json
import re
from contextlib import contextmanager

import pytest

from tests.stack.dev import ringback


def check(stack, *arguments):
    result = ringback("check", "--state", stack.state, "--json", *arguments)
    return result, {line["name"]: line for line in json.loads(result.stdout)}


def failing(lines):
    return {
        name: line["result"] for name, line in lines.items() if line["result"] in ("FAIL", "skip")
    }


def leftovers(stack, lines):
    [account] = re.findall(r"ringback-check-\w+", lines["clean-up"]["detail"])
    pages = (
        stack.aws.client("dynamodb").get_paginator("scan").paginate(TableName=stack.aws.table_name)
    )
    items = [item["pk"]["S"] for item in pages.search("Items") if account in str(item)]
    describe = stack.aws.client("stepfunctions").describe_execution
    waits = [describe(executionArn=each["executionArn"]) for each in stack.waits("RUNNING")]
    return items + [each["name"] for each in waits if account in each["input"]]


@contextmanager
def denied(stack, role, action):
    iam = stack.aws.client("iam")
    names = {"RoleName": stack.aws.resources()[role], "PolicyName": "taken-away"}
    statement = {"Effect": "Deny", "Action": action, "Resource": "*"}
    policy = {"Version": "2012-10-17", "Statement": [statement]}
    iam.put_role_policy(**names, PolicyDocument=json.dumps(policy))
    try:
        yield
    finally:
        iam.delete_role_policy(**names)


@pytest.mark.long
def test_every_line_passes_on_a_sound_stack_and_nothing_is_left_behind(stack):
    result, lines = check(stack)

    assert (failing(lines), result.returncode) == ({}, 0), result.stdout
    assert list(lines) == [
        *("functions", "bytecode", "console", "delivery", "secret", "retry", "long wait"),
        *("backlog", "sweep", "SES", "quotas", "clean-up"),
    ]
    assert leftovers(stack, lines) == []


@pytest.mark.long
@pytest.mark.parametrize(
    ("role", "action", "expected"),
    [
        ("DeliverRole", "states:StartExecution", {"long wait": "FAIL"}),
        ("DeliverRole", "sqs:ChangeMessageVisibility", {"retry": "FAIL", "long wait": "skip"}),
        ("SweepRole", "dynamodb:Query", {"sweep": "FAIL"}),
    ],
)
def test_a_permission_taken_away_fails_its_line_which_names_it(stack, role, action, expected):
    with denied(stack, role, action):
        result, lines = check(stack, "--wait", 25)

    assert (failing(lines), result.returncode) == (expected, 1), result.stdout
    assert action.partition(":")[2] in json.dumps(lines[next(iter(expected))])
    assert leftovers(stack, lines) == []

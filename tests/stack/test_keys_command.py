"""`ringback keys`, and how commands find their stack."""

import json
import uuid
from functools import partial

import pytest

from ringback_cli.local.clients import aws_environment
from tests.stack.dev import STATUS_EVENT, ringback
from tests.support.commands import Cli


@pytest.fixture
def keys(stack):
    return partial(Cli(RINGBACK_STATE=str(stack.state)), "keys")


@pytest.fixture
def account():
    return f"team-{uuid.uuid4().hex[:8]}"


def listed(keys, account):
    return [key for key in json.loads(keys("list", "--json").stdout) if key["account"] == account]


def test_create_prints_only_a_key_that_has_both_scopes(stack, keys, account):
    [key] = keys("create", account).stdout.split()

    assert stack.client(key).get("/callbacks").status_code == 200
    assert stack.client(key).post("/events", json=STATUS_EVENT).status_code == 202


def test_a_key_can_be_limited_to_one_scope(stack, keys, account):
    api = stack.client(keys("create", account, "--scope", "publish").stdout.strip())

    assert api.post("/events", json=STATUS_EVENT).status_code == 202
    assert api.get("/callbacks").status_code == 403


def test_list_describes_a_key_without_showing_it(keys, account):
    secret = keys("create", account, "--platform").stdout.strip()

    [key] = listed(keys, account)
    table = keys("list").stdout

    assert (key["scopes"], key["platform"], key["revokedAt"]) == (["publish", "manage"], True, None)
    assert key["id"] in table
    assert secret not in table + json.dumps(key)


@pytest.mark.parametrize("by", ["id", "key"])
def test_a_revoked_key_is_refused(stack, keys, account, by):
    secret = stack.new_key(account)

    keys("revoke", listed(keys, account)[0]["id"] if by == "id" else secret, exits=0)

    assert stack.client(secret).get("/callbacks").status_code == 403
    assert listed(keys, account)[0]["revokedAt"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [(["revoke", "0123456789abcdef"], "no such key"), (["create", "two words"], "'two words'")],
)
def test_a_mistake_gets_one_line(keys, arguments, complaint):
    result = keys(*arguments, exits=1)

    assert result.stdout == ""
    [line] = result.stderr.splitlines()
    assert complaint in line


def test_a_deployed_stack_is_found_through_its_outputs(stack, account):
    shell = aws_environment(stack.aws.aws_endpoint) | {"no_proxy": "*"}

    found = ringback("keys", "create", account, "--stack", stack.aws.name, env=shell)
    missing = ringback("keys", "list", "--stack", "absent", env=shell)

    assert stack.client(found.stdout.strip()).get("/callbacks").status_code == 200
    assert missing.returncode == 1
    assert "absent does not exist" in missing.stderr


def test_a_stack_json_that_nobody_holds_is_not_taken_for_a_stack(stack, tmp_path):
    for name in ("stack.json", "lock"):
        (tmp_path / name).write_bytes((stack.state / name).read_bytes())

    result = ringback("keys", "list", "--state", tmp_path)

    assert result.returncode == 1
    assert "No local stack is running" in result.stderr

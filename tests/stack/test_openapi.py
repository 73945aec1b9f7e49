"""schemathesis finds no 5xx, and no answer that /openapi.json does not describe.

RINGBACK_FUZZ_SECONDS and RINGBACK_FUZZ_SEED make a longer run, or a different one.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from secrets import token_hex

import httpx
import pytest

from ringback.api.openapi.document import DESCRIBED
from tests.stack.dev import publish, register, wait_for_success
from tests.support.estate import title
from tests.support.receiver import PATIENCE
from tests.support.template import ROOT

SECONDS = os.environ.get("RINGBACK_FUZZ_SECONDS", "60")
SEED = os.environ.get("RINGBACK_FUZZ_SEED", "7464")

# Every other check is on.
CHECKS_OFF = {
    "negative_data_rejection": 'the API reads 7 as "7", "true" as true and "a,b" as a list',
    "positive_data_acceptance": "no schema can tell a time zone, a taken name or a header's name",
    "ensure_resource_availability": "a call can be read only from its first attempt on",
}


@pytest.fixture
def api(stack):
    return stack.new_account(scopes=("publish", "manage", "admin"))


def real_resources(api, receiver):
    """Ids for the hooks to put in requests, by the name of their parameter."""
    callback = register(api, receiver.url())
    calls = [wait_for_success(api, publish(api))["id"] for _ in range(2)]
    replay = api.post(f"/callbacks/{callback}/replay", json={"since": "2020-01-01T00:00:00Z"})
    message = api.post("/messages", json={"to": "447700900518"})
    account, *doomed = names = [f"fuzz-{token_hex(4)}" for _ in range(4)]
    for name in names:
        api.put(f"/accounts/{name}").raise_for_status()
    real = {
        "name": [account],
        "keyId": [api.post(f"/accounts/{account}/keys").json()["id"]],
        "linkId": [api.post(f"/accounts/{account}/portal-links").json()["id"]],
        "callbackId": [callback],
        "callId": calls,
        "id": calls,
        "replayId": [replay.json()["id"]],
        "messageId": [message.json()["id"]],
    }
    spare = {
        "callbackId": [register(api, receiver.url(), scope="named") for _ in range(3)],
        "messageId": [api.post("/messages", json={"to": "447700900519"}).json()["id"]],
        "name": doomed,
    }
    return {"url": receiver.url(), "real": real, "spare": spare}


@pytest.fixture
def schemathesis(stack, api, receiver, tmp_path):
    """Runs it and expects no failure. Returns the routes that it got a 2xx from."""
    har = tmp_path / "requests.har"
    environment = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    environment |= {
        "PYTHONPATH": str(ROOT),
        "SCHEMATHESIS_HOOKS": "tests.stack.fuzzing_hooks",
        "RINGBACK_FUZZING": json.dumps(real_resources(api, receiver)),
    }
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{stack.url}/openapi.json"),
        *("--header", f"x-api-key: {api.headers['x-api-key']}"),
        *("--checks", "all", "--exclude-checks", ",".join(CHECKS_OFF)),
        *("--seed", SEED, "--generation-database", "none", "--report-har-path", har),
        # A busy machine is no fault of the API's.
        *("--suppress-health-check", "too_slow", "--request-timeout", str(PATIENCE)),
        *("--max-response-time", str(PATIENCE)),
    ]

    def run(*arguments):
        subprocess.run([*command, *arguments], cwd=tmp_path, env=environment, check=True)
        return {
            title(route)
            for entry in json.loads(har.read_text())["log"]["entries"]
            for route in DESCRIBED
            if entry["response"]["status"] == route.status
            and entry["request"]["method"] == route.method
            and route.match(httpx.URL(entry["request"]["url"]).path) is not None
        }

    return run


@pytest.mark.long
def test_every_example_succeeds_with_the_answer_that_is_described(schemathesis):
    # An operation that takes nothing has no example, and is left to the next test.
    with_input = {title(route) for route in DESCRIBED if route.body or "{" in route.path}

    assert with_input - schemathesis("--phases", "examples") == set()


@pytest.mark.long
def test_generated_requests_meet_no_server_error_and_no_mismatch(schemathesis):
    assert schemathesis("--phases", "coverage,fuzzing,stateful", "--max-time", SECONDS)

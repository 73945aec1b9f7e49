"""What `make deploy` and `make undeploy` run, with the emulator standing in for AWS."""

import json
import os
import re
import subprocess
import sys
import time

import pytest

from ringback_cli.local.clients import aws_environment, emulator_client
from ringback_cli.local.emulator import running_emulator
from ringback_cli.local.stack import api_client
from ringback_cli.stacks import parameters_of, read_resources
from tests.stack.dev import RINGBACK, publish, register
from tests.support.receiver import eventually

pytestmark = [
    pytest.mark.sam,
    pytest.mark.long,
    pytest.mark.skipif(sys.platform != "linux", reason="runs the layer's Linux wheels"),
]


@pytest.fixture
def endpoint():
    with running_emulator(None) as emulator:
        yield emulator.endpoint


@pytest.fixture
def run(endpoint, tmp_path):
    # Having just looked for a newer version of itself, the SAM CLI does not look again.
    (tmp_path / "metadata.json").write_text(json.dumps({"lastVersionCheck": time.time()}))
    shell = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
    own = {
        "__SAM_CLI_APP_DIR": str(tmp_path),
        "DOCKER_HOST": f"unix://{tmp_path}/no-docker",
        "no_proxy": f"127.0.0.1,{shell.get('no_proxy', '')}",
    }

    def run(*arguments, typed="", code=0):
        result = subprocess.run(
            [*RINGBACK, *arguments],
            cwd=tmp_path,
            env=shell | aws_environment(endpoint) | own,
            input=typed,
            capture_output=True,
            text=True,
            check=False,
        )
        assert result.returncode == code, result.stdout + result.stderr
        return result.stdout

    return run


def test_a_stack_is_deployed_and_checked_then_upgraded_then_deleted(run, endpoint, receiver):
    cloudformation = emulator_client(endpoint, "cloudformation")

    def parameters():
        [stack] = cloudformation.describe_stacks(StackName="ringback")["Stacks"]
        return parameters_of(stack)

    emulator_client(endpoint, "ses").verify_domain_identity(Domain="depot.test")
    first = run("deploy", "--parameter", "MailFrom=Dock 4 <hooks@mail.depot.test>")
    assert re.search(r"^ok +clean-up", first, re.MULTILINE)
    url, key = (re.search(rf"^{name} +(\S+)", first, re.MULTILINE)[1] for name in ("API", "Key"))
    before = parameters()
    assert before["MailFrom"] == "Dock 4 <hooks@mail.depot.test>"

    second = run("deploy", "--parameter", "MailPerHour=5")
    assert "rb_" not in second
    assert parameters() == before | {"MailPerHour": "5"}

    resources = read_resources(cloudformation, "ringback")
    receiver.answer(503)
    with api_client(url, key) as api:
        register(api, receiver.url(), retrySchedule=[86400])
        publish(api)
    waits = emulator_client(endpoint, "stepfunctions").list_executions
    running = {"stateMachineArn": resources["WaitMachine"], "statusFilter": "RUNNING"}
    eventually(lambda: waits(**running)["executions"])

    run("undeploy", typed="n\n", code=1)
    assert waits(**running)["executions"]

    farewell = run("undeploy", typed="y\n")
    assert "Stopped 1 wait." in farewell
    assert resources["Table"] in farewell and resources["SecretsKey"] in farewell
    assert farewell.count(f"--endpoint-url {endpoint}") == 2
    assert emulator_client(endpoint, "lambda").list_functions()["Functions"] == []
    assert emulator_client(endpoint, "dynamodb").list_tables()["TableNames"] == [resources["Table"]]

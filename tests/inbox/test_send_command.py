"""`ringback send --inbox`"""

import json
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from ringback_cli.app import main
from ringback_cli.stacks import Stack
from tests.support import aws_records as aws
from tests.support import events
from tests.support.mocked_aws import aws_client
from tests.support.template import ROOT


@pytest.fixture
def send(inbox, monkeypatch):
    url = inbox.world.deployment.values["InboxQueue"]
    monkeypatch.setattr(Stack, "local", lambda _: SimpleNamespace(inbox_url=url, client=aws_client))

    def send(*arguments, body=None):
        command = ["send", "--inbox", *map(str, arguments)]
        return CliRunner().invoke(main, command, input=json.dumps(body), catch_exceptions=False)

    return send


def test_a_record_a_fixture_events_and_a_sample_all_arrive(inbox, send):
    mine = ("--account", "harbour")

    send("-", body=aws.in_sns(aws.inbound_sms()))
    send(ROOT / "events/inbox/sms-status.json", *mine)
    send("-", *mine, body=[events.custom()])
    send("--sample", "click", *mine)

    kinds = sorted(payload["type"].partition(".")[2] for payload in inbox.take())
    assert kinds == ["click", "price", "reply", "shipped", "status"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (aws.sms_status(messageId=None), "messageId: is required"),
        (events.status(), "--account"),
        ({"Records": [5]}, "not a JSON object"),
    ],
)
def test_what_the_inbox_could_not_read_is_refused_here(inbox, send, body, cause):
    result = send("-", body=body)

    assert (result.exit_code, inbox.world.messages("InboxQueue")) == (1, [])
    assert cause in result.output

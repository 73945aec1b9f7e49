"""Clients for secrets that the API has handed out, and what the table holds for an account."""

import re
from types import SimpleNamespace

import httpx

from ringback.aws.items import record_of
from tests.support.gateway import Gateway
from tests.support.mocked_aws import aws_client
from tests.support.template import API_URL


def holder(world, secret):
    headers = {"x-api-key": secret}
    return httpx.Client(transport=Gateway(world.invoke), base_url=API_URL, headers=headers)


def traces(account):
    """Every item that has the name anywhere: in its key, an index or its opened document."""
    opener = SimpleNamespace(from_json=lambda text: SimpleNamespace(text=text))
    name = re.compile(f"[#\"'~]{re.escape(account)}[#\"']")
    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    opened = [item | {"doc": record_of(opener, item).text.decode()} for item in items]
    return [item for item in opened if name.search(str(item))]

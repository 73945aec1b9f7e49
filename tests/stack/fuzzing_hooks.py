"""Loaded by the schemathesis process: keeps its URLs on loopback, and aims it at real resources."""

import json
import os
from contextlib import suppress
from zlib import crc32

import httpx
import requests
import schemathesis
from schemathesis.openapi.checks import UseAfterFree

from ringback.api.request import Request
from ringback.errors import Refusal
from tests.support.gateway import lambda_event

GIVEN = json.loads(os.environ["RINGBACK_FUZZING"])
URL_FIELDS = {"url", "callbackurl", "callbackstatusurl"}


def is_url_field(name):
    return str(name).replace("_", "").lower() in URL_FIELDS


def on_loopback(value):
    """Whatever such a field holds: the API reads even a number as a host's name."""
    if isinstance(value, list):
        return [on_loopback(item) for item in value]
    if isinstance(value, dict):
        return {k: GIVEN["url"] if is_url_field(k) else on_loopback(v) for k, v in value.items()}
    return value


@schemathesis.hook
def before_call(context, case, kwargs):
    case.body = on_loopback(case.body)
    phase = case.meta and case.meta.phase.name
    # Not random, so that a failing case can be repeated and shrunk.
    choice = crc32(ascii((case.path_parameters, case.query, case.body)).encode())
    # One case in five stays as it was made, to meet the 403s and 404s.
    if choice % 5 or phase == "examples":
        (case.headers or {}).pop("Ringback-Account", None)
        free_name(case.body, choice)
        # The stateful phase takes its ids from earlier answers.
        if phase != "stateful":
            use_ids(case, GIVEN["real"], choice)
    keep_to_own_accounts(case.path_parameters or {})
    # Deleting what holds the rest would leave the other operations nothing to reach.
    last = case.path.rpartition("/")[2].strip("{}")
    named = (case.path_parameters or {}).get(last)
    if case.method == "DELETE" and last in GIVEN["spare"] and named in GIVEN["real"][last]:
        use_ids(case, {last: GIVEN["spare"][last]}, choice)


@schemathesis.hook
def filter_failure(context, failure, case, response):
    """An erasure is a job. Its 202 comes first, and until it ends what it erases can be read.

    Turning the check off for these operations in schemathesis.toml would not reach every phase.
    """
    is_erased_later = case.path.startswith(("/accounts/", "/messages/", "/workspaces/"))
    return not (isinstance(failure, UseAfterFree) and case.method == "GET" and is_erased_later)


def keep_to_own_accounts(parameters):
    """The stack is shared, and an admin key can list and delete the accounts of other tests."""
    if "name" in parameters and not str(parameters["name"]).startswith("fuzz-"):
        parameters["name"] = f"fuzz-{parameters['name']}"


def free_name(body, choice):
    """schemathesis repeats a few short names, and all but their first use would be refused."""
    if isinstance(body, dict) and isinstance(name := body.get("name"), str) and 0 < len(name) < 20:
        body["name"] = f"{name} {choice}"


def use_ids(case, ids, choice):
    for parameters in (case.path_parameters or {}, case.query or {}):
        for name in ids.keys() & parameters.keys():
            if parameters[name] not in ids[name]:
                parameters[name] = ids[name][choice % len(ids[name])]


def send_only_loopback_urls(adapter, request, *, send=requests.adapters.HTTPAdapter.send, **more):
    """Reads the bytes as the API will, since a check may send a request that no hook has seen."""
    body = request.body.encode() if isinstance(request.body, str) else request.body
    headers = {"content-type": request.headers.get("Content-Type", "")}
    event = lambda_event(httpx.Request("POST", GIVEN["url"], headers=headers, content=body))
    data = None
    with suppress(Refusal):
        data = Request(event, services=None, syntaxes=("json", "xml", "form")).data()
    if isinstance(data, dict):
        strays = [v for k, v in data.items() if is_url_field(k) and v != GIVEN["url"]]
        assert not strays, f"not sent, because its URL was not replaced: {strays}"
    return send(adapter, request, **more)


requests.adapters.HTTPAdapter.send = send_only_loopback_urls

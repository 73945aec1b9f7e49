"""The template's resources in moto: made once in a process, and put back as new for each test."""

import os
from contextlib import contextmanager
from copy import copy
from functools import cache, partial
from unittest.mock import patch

import boto3
from botocore.config import Config
from moto.core import DEFAULT_ACCOUNT_ID
from moto.core.model_instances import reset_model_data
from moto.core.models import botocore_stubber
from moto.core.utils import camelcase_to_underscores
from moto.dynamodb.models import dynamodb_backends
from moto.ses.models import ses_backends
from moto.sqs.models import sqs_backends
from moto.stepfunctions.models import stepfunctions_backends

from tests.support.partiql import execute_batch
from tests.support.shortcut import take_shortcut
from tests.support.template import create_resources

REGION = "us-east-1"
DUMMY_SETTINGS = {
    "AWS_ACCESS_KEY_ID": "testing",
    "AWS_SECRET_ACCESS_KEY": "testing",
    "AWS_DEFAULT_REGION": REGION,
    "AWS_EC2_METADATA_DISABLED": "true",
}

_attribute_name = cache(camelcase_to_underscores)


@cache
def aws_client(service):
    client = boto3.client(service, region_name=REGION, config=Config(user_agent="tests"))
    take_shortcut(client)
    if service == "dynamodb":
        # Through the client's own put_item, so that a test which breaks writes breaks these too.
        stored = partial(client.get_item, TableName="Table")
        client.batch_execute_statement = lambda Statements: execute_batch(
            Statements, stored=lambda key: stored(Key=key).get("Item"), put_item=client.put_item
        )
    return client


@contextmanager
def mocked_aws():
    """Sends every boto3 client to moto, and gives the resources' names and ARNs."""
    with (
        patch.dict(os.environ, DUMMY_SETTINGS),
        # `mock_aws` would also drop the resources, and make a route for each of AWS's services.
        patch.object(botocore_stubber, "enabled", True),
        patch("moto.sqs.models.camelcase_to_underscores", _attribute_name),
    ):
        created, states = _new_resources()
        for model, state in states:
            model.__dict__ = _copied(state)
        reset_model_data()
        yield created


def queues():
    return sqs_backends[DEFAULT_ACCOUNT_ID][REGION].queues


def wait_machine():
    [machine] = stepfunctions_backends[DEFAULT_ACCOUNT_ID][REGION].state_machines
    return machine


def ses():
    return ses_backends[DEFAULT_ACCOUNT_ID][REGION]


@cache
def _new_resources():
    """Their names, and each of moto's objects that a test changes, with its state when new."""
    created = create_resources(aws_client)
    services = (dynamodb_backends, sqs_backends, stepfunctions_backends, ses_backends)
    dynamodb, *others = (each[DEFAULT_ACCOUNT_ID][REGION] for each in services)
    models = [dynamodb, *others, *dynamodb.tables.values(), *queues().values(), wait_machine()]
    return created, [(model, _copied(vars(model))) for model in models]


def _copied(state):
    return {
        name: copy(value) if isinstance(value, dict | list | set) else value
        for name, value in state.items()
    }

"""Reads template.yaml, and creates its resources in a stand-in for AWS."""

import json
from functools import cache
from pathlib import Path

from cfnlint.decode import cfn_yaml

ROOT = Path(__file__).parents[2]
API_URL = "https://ringback.test"
STACK_NAME = "ringback-test"


@cache
def template():
    return json.loads(json.dumps(cfn_yaml.load(str(ROOT / "template.yaml"))))


def resources(kind):
    return {
        name: resource.get("Properties", {})
        for name, resource in template()["Resources"].items()
        if resource["Type"] == kind
    }


def defaults():
    return {name: each["Default"] for name, each in template()["Parameters"].items()}


def function_property(function, name):
    own = template()["Resources"][f"{function.capitalize()}Function"]["Properties"]
    value = own.get(name, template()["Globals"]["Function"].get(name))
    return defaults()[value["Ref"]] if isinstance(value, dict) and "Ref" in value else value


class Deployment:
    """`values` answers each Ref and GetAtt, from what was `created` and from the parameters."""

    def __init__(self, created, parameters):
        assert parameters.keys() <= defaults().keys()
        self.values = defaults() | {"MailFrom": "ringback@sender.test"} | parameters | created
        self.values |= {"AWS::StackName": STACK_NAME, "Api.ApiEndpoint": API_URL}
        self.values["AWS::NoValue"] = None

    def environment(self):
        variables = template()["Globals"]["Function"]["Environment"]["Variables"]
        values = {name: self.resolve(value) for name, value in variables.items()}
        return {name: str(value) for name, value in values.items() if value is not None}

    def resolve(self, value):
        match value:
            case {"Ref": name}:
                return self.values[name]
            case {"Fn::GetAtt": path}:
                return self.values[path if isinstance(path, str) else ".".join(path)]
            case {"Fn::If": [condition, yes, no]}:
                return self.resolve(
                    yes if self.resolve(template()["Conditions"][condition]) else no
                )
            case {"Fn::Not": [inner]}:
                return not self.resolve(inner)
            case {"Fn::Equals": [left, right]}:
                return self.resolve(left) == self.resolve(right)
            case dict():
                return {key: self.resolve(inner) for key, inner in value.items()}
        return value


def create_resources(client):
    """Creates those that hold state, none of which depends on a parameter. Gives their names."""
    table = resources("AWS::DynamoDB::Table")["Table"]
    shape = ("BillingMode", "AttributeDefinitions", "KeySchema", "GlobalSecondaryIndexes")
    client("dynamodb").create_table(TableName="Table", **{name: table[name] for name in shape})
    machine = client("stepfunctions").create_state_machine(
        name="WaitMachine",
        definition=json.dumps(
            resources("AWS::Serverless::StateMachine")["WaitMachine"]["Definition"]
        ),
        roleArn="arn:aws:iam::123456789012:role/WaitMachine",
    )
    return _create_queues(client("sqs")) | {
        "Table": "Table",
        "SecretsKey.Arn": client("kms").create_key()["KeyMetadata"]["Arn"],
        "WaitMachine": machine["stateMachineArn"],
    }


def _create_queues(sqs):
    queues, created = resources("AWS::SQS::Queue"), {}
    for name in sorted(queues, key=lambda name: "RedrivePolicy" in queues[name]):
        resolved = Deployment(created, {}).resolve(queues[name])
        attributes = {key: json.dumps(value) for key, value in resolved.items()}
        url = sqs.create_queue(QueueName=name, Attributes=attributes)["QueueUrl"]
        answer = sqs.get_queue_attributes(QueueUrl=url, AttributeNames=["QueueArn"])
        created |= {name: url, f"{name}.Arn": answer["Attributes"]["QueueArn"]}
    return created

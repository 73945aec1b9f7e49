"""What every refusal must be: a 4xx that names the field and the cause, and stores nothing."""

from contextlib import contextmanager

from tests.support.mocked_aws import aws_client
from tests.support.world import pollers


def assert_refused(response, status, *words):
    assert response.status_code == status, response.text
    error = response.json()
    assert error.keys() == {"errorSummary", "errorText", "errorDetail"}
    assert [word for word in words if word not in error["errorDetail"]] == [], error


@contextmanager
def nothing_stored(world):
    def stored():
        queued = [message.id for queue in pollers() for message in world.messages(queue)]
        return aws_client("dynamodb").scan(TableName="Table")["Items"], queued

    before = stored()
    yield
    assert stored() == before

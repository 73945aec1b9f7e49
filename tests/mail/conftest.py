from contextlib import contextmanager

import pytest

from tests.support.mocked_aws import aws_client


@pytest.fixture
def failing_ses():
    """While this lasts, SES refuses every mail because the sender is not verified."""

    @contextmanager
    def failing():
        aws_client("ses").delete_identity(Identity="ringback@sender.test")
        yield
        aws_client("ses").verify_email_identity(EmailAddress="ringback@sender.test")

    return failing

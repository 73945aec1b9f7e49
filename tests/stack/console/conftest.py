"""Chromium drives the console against the local stack."""

import pytest

from tests.stack.console.browser import Console, running_chromium


@pytest.fixture(scope="package")
def chromium():
    """Playwright holds this thread's event loop, which other tests need, until it is closed."""
    with running_chromium() as window:
        yield window


@pytest.fixture
def signed_out(chromium, stack):
    """A tab, which must end the test with no script error and no breach of the policy."""
    console = Console(chromium, stack.url)
    yield console
    for tab in chromium.pages[1:]:
        tab.close()
    assert console.faults == []


@pytest.fixture
def admin(stack):
    """An httpx client with an admin key."""
    return stack.new_account(scopes=["admin"])


@pytest.fixture
def console(signed_out, api):
    signed_out.sign_in(api)
    return signed_out

"""The console loads in few requests, and says so when it cannot."""

import pytest
from playwright.sync_api import expect

from ringback.console import version
from tests.stack.dev import register

pytestmark = [pytest.mark.browser, pytest.mark.long]

# As API Gateway answers when Lambda has no function free.
THROTTLED = {"status": 503, "json": {"message": "Service Unavailable"}}


def test_five_requests_lead_from_nothing_to_the_list_of_callbacks(signed_out, api, receiver):
    register(api, receiver.url(), name="Depot")

    signed_out.sign_in(api)

    signed_out.shows("Depot")
    # The browser fetches the icon for itself, and does not always tell.
    assert len({*signed_out.requests, f"/console/{version()}/logo.svg"}) <= 5
    assert len(signed_out.requests) == len(set(signed_out.requests))


def test_the_busiest_page_reloads_in_five_requests(console, api, receiver):
    console.open(f"/callbacks/{register(api, receiver.url(), name='Depot')}", "Depot")
    console.requests.clear()

    console.page.reload()

    console.arrives_at("Depot")
    assert len([path for path in console.requests if not path.endswith(".svg")]) <= 5


@pytest.mark.parametrize("answer", [THROTTLED, {"content_type": "text/javascript", "body": "}"}])
def test_the_page_says_so_when_its_script_fails(signed_out, answer):
    signed_out.page.route("**/console.js", lambda route: route.fulfill(**answer), times=1)

    signed_out.page.reload()

    signed_out.arrives_at("The console could not load")
    signed_out.save_screenshots("unloaded")
    signed_out.faults.clear()
    signed_out.page.reload()
    signed_out.arrives_at("Sign in")


def test_a_throttled_read_is_repeated_and_then_reported(console):
    page = console.page
    console.shows("No callbacks yet")
    page.route("**/callbacks?*", lambda route: route.fulfill(**THROTTLED), times=4)

    page.reload()

    console.arrives_at("This page did not load")
    console.shows("Ringback is busy or unavailable (HTTP 503).")
    console.save_screenshots("unavailable")
    console.click("Try again")
    console.shows("No callbacks yet")
    expect(console.role("button", "Sign out")).to_be_visible()
    assert ["503" in fault for fault in console.faults] == [True] * 4
    console.faults.clear()


def test_a_page_of_an_earlier_release_still_starts(signed_out):
    """Those pages name app.js as a module, and an upgrade can come between a page and its files."""
    script = '<script type="module" src="console/000000000000/app.js"></script>'
    icon = '<link rel="icon" href="console/000000000000/logo.svg">'
    page = {"content_type": "text/html", "body": f"<!doctype html>{icon}{script}"}
    signed_out.page.route("**/console", lambda route: route.fulfill(**page))

    signed_out.page.reload()

    signed_out.arrives_at("Sign in")

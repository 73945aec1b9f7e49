"""The console shows how many calls wait, since when and why."""

import pytest
from playwright.sync_api import expect

from tests.stack.dev import register
from tests.support import events
from tests.support.receiver import eventually

pytestmark = [pytest.mark.browser, pytest.mark.long]


def test_a_paused_callback_s_calls_are_counted_listed_and_followed_out(console, api, receiver):
    path = f"/callbacks/{register(api, receiver.url(), name='Lockers', paused=True)}"
    api.post("/events", json=[events.reply(), events.status("sent"), events.status("read")])
    eventually(lambda: api.get(f"{path}/stats").json()["held"] == 3)

    console.open(path, "Lockers")

    banner = console.page.locator(".backlog")
    expect(banner).to_contain_text("3 calls are waiting, the oldest since")
    expect(banner).to_contain_text("This callback is paused")
    oldest = api.get(f"{path}/stats").json()["oldestHeldAt"]
    expect(banner.locator("time")).to_have_attribute("datetime", oldest)
    console.shows("No call has been tried yet")
    console.click("Show untried calls")
    expect(console.role("table", "Calls").locator("tbody tr")).to_contain_text(
        ["WaitingPaused"] * 3
    )
    console.save_screenshots("waiting")

    console.click("message.reply")
    console.shows("Waiting for its first attempt since")
    console.shows("No attempts")
    console.save_screenshots("waiting-call")
    console.click("Mark as succeeded")
    console.shows("Marked as succeeded, and never sent.")

    console.click("Lockers")
    console.click("Resume")
    expect(banner).to_have_count(0)
    assert len(receiver.wait_for(2)) == 2


@pytest.mark.parametrize(
    ("held", "cause", "words"),
    [
        (1, "rateLimit", ["1 call is waiting, since", "rate limit"]),
        (10_000, "slowReceiver", ["At least 10,000 calls are waiting", "receiver is slow"]),
    ],
)
def test_each_cause_of_waiting_is_put_in_words(console, api, receiver, held, cause, words):
    path = f"/callbacks/{register(api, receiver.url(), name='Lockers')}"
    backlog = {"held": held, "heldBy": cause, "oldestHeldAt": "2026-05-12T08:00:00Z"}
    stats = api.get(f"{path}/stats").json() | backlog
    console.page.route("**/stats?*", lambda route: route.fulfill(json=stats))

    console.open(path, "Lockers")

    for each in words:
        expect(console.page.locator(".backlog")).to_contain_text(each)

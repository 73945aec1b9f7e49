"""Finding, reading and replaying calls in the console.

With RINGBACK_SCREENSHOTS=DIR, pictures of the callback page and the call page are saved there.
"""

import re

import pytest
from playwright.sync_api import expect

from ringback_cli.receiver import Answer
from tests.stack.console.history import FAR_RETRY, attempted
from tests.stack.dev import register, wait_for_success
from tests.support import events
from tests.support.receiver import eventually

pytestmark = [pytest.mark.browser, pytest.mark.long]


def test_calls_are_charted_filtered_and_paged(console, api, receiver):
    receiver.answer(lambda request: 500 if b"undelivered" in request.body else 200)
    callback = register(api, receiver.url(), name="Busy", retriesEnabled=False)
    good = [events.status(id=f"good-{number}") for number in range(21)]
    attempted(api, callback, *good, events.status("undelivered"), events.status("undelivered"))
    console.open(f"/callbacks/{callback}", "Busy")
    rows = console.role("table", "Calls").locator("tbody tr")

    chart = console.role("img", "In the last 24 hours, 21 calls succeeded and 2 failed.")
    expect(chart).to_be_visible()
    expect(rows).to_have_count(20)
    console.save_screenshots("callback")
    console.page.get_by_text("Show as a table").click()
    counts = console.role("table", "Calls over time").locator("td:nth-child(2)")
    assert sum(map(int, counts.all_inner_texts())) == 21

    expect(rows).to_have_count(20)
    console.click("Older")
    console.shows("21 to 23 of 23")
    console.page.reload()
    expect(rows).to_have_count(3)
    console.click("Newer")
    console.shows("1 to 20 of 23")

    for filters, count in [
        ({"Status": "Failed or retrying"}, 2),
        ({"Status": "Any", "Event ID": "good-7"}, 1),
        ({"Event ID": "", "Until": "2020-01-01T00:00"}, 0),
        ({"Until": "", "Since": "2020-01-01T00:00"}, 20),
        ({"Since": "2999-01-01T05:30"}, 0),
    ]:
        console.fill(filters)
        console.click("Filter")
        expect(rows).to_have_count(count)
    console.shows("No calls match")
    assert console.page.url.endswith("since=2999-01-01T00%3A00%3A00.000Z")


def test_a_call_shows_its_exact_request_attempts_and_next_retry(console, api, receiver):
    receiver.answer(Answer(503, b"back at noon"))
    callback = register(api, receiver.url(), retrySchedule=FAR_RETRY)
    [call] = attempted(api, callback, events.price("0.10"))
    path, [sent] = f"/callbacks/{callback}/calls/{call['id']}", receiver.posts()
    console.open(path, "message.price")

    body = console.role("group", "Request body")
    assert body.text_content() == sent.body.decode()
    console.shows(f"webhook-signature: {sent.headers['webhook-signature']}")
    expect(console.role("group", "Response to attempt 1")).to_have_text("back at noon")
    next_retry = console.page.get_by_text("Next retry").locator("time")
    expect(next_retry).to_have_attribute("datetime", api.get(path).json()["nextAttemptAt"])
    console.save_screenshots("call")
    console.click("Indent")
    assert '\n    "price": 0.10' in body.text_content()

    console.click("Replay")
    console.shows("Attempt 2")
    console.click("Mark as succeeded")
    console.shows("Succeeded, with 2 attempts")
    assert api.get(path).json()["nextAttemptAt"] is None


def test_a_range_is_replayed_and_followed_to_its_end(console, api, receiver):
    receiver.answer(500)
    callback = register(api, receiver.url(), name="Outage", retriesEnabled=False)
    calls = attempted(api, callback, *[events.status()] * 3)
    eventually(lambda: api.get(f"/callbacks/{callback}").json()["health"]["status"] == "down")
    receiver.answer(200)
    console.open(f"/callbacks/{callback}", "Outage")
    console.shows("Down since")

    console.click("Replay failed…")
    console.fill({"Until": "2020-01-01T00:00"})
    console.click("Start replay")
    expect(console.field("Until")).to_have_accessible_description(re.compile("before since"))
    console.fill({"Until": ""})
    console.click("Start replay")

    console.shows("Replay finished: 3 calls queued")
    expect(console.role("progressbar", "Replay")).to_have_attribute("value", "1")
    for call in calls:
        assert wait_for_success(api, f"/callbacks/{callback}/calls/{call['id']}")["attempts"] == 2


def test_the_direct_callback_lists_calls_to_a_message_s_own_url(console, api, receiver):
    message = {"to": "447700900456", "messageId": "parcel-88", "callbackUrl": receiver.url()}
    assert api.post("/messages", json=message).status_code == 202
    attempted(api, "direct", events.reply("Ring twice"))

    console.click("Direct calls")
    console.shows("Ring twice")
    expect(console.role("button", "Delete callback")).to_have_count(0)
    console.click("Edit")
    console.fill({"Format": "Sinch"})
    console.click("Save changes")

    console.arrives_at("Direct calls")
    assert api.get("/callbacks/direct").json()["format"] == "sinch"

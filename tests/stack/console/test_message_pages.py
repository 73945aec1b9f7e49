"""Following one message in the console: the search box, the timeline, erasing, and order."""

import pytest
from playwright.sync_api import expect

from tests.stack.console.history import FAR_RETRY, attempted
from tests.stack.dev import register
from tests.support import events
from tests.support.receiver import eventually

pytestmark = [pytest.mark.browser, pytest.mark.long]


def test_a_message_s_timeline_has_each_event_receiver_and_outcome(console, api, receiver):
    receiver.answer(503, path="/crm")
    shop = register(api, receiver.url(), name="Shop")
    crm = register(api, receiver.url("/crm"), name="CRM", retrySchedule=FAR_RETRY)
    batch = [events.status("sent"), events.status(id="evt-7"), events.reply()]
    batch = [e | {"occurredAt": f"2026-05-12T08:0{n}:00Z"} for n, e in enumerate(batch)][::-1]
    calls = attempted(api, shop, *batch, events.status(messageId="another"))
    eventually(lambda: len(api.get(f"/callbacks/{crm}/calls").json().get("calls", [])) == 4)

    console.search(" parcel-88 ")

    console.arrives_at("Message")
    timeline = console.role("list", "Events")
    expect(timeline.get_by_role("heading")).to_have_text(
        ["message.status.sent", "message.status.delivered", "message.reply"]
    )
    expect(console.role("table", "Calls of message.reply").locator("tbody tr")).to_contain_text(
        ["CRMRetrying503", "ShopSucceeded200"]
    )
    console.shows("Leave it with the neighbour")
    console.save_screenshots("message")

    console.search("evt-7")
    console.arrives_at("Event")
    expect(timeline.locator(".row-link")).to_have_text(["CRM", "Shop"])
    console.save_screenshots("event")
    [call] = [each for each in calls if each["eventId"] == "evt-7"]
    console.search(call["id"])
    console.arrives_at("message.status.delivered")
    assert console.page.url.endswith(f"#/callbacks/{shop}/calls/{call['id']}")
    for unknown in ("x" * 500, "..", "parcel-8"):
        console.search(unknown)
        expect(console.page.locator(".empty code")).to_have_text(unknown)
    console.shows("Nothing found")
    console.save_screenshots("nothing-found")


def test_a_long_timeline_is_read_a_page_at_a_time(console, api, receiver):
    attempted(
        api, register(api, receiver.url()), *map(events.status, ("sent", "delivered", "read"))
    )
    console.page.route(
        "**/calls?*limit=100",
        lambda route: route.continue_(url=route.request.url.replace("limit=100", "limit=2")),
    )
    console.open("/messages/parcel-88", "Message")
    shown = console.role("list", "Events").get_by_role("heading")
    expect(shown).to_have_count(2)

    console.click("Show later calls")

    expect(shown).to_contain_text(["sent", "delivered", "read"])
    expect(console.role("button", "Show later calls")).to_have_count(0)


def test_a_search_says_when_the_stack_keeps_no_index_of_messages(console):
    refusal = {"status": 400, "json": {"errorDetail": "this stack's MessageIndex is disabled"}}
    console.page.route("**/calls?messageId=*", lambda route: route.fulfill(**refusal))

    console.search("parcel-88")

    console.shows("No event or call has the ID")
    console.shows("This stack's MessageIndex is disabled.")


def test_a_message_of_any_id_is_found_and_erased(console, api, receiver):
    message_id = "<b>wamid/+1 50%&x=?#é</b>"
    callback = register(api, receiver.url())
    attempted(api, callback, events.status(messageId=message_id), events.status(messageId="kept"))

    def listed():
        return [
            call["messageId"] for call in api.get(f"/callbacks/{callback}/calls").json()["calls"]
        ]

    console.search(message_id)
    console.arrives_at("Message")
    console.page.reload()
    console.shows("message.status.delivered")
    console.click("Erase message")
    expect(console.page.get_by_role("dialog")).to_contain_text(message_id)
    console.save_screenshots("erase")
    console.click("Erase")

    console.shows("Erasing the message")
    eventually(lambda: listed() == ["kept"])
    console.search(message_id)
    console.shows("Nothing found")


def test_a_callback_is_put_in_order_and_shows_the_status_that_it_skipped(console, api, receiver):
    callback = register(api, receiver.url(), name="Ordered")
    console.open(f"/callbacks/{callback}/edit", "Edit callback")
    console.fill({"Order of statuses": "In order"})
    console.click("Save changes")
    console.shows("Kept in order")

    def is_skipped():
        """The functions take a moment to see an edit, so an early message may go unordered."""
        message = {"messageId": f"parcel-{len(receiver.posts())}"}
        for status in ("read", "sent"):
            [call] = api.post("/events", json=events.status(status, **message)).json()["events"][0][
                "calls"
            ]
            path = f"/callbacks/{callback}/calls/{call['id']}"
            ended = eventually(
                lambda path=path: {api.get(path).json().get("status")} & {"SUCCESS", "SKIPPED"}
            )
        return ended == {"SKIPPED"}

    eventually(is_skipped)

    console.fill({"Status": "Skipped"})
    console.click("Filter")
    expect(console.role("table", "Calls").locator("tbody tr")).to_contain_text(["Skipped"])
    console.click("message.status.sent")
    console.shows("Skipped: a later status")
    expect(console.role("button", "Replay")).to_have_count(0)
    console.save_screenshots("skipped-call")
    console.role("region", "Event").get_by_role("link").click()
    console.shows("A later status overtook it")
    console.save_screenshots("message-skipped")

"""What holds throughout the console: text stays text, pages fit, and a keyboard is enough."""

import pytest
from playwright.sync_api import expect

from ringback.samples import SAMPLES
from ringback_cli.receiver import Answer
from tests.stack.console.history import FAR_RETRY, attempted
from tests.stack.dev import register
from tests.support import events

pytestmark = [pytest.mark.browser, pytest.mark.long]

HOSTILE = "<img src=x onerror=alert(1)></td><script>alert(2)</script>&amp;\"'${3}"


@pytest.mark.parametrize("width", [320, 1280])
def test_hostile_text_stays_text_and_inside_the_window(console, api, receiver, width):
    text = HOSTILE + "W" * 120
    receiver.answer(Answer(500, text.encode(), {"Content-Type": "text/html"}))
    url = receiver.url(f"/hook?long={'w' * 300}")
    callback = register(api, url, name=text, retrySchedule=FAR_RETRY)
    [call] = attempted(api, callback, events.reply(text, id=text, contact={"name": text}))
    path, page = f"/callbacks/{callback}", console.page
    page.set_viewport_size({"width": width, "height": 700})

    def holds(*places):
        for place in places:
            expect(place).to_contain_text(text)
        assert page.locator("main, dialog").locator("img, script").count() == 0
        assert console.overflow() == 0

    page.reload()
    holds(console.role("table", "Callbacks"))
    console.open(path, text)
    holds(console.role("table", "Calls"))
    console.click("Delete callback")
    holds(page.get_by_role("dialog"))
    console.open(f"{path}/calls/{call['id']}", "message.reply")
    holds(console.role("region", "Event"), console.role("group", "Response to attempt 1"))
    console.search(text)
    console.arrives_at("Event")
    holds(console.role("list", "Events"))
    console.open(f"{path}/edit", "Edit callback")
    expect(console.field("Name")).to_have_value(text)
    console.fill({"Email for failure notices": "<script>alert(4)</script>"})
    console.click("Save changes")
    console.shows("'<script>alert(4)</script>' is not")
    holds(console.role("navigation", "Breadcrumb"))


def test_the_keyboard_alone_goes_from_signing_in_to_a_test_call(signed_out, api, receiver):
    console, keyboard = signed_out, signed_out.page.keyboard
    heading = console.page.get_by_role("heading", level=1)
    expect(console.field("API key")).to_be_focused()
    keyboard.type(api.headers["x-api-key"] + "\n")

    console.press("link", "Add a callback")
    console.arrives_at("Add a callback")
    expect(heading).to_be_focused()
    for label, typed in [("Name", "By keys"), ("URL", receiver.url() + "\n")]:
        console.tab_to(console.field(label))
        keyboard.type(typed)
    console.arrives_at("By keys")
    expect(console.page.locator("#notices")).to_have_attribute("role", "status")

    console.press("button", "Send test event")
    expect(console.field("Event")).to_be_focused()
    expect(console.field("Event").locator("option")).to_have_count(1 + len(SAMPLES))
    keyboard.press("Escape")
    expect(console.role("button", "Send test event")).to_be_focused()
    keyboard.press("Enter")
    keyboard.press("ArrowDown")
    console.press("button", "Send")

    console.shows("Succeeded, with 1 attempt.")
    expect(heading).to_be_focused()
    assert b"message.reply" in receiver.posts()[0].body

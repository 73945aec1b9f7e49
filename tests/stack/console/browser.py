"""Headless Chromium, which can reach nothing but loopback, and a user of the console in it."""

import copy
import os
import re
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.support.prerequisites import CHROMIUM
from tests.support.receiver import PATIENCE

_ARGUMENTS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation", (event) =>
    console.error(`violated ${event.violatedDirective}`))"""
# Chromium logs each refusal by the API as an error, though the console handles it.
_REFUSAL = re.compile(r"Failed to load resource: the server responded with a status of 4\d\d")
_OUTER_SITE = re.compile(r"http://\w+\.test:")
_SCREENS = {"desktop": {"width": 1280, "height": 800}, "phone": {"width": 390, "height": 844}}

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def running_chromium():
    """Gives a window, whose tabs share nothing that the console stores."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_ARGUMENTS)
        window = browser.new_context(locale="en-GB", timezone_id="Asia/Kolkata")
        # This tab keeps the window open, and a new window costs more than most tests.
        window.new_page()
        yield window


class Console:
    """One tab. `faults` gathers script errors, policy violations and requests to other origins.

    `view` is where the console is: the page itself, or a frame in it.
    """

    def __init__(self, context, url):
        self.url, self.faults, self.requests = url, [], []
        self.page = self.view = page = context.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.add_init_script(_REPORT_VIOLATIONS)
        page.on("console", self._note_message)
        page.on("pageerror", self.faults.append)
        page.on("dialog", self.faults.append)
        page.on("request", self._note_request)
        page.goto(f"{url}/console")

    def _note_request(self, sent):
        if sent.url.startswith(self.url):
            self.requests.append(sent.url.removeprefix(self.url))
        elif not _OUTER_SITE.match(sent.url):
            self.faults.append(sent.url)

    def _note_message(self, message):
        refused = _REFUSAL.match(message.text) and "/console" not in message.location["url"]
        if message.type in ("error", "warning") and not refused:
            self.faults.append(f"{message.text} at {message.location['url']}")

    def sign_in(self, api, account=""):
        self.fill({"API key": api.headers["x-api-key"], "Account (optional)": account})
        self.click("Sign in")
        expect(self.role("button", "Sign out")).to_be_visible()

    def open(self, path, heading):
        self.page.goto(f"{self.url}/console#{path}")
        self.arrives_at(heading)

    def in_frame(self, name):
        framed = copy.copy(self)
        framed.view = self.page.locator(f"iframe[name={name}]").element_handle().content_frame()
        return framed

    def search(self, text):
        self.view.get_by_role("searchbox").fill(text)
        self.view.get_by_role("searchbox").press("Enter")

    def arrives_at(self, heading):
        expect(self.view.get_by_role("heading", level=1)).to_have_text(heading)

    def role(self, role, name):
        return self.view.get_by_role(role, name=name, exact=True)

    def field(self, label):
        dialog = self.view.get_by_role("dialog")
        return (dialog if dialog.count() else self.view).get_by_label(label, exact=True)

    def fill(self, values):
        for label, value in values.items():
            field = self.field(label)
            if field.evaluate("element => element.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def click(self, name):
        self.role("button", name).or_(self.role("link", name)).click()

    def shows(self, text):
        expect(self.view.get_by_text(text).filter(visible=True).first).to_be_visible()

    def tab_to(self, control):
        expect(control).to_be_visible()
        for _ in range(80):
            if control.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the Tab key never reaches {control}")

    def press(self, role, name):
        """Uses a control with the keyboard alone."""
        self.tab_to(self.role(role, name))
        self.page.keyboard.press("Enter")

    def save_screenshots(self, name):
        """Saves NAME-desktop.png and NAME-phone.png, if RINGBACK_SCREENSHOTS names a directory."""
        if not (directory := os.environ.get("RINGBACK_SCREENSHOTS")):
            return
        before = self.page.viewport_size
        for screen, size in _SCREENS.items():
            self.page.set_viewport_size(size)
            # Hiding the caret would restyle the page, under a policy that forbids inline styles.
            self.page.screenshot(
                path=Path(directory, f"{name}-{screen}.png"), full_page=True, caret="initial"
            )
        self.page.set_viewport_size(before)

    def overflow(self):
        """The pixels by which the page, or a dialog on it, scrolls sideways."""
        return self.view.locator("html, dialog").evaluate_all(
            "all => Math.max(...all.map(each => each.scrollWidth - each.clientWidth))"
        )

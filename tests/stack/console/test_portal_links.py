"""A platform's customer comes by a link, in a tab of their own or in the platform's frame."""

import pytest
from playwright.sync_api import expect

from tests.stack.console.history import attempted
from tests.stack.console.portal import BLOCK_STORAGE, running_portal
from tests.stack.dev import register
from tests.support import events
from tests.support.receiver import eventually

pytestmark = [pytest.mark.browser, pytest.mark.long]


@pytest.fixture
def portal():
    with running_portal() as address:
        yield address


@pytest.fixture
def customer(stack, receiver):
    """Makes an account with one callback of this name, and returns the account's client."""

    def make(name):
        register(api := stack.new_account(), receiver.url(), name=name)
        return api

    return make


@pytest.fixture
def link(admin):
    def make(api, **body):
        account = api.get("/key").json()["account"]
        made = admin.post(f"/accounts/{account}/portal-links", json=body).raise_for_status()
        return made.json() | {"path": f"/accounts/{account}/portal-links/{made.json()['id']}"}

    return make


def test_a_link_works_in_a_frame_with_no_storage(signed_out, portal, customer, link):
    page, api = signed_out.page, customer("Parcels")
    page.add_init_script(BLOCK_STORAGE)
    given = link(api)
    signed_out.requests.clear()

    page.goto(portal("portal.test", console=given["url"]))

    console = signed_out.in_frame("console")
    console.shows("Parcels")
    # The fifth is the logo, which the browser may also be fetching as the last page's icon.
    assert len([path for path in console.requests if not path.endswith("logo.svg")]) <= 4
    assert given["token"] not in console.view.evaluate("location.href") + str(console.requests)
    expect(console.role("button", "Sign out")).to_have_count(0)
    console.click("Parcels")
    console.click("Pause")
    console.shows("This callback is paused")
    with console.view.expect_navigation():
        console.view.evaluate("location.reload()")
    console.arrives_at("Parcels")
    console.save_screenshots("frame")


def test_a_framed_link_is_followed_to_its_expiry_and_renewed(signed_out, portal, customer, link):
    page, api = signed_out.page, customer("Parcels")
    page.add_init_script(BLOCK_STORAGE)
    # On a busy machine, a short link can run out before its first page is shown.
    for seconds in (4, 16, 64):
        address = portal("portal.test", console=link(api, expiresIn=seconds)["url"])
        page.goto(address)
        console = signed_out.in_frame("console")
        if (first := console.view.get_by_role("heading", level=1).inner_text()) == "Callbacks":
            break
    assert first == "Callbacks"

    console.arrives_at("This link has expired")

    assert "Parcels" not in console.view.content()
    console.save_screenshots("frame-expired")
    page.goto(address)
    console = signed_out.in_frame("console")
    console.arrives_at("This link has expired")
    page.locator("iframe").evaluate("(frame, url) => { frame.src = url; }", link(api)["url"])
    console.shows("Parcels")


def test_two_frames_on_one_page_keep_to_their_own_accounts(signed_out, portal, customer, link):
    links = {name: link(customer(name))["url"] for name in ("North", "South")}
    signed_out.page.goto(portal("portal.test", **links))
    frames = {name: signed_out.in_frame(name) for name in links}
    for name, console in frames.items():
        console.shows(name)

    for name, console in frames.items():
        with console.view.expect_navigation():
            console.view.evaluate("location.reload()")
        expect(console.view.locator(".row-link")).to_have_text([name])


def test_no_other_site_can_frame_the_console(signed_out, portal, customer, link):
    page = signed_out.page
    with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
        page.goto(portal("stranger.test", console=link(customer("Parcels"))["url"]))
    page.close()

    assert any("frame-ancestors" in fault for fault in signed_out.faults)
    assert "/key" not in signed_out.requests
    signed_out.faults.clear()


def test_a_link_takes_the_place_of_a_key_and_never_falls_back_to_it(
    signed_out, stack, admin, customer, link
):
    console, page, given = signed_out, signed_out.page, link(customer("Theirs"))
    mine = customer("Mine").get("/key").json()["account"]
    console.sign_in(stack.new_account(platform=True), mine)
    console.shows("Mine")

    page.goto(given["url"])

    console.shows("Theirs")
    assert page.url == f"{stack.url}/console#/"
    admin.delete(given["path"]).raise_for_status()

    def has_ended():
        page.reload()
        return page.get_by_role("heading", level=1).inner_text() != "Callbacks"

    eventually(has_ended)
    page.reload()
    console.arrives_at("This link has been revoked")
    console.save_screenshots("revoked")
    assert "rb_" not in page.evaluate("JSON.stringify(sessionStorage)")
    console.click("Sign in with a key")
    console.arrives_at("Sign in")


@pytest.mark.parametrize("token", ["", "nonsense", "%E2%98%83"])
def test_a_broken_link_says_so_and_does_not_show_the_earlier_account(console, token):
    console.page.goto(f"{console.url}/console#token={token}")

    console.arrives_at("This link is not valid")


def test_a_read_only_link_offers_no_change_and_no_secret(signed_out, api, receiver, link):
    console, callback = signed_out, register(api, receiver.url(), name="Parcels")
    attempted(api, callback, events.status())

    def offers(*names):
        expect(console.page.locator("main").locator("button, .button")).to_have_text(list(names))

    console.page.goto(link(api, readOnly=True)["url"])

    console.shows("Read-only")
    offers()
    console.click("Parcels")
    offers("Refresh", "Filter", "Clear")
    console.save_screenshots("read-only")
    console.click("message.status.delivered")
    offers("Indent", "Copy")
    console.click("parcel-88")
    offers("Refresh")
    console.open(f"/callbacks/{callback}/edit", "Read-only access")
    console.save_screenshots("forbidden")
    console.open("/accounts", "Not allowed")


def test_an_admin_lists_the_accounts_and_opens_one(signed_out, admin, customer):
    console, name = signed_out, customer("Parcels").get("/key").json()["account"]
    admin.put(f"/accounts/{name}", json={"numbers": ["+447700900771"], "retentionDays": 7})

    console.sign_in(admin)

    console.arrives_at("Accounts")
    console.save_screenshots("accounts")
    expect(console.role("link", "Callbacks")).to_have_count(0)
    console.fill({"Name contains": name})
    console.click("Filter")
    console.shows("1 to 1 of 1")
    expect(console.page.get_by_role("row", name=name)).to_contain_text("7 days")
    console.click(f"Open {name}")
    console.click("Parcels")
    console.page.reload()
    console.arrives_at("Parcels")
    console.save_screenshots("opened-account")
    console.click("Accounts")
    console.arrives_at("Accounts")

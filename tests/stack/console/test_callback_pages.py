"""Adding, editing and controlling a callback in the console."""

import re
from base64 import b64encode
from urllib.parse import parse_qsl

import pytest
from playwright.sync_api import expect
from standardwebhooks import Webhook
from twilio.request_validator import RequestValidator

from ringback.formats import FORMATS
from ringback_cli.receiver import Answer, handshake_answer, receiving
from tests.stack.dev import publish, register

pytestmark = [pytest.mark.browser, pytest.mark.long]


def test_the_form_shows_only_the_options_of_the_chosen_format(console, api, receiver):
    console.click("Add a callback")
    offered = console.field("Format").locator("option")
    expect(offered).to_have_count(len(FORMATS))
    assert set(offered.evaluate_all("all => all.map(each => each.value)")) == set(FORMATS)
    expect(console.field("Time zone")).to_be_hidden()

    console.fill({"Format": "Whispir", "Time zone": "Europe/Oslo"})
    expect(console.field("Traffic center ID")).to_be_hidden()
    console.fill({"Format": "Revicom", "Traffic center ID": "9007199254740993"})
    console.field("Price").check()
    console.fill({"Name": "Tariffs", "URL": receiver.url(), "Retry schedule": "5, 60"})
    console.click("Add callback")

    console.arrives_at("Tariffs")
    console.shows("No calls yet")
    [made] = api.get("/callbacks").json()["callbacks"]
    assert (made["format"], made["timeZone"], made["retrySchedule"]) == ("revicom", "UTC", [5, 60])
    assert made["callbackEvents"] == ["delivered", "price"]
    assert made["trafficCenterId"] == 9007199254740993


def test_each_format_s_own_fields_come_from_the_registry(console):
    console.open("/callbacks/new", "Add a callback")

    for dialect in FORMATS.values():
        console.fill({"Format": dialect.label})
        expect(console.field("Format")).to_have_accessible_description(dialect.about)
        own = console.page.get_by_role("group", name=re.compile(" options$"))
        labels = [option.label for option in dialect.options]
        expect(own.locator(".field > :first-child")).to_have_text(labels)


def test_a_vendor_s_secret_is_kept_through_a_change_of_format_and_signs(console, api):
    requests = []

    def respond(request):
        requests.append(request)
        return handshake_answer(request) if request.method == "GET" else Answer(200)

    with receiving(respond) as url:
        console.open("/callbacks/new", "Add a callback")
        console.fill({"Name": "Chat", "URL": f"{url}/hook", "Format": "WhatsApp Cloud API"})
        console.fill({"App secret": "s3cret-41", "Verify token": "open-sesame"})
        console.save_screenshots("form-whatsapp")
        console.click("Add callback")
        console.arrives_at("Chat")
        assert "hub.verify_token=open-sesame" in requests[0].target

        console.click("Edit")
        console.arrives_at("Edit callback")
        console.fill({"Format": "Twilio", "Account SID": "AC" + "7" * 32})
        expect(console.field("Auth token")).to_have_value("********")
        console.save_screenshots("form-twilio")
        console.click("Save changes")
        console.click("Send test event")
        console.click("Send")
        console.shows("Succeeded, with 1 attempt.")

    sent = requests[-1]
    fields = dict(parse_qsl(sent.body.decode(), keep_blank_values=True))
    assert fields["AccountSid"] == "AC" + "7" * 32
    signature = sent.headers["X-Twilio-Signature"]
    assert RequestValidator("s3cret-41").validate(f"{url}/hook", fields, signature)


def test_each_objection_of_the_api_stands_by_its_field(console, api, receiver):
    register(api, receiver.url(), name="Taken")
    console.open("/callbacks/new", "Add a callback")

    def objects(label, cause):
        expect(console.field(label)).to_have_accessible_description(re.compile(cause))
        expect(console.field(label)).to_have_attribute("aria-invalid", "true")

    console.click("Add callback")
    objects("Name", "This is required")

    console.fill({"Name": "Taken", "URL": receiver.url(), "Authentication": "Bearer token"})
    console.fill({"Event types": "message.status.red", "Success codes": "200, 99"})
    console.click("Add callback")
    objects("Event types", "did you mean 'message.status.read'")
    objects("Key", "Is required")
    objects("Success codes", "Item 2: .* 200")
    expect(console.field("Event types")).to_be_focused()

    console.fill({"Event types": "", "Success codes": "", "Authentication": "None"})
    console.click("Add callback")
    objects("Name", "already exists")
    expect(console.field("Event types")).not_to_have_attribute("aria-invalid", "true")


def test_masked_secrets_outlive_an_edit(console, api, receiver):
    auth, headers = {"type": "bearertoken", "key": "tok-5521"}, {"X-Depot": "north-9"}
    callback = register(api, receiver.url("/hook?token=url-7730"), auth=auth, headers=headers)
    console.open(f"/callbacks/{callback}/edit", "Edit callback")
    expect(console.field("Key")).to_have_value("********")

    console.fill({"Name": "Depot", "URL": console.field("URL").input_value() + "&v=2"})
    console.click("Add a header")
    console.field("Header name").last.fill("X-Shift")
    console.field("Header value").last.fill("late")
    console.click("Save changes")
    console.arrives_at("Depot")
    console.click("Send test event")
    console.click("Send")

    [sent] = receiver.wait_for()
    assert sent.target == "/hook?token=url-7730&v=2"
    assert sent.headers["Authorization"] == "Bearer tok-5521"
    assert (sent.headers["X-Depot"], sent.headers["X-Shift"]) == ("north-9", "late")


def test_a_callback_is_paused_resumed_and_deleted(console, api, receiver):
    path = f"/callbacks/{register(api, receiver.url(), name='Lockers')}"
    console.open(path, "Lockers")

    console.click("Pause")
    console.shows("This callback is paused")
    assert api.get(path).json()["paused"] is True
    console.open("/", "Callbacks")
    expect(console.page.get_by_role("row", name="Lockers")).to_contain_text("Paused")

    console.click("Lockers")
    console.click("Resume")
    console.shows("Resumed the callback")
    assert api.get(path).json()["paused"] is False

    console.click("Delete callback")
    console.click("Delete")
    console.shows("No callbacks yet")
    console.open(path, "Not found")


def test_a_receiver_s_own_secret_is_brought_along_and_rotated_to(console, api, receiver):
    first, second = (f"whsec_{b64encode(bytes([n]) * 24).decode()}" for n in (1, 2))
    console.open("/callbacks/new", "Add a callback")
    console.fill({"Name": "Moved", "URL": receiver.url(), "Signing secret": "hunter2"})
    console.click("Add callback")
    expect(console.field("Signing secret")).to_have_attribute("aria-invalid", "true")

    console.fill({"Signing secret": first})
    console.click("Add callback")
    console.arrives_at("Moved")
    console.click("Rotate")
    expect(console.role("button", "Cancel")).to_be_focused()
    console.fill({"New secret": second})
    console.save_screenshots("rotate")
    console.click("Rotate secret")
    console.shows("Rotated the secret")
    publish(api)

    [sent] = receiver.wait_for()
    for secret in (first, second):
        Webhook(secret).verify(sent.body, dict(sent.headers))


def test_the_secret_is_revealed_and_its_successor_signs(console, api, receiver):
    path = f"/callbacks/{register(api, receiver.url(), name='Signed')}"
    first = api.get(f"{path}/secret").json()["secret"]
    console.open(path, "Signed")
    assert first not in console.page.content()

    console.click("Reveal")
    console.shows(first)
    console.click("Rotate")
    console.click("Rotate secret")
    console.shows("Rotated the secret")
    second = console.page.get_by_text("whsec_").inner_text()
    publish(api)

    [sent] = receiver.wait_for()
    assert second != first
    Webhook(second).verify(sent.body, dict(sent.headers))

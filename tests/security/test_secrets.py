"""Receivers' secrets reach the receiver, and nobody else."""

from base64 import b64encode

import pytest
from cryptography.exceptions import InvalidTag

from ringback.models.callback import Callback
from tests.security.conftest import MESSAGE_URL, SECRETS
from tests.support import events
from tests.support.mocked_aws import aws_client

MASK = "********"
BASIC = [b64encode(pair).decode() for pair in (b"ops:pa/ss-SECRET", b"app:message-SECRET")]


def secret_parts(post):
    return post.url, *(post.headers.get(name) for name in ("Authorization", "X-Tenant", "X-Proof"))


def test_secrets_are_absent_from_all_that_is_stored_queued_mailed_logged_or_shown(
    world, watch, capsys, busy_day
):
    signing = [secret.removeprefix("whsec_") for secret in busy_day]
    places = {
        "items": str(list(watch.written())),
        "logs": str(capsys.readouterr()),
        "answers": str([answer for path, answer in watch.answers if "/secret" not in path]),
        **{
            service: str([call for call in watch.calls if call.service == service])
            for service in ("dynamodb", "sqs", "stepfunctions", "ses", "kms")
        },
    }

    for place, text in places.items():
        assert len(text) > 200, f"nothing went to {place}"
        assert [each for each in ("SECRET", *BASIC, *signing) if each in text] == [], place
    assert all(f"token={MASK}" in places[place] for place in ("items", "answers", "ses"))
    assert secret_parts(world.receiver("shop.test").posts[0]) == (
        "https://shop.test/hook?shop=7&token=query-SECRET&auth=auth%2Fkey%20SECRET",
        f"Basic {BASIC[0]}",
        *SECRETS["headers"].values(),
    )
    assert {secret_parts(post) for post in world.receiver("app.test").posts} == {
        (f"https://app.test/{path}?api_key=message-query-SECRET", f"Basic {BASIC[1]}", None, None)
        for path in ("in", "status")
    }


@pytest.mark.parametrize(
    "fault",
    [
        {"url": SECRETS["url"].replace("shop.test", "10.4.5.6")},
        {"url": SECRETS["url"].replace("%2F", "/")},
        {"url": SECRETS["url"].replace("https", "ftp")},
        {"url": SECRETS["url"] + "x" * 5000},
        {"url": [SECRETS["url"]]},
        {"format": "whispir"},
        {"auth": "Bearer SECRET"},
        {"auth": {"type": "bearertoken", "key": "two\nSECRET"}},
        {"auth": {"type": "bearer-tokn", "key": "SECRET"}},
        {"headers": {"X-Tenant": "two\nSECRET"}},
        {"headers": {"Host": "SECRET"}},
        {"headers": {"Authorization: Bearer SECRET": ""}},
        {"headers": ["X-Tenant: SECRET"]},
    ],
)
def test_a_refusal_repeats_no_secret(world, capsys, fault):
    world.receiver("shop.test").check_answer = 401
    callback = {"name": "shop", "format": "standard"} | SECRETS | fault

    refusal = world.api.post("/callbacks", json=callback)

    assert refusal.status_code in (400, 422)
    assert "SECRET" not in refusal.text + str(capsys.readouterr())


def test_a_sealed_value_opens_only_through_kms_and_for_its_own_account(world, monkeypatch):
    registered = world.register(**SECRETS)
    sealed = world.services.table.get(Callback, Callback.key_of("harbour", registered.id)).sealed

    assert b"header-SECRET" in world.services.vault.open(sealed, account="harbour")
    with pytest.raises(InvalidTag):
        world.services.vault.open(sealed, account="wharf")

    del world.services.vault
    monkeypatch.setattr(aws_client("kms"), "decrypt", lambda **_: {"Plaintext": bytes(32)})
    with pytest.raises(InvalidTag):
        world.services.vault.open(sealed, account="harbour")


@pytest.mark.parametrize("syntax", ["json", "xml"])
def test_a_callback_that_is_read_and_sent_back_keeps_its_secrets(world, syntax):
    callback = world.register(**SECRETS)
    world.deliver(events.reply())
    types = dict.fromkeys(("Accept", "Content-Type"), f"application/{syntax}")
    shown, signing = world.api.get(callback.path, headers=types), callback.read("/secret")

    assert world.api.put(callback.path, content=shown.content, headers=types).status_code == 204
    world.deliver(events.reply())

    assert shown.text.count(MASK) == 5
    assert secret_parts(callback.posts[1]) == secret_parts(callback.posts[0])
    assert (callback.read(), callback.read("/secret")) == (callback.view, signing)


def test_one_secret_can_change_while_the_masked_ones_stay(world):
    callback = world.register(url="https://shop.test/?key=a1&key=b2", headers=SECRETS["headers"])

    callback.change(
        url=f"https://shop.test/v2?key=new&key={MASK}", headers={"X-Tenant": "new", "X-Proof": MASK}
    )
    world.deliver(events.reply())

    expected = ("https://shop.test/v2?key=new&key=b2", None, "new", "Token proof/SECRET")
    assert secret_parts(callback.posts[0]) == expected


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"url": f"https://{MASK}@shop.test/"}, "url"),
        ({"url": f"https://shop.test/?token={MASK}"}, "url"),
        ({"headers": {"X-Other": MASK}}, "headers.X-Other"),
        ({"auth": {"type": "httpheader", "key": MASK}}, "auth.key"),
    ],
)
def test_a_mask_with_no_fitting_secret_behind_it_is_refused(world, change, field):
    callback = world.register(auth={"type": "querystring", "key": "fit for a URL only: é"})

    refusal = world.api.patch(callback.path, json=change)

    assert refusal.status_code == 422
    assert refusal.json()["errorDetail"].startswith(f"{field}: ")


def test_the_built_in_callbacks_secrets_never_go_to_a_messages_url(world):
    own = {"auth": SECRETS["auth"], "headers": SECRETS["headers"]}
    assert world.api.patch("/callbacks/direct", json=own).status_code == 204
    world.post_message(to="447700900456", messageId="parcel-88", callbackUrl=MESSAGE_URL)

    world.deliver(events.reply())

    [post] = world.receiver("app.test").posts
    assert "auth" not in post.query and "X-Tenant" not in post.headers

"""Keys and portal links that an admin makes."""

import pytest

from ringback.accounts import keys, records
from ringback.aws.index import Span
from ringback.clock import DAY, HOUR, iso
from ringback.models.account import ALL_KEYS, ApiKey
from tests.support.faults import failing, printed
from tests.support.holders import holder
from tests.support.refusals import assert_refused, nothing_stored
from tests.support.template import API_URL
from tests.support.world import START


def state(api):
    answer = api.get("/key")
    return "works" if answer.is_success else answer.headers["Ringback-Key-Status"]


def test_a_key_is_shown_once_listed_without_its_secret_and_revoked(world, admin):
    path = "/accounts/harbour/keys"
    world.run(1)
    made = admin.post(path, json={"scopes": "Publish"}).json()
    api = holder(world, made.pop("key"))
    older, newer = admin.get(path).json()["keys"]

    assert (older["scopes"], newer) == (["publish", "manage"], made)
    assert api.get("/key").json() == {
        "id": made["id"],
        "account": "harbour",
        "scopes": ["publish"],
        "platform": False,
        "portalLink": False,
        "createdAt": iso(START + 1),
        "expiresAt": None,
    }
    for key in (older, newer, newer):
        assert admin.delete(f"{path}/{key['id']}").status_code == 204
    assert (state(api), state(world.api)) == ("revoked", "revoked")
    assert admin.get(path).json()["keys"] == []


@pytest.mark.parametrize("cache", [0, 60])
def test_a_key_and_a_link_end_on_the_second(make_world, cache):
    world = make_world(CacheSeconds=cache)
    admin = world.client("ops", ["admin"])
    key = admin.post("/accounts/harbour/keys", json={"expiresAt": iso(START + 30)}).json()
    link = admin.post("/accounts/harbour/portal-links", json={"expiresIn": 30}).json()
    apis = [holder(world, key["key"]), holder(world, link["token"])]

    world.run(29)
    assert [state(api) for api in apis] == ["works", "works"]
    world.run(1)
    assert [state(api) for api in apis] == ["expired", "expired"]
    assert_refused(apis[1].get("/callbacks"), 403, "expired", link["expiresAt"])
    assert keys.find(world.services.table, key["key"]) is None


def test_a_link_lasts_an_hour_and_has_its_token_in_the_fragment(world, admin, acme):
    link = admin.post(f"{acme}/portal-links").json()
    own = holder(world, link["token"]).get("/key").json()

    assert link["url"] == f"{API_URL}/console#token={link['token']}"
    assert link["expiresAt"] == own["expiresAt"] == iso(START + HOUR)
    assert (own["account"], own["scopes"], own["portalLink"]) == ("acme", ["manage"], True)


def test_a_link_that_the_table_has_dropped_still_says_that_it_expired(world, admin, acme):
    link = admin.post(f"{acme}/portal-links").json()
    stored = keys.stored(world.services.table, link["token"])
    world.services.table.erase(stored.key)

    assert stored.expires == START + HOUR
    assert state(holder(world, link["token"])) == "expired"
    assert state(holder(world, "rb_" + "0" * 48)) == "unknown"


def test_only_links_that_work_are_listed_and_never_among_the_keys(world, admin, acme):
    path = f"{acme}/portal-links"
    _, revoked, live = (admin.post(path, json={"expiresIn": n}).json() for n in (5, 50, 7 * DAY))
    admin.delete(f"{path}/{revoked['id']}")
    world.run(5)
    page = admin.get(path)

    assert page.json()["status"] == "1 to 1 of 1"
    assert page.json()["portalLinks"][0]["id"] == live["id"]
    assert live["token"] not in page.text
    assert state(holder(world, revoked["token"])) == "revoked"
    assert admin.get(f"{acme}/keys").json()["keys"] == []
    assert {key.account for key in keys.listed(world.services.table)} == {"harbour", "ops"}


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        *(("keys", "scopes", value) for value in (["admin"], "manage, ADMIN", [], ["platform"], 7)),
        *(("keys", "expiresAt", value) for value in (iso(START), "soon", 3600, True)),
        ("keys", "platform", True),
        ("keys", "account", "harbour"),
        *(("portal-links", "expiresIn", value) for value in (0, -5, 7 * DAY + 1, "1h", True)),
        ("portal-links", "readOnly", "perhaps"),
        ("portal-links", "readonly", True),
        ("portal-links", "scopes", ["admin"]),
    ],
)
def test_a_wrong_field_is_named_and_makes_no_key(world, admin, acme, kind, field, value):
    with nothing_stored(world):
        assert_refused(admin.post(f"{acme}/{kind}", json={field: value}), 422, field)


@pytest.mark.parametrize("kind", ["keys", "portal-links"])
def test_a_misspelt_account_gets_no_key(world, admin, kind):
    with nothing_stored(world):
        assert_refused(admin.post(f"/accounts/harbor/{kind}"), 404, "harbor")


def test_older_command_lines_meet_no_key_that_they_would_misread(world, admin, acme):
    table = world.services.table
    admin.post(f"{acme}/keys"), admin.post(f"{acme}/portal-links")
    keys.create(table, "acme", now=START, expires_at=START + DAY)

    [entry] = table.listed.entries(Span([ALL_KEYS]))

    assert table.get(ApiKey, entry.key).account == "harbour"
    assert len(keys.listed(table)) == 4


def test_a_key_that_is_sent_in_place_of_its_id_is_not_repeated(world, admin, acme, capsys):
    secret = admin.post(f"{acme}/keys").json()["key"]

    answer = admin.delete(f"{acme}/keys/{secret}")

    assert answer.status_code == 404
    assert secret[3:15] not in answer.text + str(printed(capsys))


@pytest.mark.parametrize(
    ("kind", "field", "value"),
    [
        ("portal-links", "readOnly", "true"),
        ("portal-links", "expiresIn", "60"),
        ("keys", "scopes", "read"),
        ("keys", "expiresAt", "2030-01-01"),
    ],
)
def test_a_limit_in_the_query_is_refused_and_not_passed_over(
    world, admin, acme, kind, field, value
):
    with nothing_stored(world):
        assert_refused(admin.post(f"{acme}/{kind}", params={field: value}), 422, field)


def test_a_key_keeps_the_time_of_its_first_revocation_and_an_unknown_one_is_none(world):
    table = world.services.table
    secret = keys.create(table, "quay", now=START)

    keys.revoke(table, secret, now=START + 1)

    assert keys.revoke(table, secret, now=START + HOUR).revoked_at == START + 1
    assert keys.revoke(table, "0" * 16, now=START) is None


def test_a_key_is_found_only_while_it_works_and_its_refusal_says_what_expired(world, admin):
    key = admin.post("/accounts/harbour/keys", json={"expiresAt": iso(START + 30)}).json()["key"]
    link = admin.post("/accounts/harbour/portal-links", json={"expiresIn": 30}).json()["token"]
    table = world.services.table

    assert keys.find(table, key).account == "harbour"
    assert keys.find(table, key + "0") is None
    world.run(30)
    assert keys.find(table, key) is None
    assert "the API key expired" in holder(world, key).get("/key").text
    assert "the portal link expired" in holder(world, link).get("/key").text


def test_a_first_key_gets_its_account_listed(world):
    _, key = keys.draft("orchard", ["publish"], now=START, expires_at=None)

    keys.issue(world.services.table, key)

    assert records.read(world.services.table, "orchard").created_at == START


def test_a_revoked_link_and_a_revoked_key_are_each_called_by_their_name(world, admin, acme):
    link, key = (admin.post(f"{acme}/{kind}").json() for kind in ("portal-links", "keys"))
    admin.delete(f"{acme}/portal-links/{link['id']}")
    admin.delete(f"{acme}/keys/{key['id']}")

    assert "the portal link was revoked" in holder(world, link["token"]).get("/key").text
    assert "the API key is unknown or revoked" in holder(world, key["key"]).get("/key").text


def test_a_known_key_and_its_account_are_read_in_one_request(world):
    world.api.get("/key")

    with failing("dynamodb", "get_item"):
        assert state(world.api) == "works"

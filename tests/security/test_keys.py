"""API keys: where they go, what they admit to, and how they end."""

import pytest

from ringback import keys
from ringback.api.routes.catalogue import ROUTES
from tests.support.estate import ADMIN_IN_ORDER, IN_ORDER, Estate, title
from tests.support.holders import holder
from tests.support.mocked_aws import aws_client
from tests.support.refusals import nothing_stored

EVERY_ROUTE = [*IN_ORDER, *ADMIN_IN_ORDER]
PUBLISHING = {
    "POST /events",
    "POST /messages",
    "POST /workspaces/{workspaceId}/messages",
}


@pytest.fixture
def estate(world):
    return Estate(world, world.api, "harbour")


def statuses(api, estate, routes=IN_ORDER):
    return {title(route): api.request(**estate.request(route)).status_code for route in routes}


def admitted(api, estate, routes=EVERY_ROUTE):
    return {route for route, status in statuses(api, estate, routes).items() if status != 403}


def revoke(world, api):
    keys.revoke(world.services.table, api.headers["x-api-key"], now=world.clock.now())


def test_only_the_console_and_the_descriptions_need_no_key():
    open_routes = {(route.method, route.path.split("/")[1]) for route in ROUTES if not route.scopes}

    assert open_routes == {("GET", "health"), ("GET", "openapi.json"), ("GET", "console")}


def test_every_other_route_answers_401_without_a_key(world, estate):
    del world.api.headers["x-api-key"]
    world.api.auth = ("ops", "a Basic header is no key")

    assert set(statuses(world.api, estate, EVERY_ROUTE).values()) == {401}


@pytest.mark.parametrize("fault", ["unknown", "revoked", "its id", "its hash"])
def test_every_other_route_answers_403_to_a_bad_key(world, estate, fault):
    [key] = keys.listed(world.services.table)
    if fault == "revoked":
        revoke(world, world.api)
    else:
        wrong = {"unknown": "rb_" + "0" * 48, "its id": key.id, "its hash": key.digest}
        world.api.headers["x-api-key"] = wrong[fault]

    assert admitted(world.api, estate) == set()


def test_a_publish_key_only_publishes_and_reads_messages(world, estate):
    messages = {f"GET {at}/messages/{{messageId+}}" for at in ("", "/workspaces/{workspaceId}")}
    expected = {"GET /", "GET /key", *messages, *PUBLISHING}

    assert admitted(world.client("harbour", ["publish"]), estate) == expected


def test_a_manage_key_does_all_but_publish(world, estate):
    answers = statuses(world.client("harbour", ["manage"]), estate)

    assert {route for route, status in answers.items() if status >= 400} == PUBLISHING
    assert {answers[route] for route in PUBLISHING} == {403}


def test_a_read_only_link_changes_nothing_and_sees_no_secret(world, estate):
    link = world.client("ops", ["admin"]).post(
        "/accounts/harbour/portal-links", json={"readOnly": True}
    )
    api = holder(world, link.json()["token"])
    reads = {title(route) for route in IN_ORDER if route.method == "GET"}

    with nothing_stored(world):
        assert admitted(api, estate) == reads - {"GET /callbacks/{callbackId}/secret"}


def test_an_admin_key_has_the_admin_routes_and_nothing_inside_an_account(world, estate):
    admin = world.client("ops", ["admin"])
    estate.meet(admin, "harbour")

    assert admitted(admin, estate, IN_ORDER) == {"GET /key"}
    assert admin.get("/key", headers={"Ringback-Account": "harbour"}).status_code == 403
    assert statuses(admin, estate, ADMIN_IN_ORDER) == {title(r): r.status for r in ADMIN_IN_ORDER}


def test_no_other_key_or_link_has_an_admin_route(world, estate):
    secrets = estate.meet(world.client("ops", ["admin"]), "harbour")
    platform = world.client("ops", ["publish", "manage", "read"], platform=True)

    with nothing_stored(world):
        for api in (world.api, platform, *(holder(world, secret) for secret in secrets)):
            assert admitted(api, estate, ADMIN_IN_ORDER) == set()


@pytest.mark.parametrize(
    "place",
    [
        lambda key: {"headers": {"X-API-Key": f" {key} "}},
        lambda key: {"params": {"apikey": key}},
        lambda key: {"headers": {"Authorization": f"Bearer {key}"}},
        lambda key: {"headers": {"Authorization": f"bearer  {key}"}},
        lambda key: {"headers": {"x-api-key": key}, "auth": ("ops", "ignored")},
        lambda key: {"params": {"apikey": key}, "auth": ("ops", "ignored")},
    ],
)
def test_a_key_works_in_each_of_its_places_and_is_never_repeated(world, capsys, place):
    world.register(), world.register()
    key = world.api.headers.pop("x-api-key")
    sent = place(key)

    page = world.api.get("/callbacks", **sent | {"params": {"limit": 1, **sent.get("params", {})}})

    assert page.json()["status"] == "1 to 1 of 2"
    assert key not in page.text + capsys.readouterr().out


def test_a_platform_key_acts_for_the_account_that_it_names(world, estate):
    platform = world.client("operator", platform=True)
    assert platform.get(estate.callback.path).status_code == 404

    platform.headers["Ringback-Account"] = "harbour"

    assert statuses(platform, estate) == {title(route): route.status for route in IN_ORDER}


def test_an_ordinary_key_may_name_no_account_but_its_own(world, estate):
    other = world.client("wharf")
    other.headers["Ringback-Account"] = world.api.headers["Ringback-Account"] = "harbour"
    link = holder(world, estate.meet(world.client("ops", ["admin"]), "wharf")[1])
    link.headers["Ringback-Account"] = "harbour"

    assert admitted(other, estate) == admitted(link, estate) == set()
    assert world.api.get("/account").status_code == 200


def test_a_platform_key_keeps_to_its_scopes(world):
    platform = world.client("operator", ["publish"], platform=True)

    assert platform.get("/account", headers={"Ringback-Account": "harbour"}).status_code == 403


@pytest.mark.parametrize("name", ["harbour#direct", "a b", "x" * 65])
def test_an_account_name_that_could_blur_a_table_key_is_refused(world, name):
    platform = world.client("operator", platform=True)

    assert platform.get("/account", headers={"Ringback-Account": name}).status_code == 400


def test_revoking_a_key_acts_at_once_and_spares_the_others(world):
    spare = world.client("harbour")
    assert world.api.get("/account").status_code == 200

    revoke(world, world.api)

    assert [api.get("/account").status_code for api in (world.api, spare)] == [403, 200]


def test_with_a_cache_a_revoked_key_lasts_cache_seconds_at_most(make_world):
    world = make_world(CacheSeconds=30)
    world.api.get("/account")
    revoke(world, world.api)

    world.run(29)
    assert world.api.get("/account").status_code == 200
    world.run(1)
    assert world.api.get("/account").status_code == 403


def test_only_a_keys_hash_is_stored(world):
    random_part = world.api.headers["x-api-key"].removeprefix("rb_")
    [key] = keys.listed(world.services.table)

    stored = key.to_json().decode() + str(aws_client("dynamodb").scan(TableName="Table"))

    assert len(random_part) == 48
    assert not any(random_part[start : start + 12] in stored for start in range(37))

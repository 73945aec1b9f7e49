"""No route lets one account see or change what is another's."""

import pytest

from ringback.clock import MINUTE
from tests.support import events
from tests.support.estate import ADMIN_IN_ORDER, IN_ORDER, Estate, title
from tests.support.holders import traces
from tests.support.mocked_aws import aws_client

# A message need not be registered, so these take any id, and find nothing under another's.
ANY_ID = {
    "GET /messages/{messageId+}/calls": 200,
    "DELETE /messages/{messageId+}": 202,
    "DELETE /messages": 202,
}


@pytest.fixture
def ours(world):
    return Estate(world, world.client("quay"), "ours")


@pytest.fixture
def theirs(world):
    # One name begins with the other, which a careless match on a prefix would confuse.
    return Estate(world, world.client("quay.east"), "theirs")


def items_of(account):
    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    return [item for item in items if account in item["pk"]["S"].split("#")]


def test_another_accounts_ids_are_unknown_on_every_route(world, ours, theirs):
    before = items_of("quay.east")
    for route in IN_ORDER:
        own = ours.request(route)
        # All of their ids, and then each alone among our own.
        for ids in (theirs.ids, *({name: value} for name, value in theirs.ids.items())):
            request = ours.request(route, **ids)
            if request["url"] != own["url"] or (route.method != "GET" and request != own):
                answer = ours.api.request(**request)
                assert answer.status_code == ANY_ID.get(title(route), 404), (title(route), ids)
                assert answer.is_error or theirs.callback.id not in answer.text
    world.run(10 * MINUTE)

    assert items_of("quay.east") == before != []


def test_using_every_route_neither_shows_nor_touches_another_account(world, ours, theirs):
    before, posts = items_of("quay.east"), len(theirs.callback.posts)
    for route in IN_ORDER:
        answer = ours.api.request(**ours.request(route))
        world.run()

        assert answer.status_code == route.status, title(route)
        assert "theirs" not in answer.text and theirs.callback.id not in answer.text

    assert (items_of("quay.east"), len(theirs.callback.posts)) == (before, posts)
    assert not any(b"theirs" in post.body for post in ours.callback.posts)


def test_the_admin_routes_touch_only_the_account_in_their_path(world, ours, theirs):
    admin = world.client("ops", ["admin"])
    ours.meet(admin, "quay"), theirs.meet(admin, "quay.east")
    their_ids = {name: theirs.admin_ids[name] for name in ("keyId", "linkId")}
    before = traces("quay.east")

    for route in ADMIN_IN_ORDER:
        if (crossed := ours.request(route, **their_ids)) != ours.request(route):
            assert admin.request(**crossed).status_code == 404
        answer = admin.request(**ours.request(route))
        assert answer.status_code == route.status, title(route)
        assert [each for each in their_ids.values() if each in answer.text] == []
    world.run(10 * MINUTE)

    assert (traces("quay"), traces("quay.east")) == ([], before)


def test_a_message_cannot_name_another_accounts_callback(ours, theirs):
    for name in ("theirs", theirs.callback.id):
        refusal = ours.api.post("/messages", json={"to": "447700900456", "callbackId": name})

        assert refusal.status_code == 422


def test_names_and_ids_may_repeat_across_accounts(world):
    apis = [world.client("quay"), world.client("wharf")]
    callbacks = [world.register(api=api, name="shop") for api in apis]
    for api, owner in zip(apis, ("quay", "wharf"), strict=True):
        message = {"to": "447700900456", "messageId": "parcel-88"}
        api.post("/messages", json=message | {"callbackParameters": {"owner": owner}})
    for api in apis:
        world.publish(events.reply(id="evt-1"), api=api)
    world.run()

    seen = [[p.json()["data"]["callbackParameters"]["owner"] for p in c.posts] for c in callbacks]
    assert seen == [["quay"], ["wharf"]]


def test_each_account_has_a_built_in_callback_of_its_own(world):
    quay, wharf = world.client("quay"), world.client("wharf")
    message = {"to": "447700900456", "messageId": "parcel-88", "callbackUrl": "https://app.test/"}
    quay.post("/messages", json=message)
    [call_id] = world.publish(events.reply(), api=quay)
    world.run()

    assert wharf.get(f"/callbacks/direct/calls/{call_id}").status_code == 404
    assert "calls" not in wharf.get("/callbacks/direct/calls").json()
    assert len({api.get("/callbacks/direct/secret").text for api in (quay, wharf)}) == 2

"""Deleting an account."""

from itertools import pairwise
from unittest.mock import patch

import pytest

from ringback import keys
from ringback.accounts import erasure
from ringback.accounts.keys import key_of
from ringback.accounts.numbers import owner_of
from ringback.clock import DAY, HOUR, MINUTE
from ringback.errors import Refusal
from ringback.models.account import NumberClaims
from ringback.models.job import Job
from tests.support import events
from tests.support.estate import IN_ORDER, Estate
from tests.support.faults import damage, failing, lose_messages, send_raw
from tests.support.holders import holder, traces
from tests.support.refusals import assert_refused, nothing_stored
from tests.support.world import pollers

HARBOUR = "/accounts/harbour"


def set_to_work(world, api):
    """Leaves calls in retries, in a long wait, in backlogs and in the queue, and jobs to come."""
    schedules = ([30, 600, HOUR], [2 * DAY])
    down = [world.register(api=api, retrySchedule=s, email="ops@shop.test") for s in schedules]
    for callback in down:
        callback.receiver.answer(503)
    held = [world.register(api=api, paused=True), world.register(api=api, rateLimit=0.01)]
    ordered = world.register(api=api, inOrder=True)
    message = {"to": "447700900456", "messageId": "parcel-88", "lifetime": HOUR}
    api.post("/messages", json=message | {"callbackUrl": "https://app.test/in"})
    world.publish(events.status("sent"), events.reply(id="r-1", messageId=None), api=api)
    world.run(40)
    world.publish(events.status("sent"), events.reply(), api=api)
    return [*down, *held, ordered]


def test_an_erasure_in_the_middle_of_work_sends_nothing_more_and_leaves_nothing(world, admin):
    Estate(world, world.api, "harbour").meet(admin, "harbour")
    admin.put(HARBOUR, json={"numbers": ["447700900901", "8150"]})
    set_to_work(world, world.api)
    kinds = {item["pk"]["S"].partition("#")[0] for item in traces("harbour")}

    def sent():
        return [len(each.posts) for each in world.sender.receivers.values()], len(world.mails())

    before = sent()
    assert admin.delete(HARBOUR).status_code == 202
    world.run(erasure.SETTLING + 1)
    assert traces("harbour") == []
    world.run(3 * DAY)
    world.sweep()

    assert kinds >= {"account", "key", "number", "call", "callbacks", "message", "thread", "job"}
    assert (traces("harbour"), sent()) == ([], before)
    assert [queue for queue in pollers() if world.messages(queue)] == []
    assert world.messages("DeliveriesDeadLetters") + world.messages("RetriesDeadLetters") == []


def test_accounts_with_like_names_and_numbers_keep_everything(world, admin, acme):
    neighbours = {"acme2": "+4740900105", "acm": "+4741900105", "acme.eu": "8151"}
    for name, number in (neighbours | {"acme": "+447700900105"}).items():
        # Each has a callback named acme, so that the name stands in the keys of their items too.
        Estate(world, world.client(name), "acme")
        admin.put(f"/accounts/{name}", json={"numbers": [number]}).raise_for_status()

    def others():
        return [i for name in neighbours for i in traces(name) if "number#" not in i["pk"]["S"]]

    before = others()
    admin.delete(acme)
    world.run(5 * MINUTE)

    assert admin.get(acme).status_code == 404
    assert others() == before
    assert [owner_of(world.services, number) for number in neighbours.values()] == [*neighbours]
    assert owner_of(world.services, "+447700900105") is None


@pytest.mark.parametrize("cache", [0, 60])
def test_its_keys_and_links_stop_at_once_and_for_good(make_world, cache):
    world = make_world(CacheSeconds=cache)
    admin, platform = world.client("ops", ["admin"]), world.client("ops", platform=True)
    platform.headers["Ringback-Account"] = "harbour"
    estate = Estate(world, world.api, "harbour")
    own = [world.api, *(holder(world, secret) for secret in estate.meet(admin, "harbour"))]
    assert {api.get("/callbacks").status_code for api in (*own, platform)} == {200}

    admin.delete(HARBOUR)

    with nothing_stored(world):
        for api in (*own, platform):
            assert {api.request(**estate.request(route)).status_code for route in IN_ORDER} == {403}
    for _ in range(10):
        world.run(20)
        assert {api.get("/callbacks").status_code for api in own} == {403}
    assert admin.get(HARBOUR).status_code == 404


def test_the_name_is_taken_until_it_is_erased_and_then_starts_empty(world, admin):
    world.register()
    world.publish(events.reply())
    assert admin.delete(HARBOUR).json()["erasing"] is True
    world.clock.move_to(world.clock.now() + 60)

    with nothing_stored(world):
        assert admin.delete(HARBOUR).status_code == 202
        assert admin.get(HARBOUR).json()["erasing"] is True
        assert_refused(admin.put(HARBOUR, json={"numbers": "8150"}), 409, "being erased")
        for kind in ("keys", "portal-links"):
            assert_refused(admin.post(f"{HARBOUR}/{kind}"), 409, "being erased")
        with pytest.raises(Refusal, match="being erased"):
            world.client("harbour")
    world.run(erasure.SETTLING - 59)

    assert_refused(admin.delete(HARBOUR), 404, "harbour")
    assert admin.put(HARBOUR).json()["erasing"] is False
    assert world.api.get("/callbacks").status_code == 403
    assert "callbacks" not in world.client("harbour").get("/callbacks").json()


def test_nothing_is_erased_while_an_attempt_could_still_be_under_way(world, admin):
    admin.delete(HARBOUR)
    before = traces("harbour")

    world.run(100, sweeping=True)

    assert traces("harbour") == before


def test_a_step_is_bounded_and_what_is_written_behind_the_scan_is_found(world, admin):
    table = world.services.table
    for _ in range(6):
        world.register()
    admin.delete(HARBOUR)
    job, left = table.get(Job, Job.key_of("harbour", "erasure")), [len(traces("harbour"))]
    late = [job.changed(id=f"late-{n}", due=None, revision=None) for n in range(3)]

    with patch.multiple(erasure, _PAGE=3, _MOST_PAGES=1):
        while job := erasure.step(world.services, job):
            left.append(len(traces("harbour")))
            if late and len(left) > 3:
                table.put(late.pop())

    assert max(a - b for a, b in pairwise(left)) <= 3
    assert [item["pk"]["S"] for item in traces("harbour")] == ["job#harbour#erasure"]


def test_an_erasure_outlasts_a_lost_message_and_a_failing_table(world, admin):
    world.register()
    admin.delete(HARBOUR)
    lose_messages(world, "JobsQueue")
    with failing("dynamodb", "delete_item"):
        world.run(5 * MINUTE, sweeping=True)
    assert admin.get(HARBOUR).json()["erasing"] is True

    world.run(20 * MINUTE, sweeping=True)

    assert traces("harbour") == []


def test_a_repeated_delete_revives_an_erasure_that_has_stalled(world, admin):
    admin.delete(HARBOUR)
    place = Job.key_of("harbour", "erasure")
    world.services.table.update(Job, place, lambda job: job.changed(stalled=True))
    world.run(HOUR)

    assert admin.delete(HARBOUR).status_code == 202
    world.run(erasure.SETTLING + 1)

    assert traces("harbour") == []


def test_a_job_that_outlived_its_erasure_spares_the_names_next_owner(world, admin):
    admin.delete(HARBOUR)
    job = world.services.table.get(Job, Job.key_of("harbour", "erasure"))
    world.run(erasure.SETTLING + 1)
    api = world.client("harbour")

    assert erasure.step(world.services, job) is None
    assert api.get("/callbacks").status_code == 200


@pytest.mark.parametrize("power", [{"scopes": ["admin"]}, {"platform": True}])
def test_an_account_with_a_key_that_others_depend_on_is_not_deleted(world, admin, power):
    secret = world.client("harbour", **power).headers["x-api-key"]

    with nothing_stored(world):
        assert_refused(admin.delete(HARBOUR), 409, "revoke")
    keys.revoke(world.services.table, secret, now=world.clock.now())
    assert admin.delete(HARBOUR).status_code == 202


def test_a_neighbours_damaged_key_and_number_stop_no_list_and_no_erasure(world, admin):
    world.register()
    admin.put("/accounts/quay", json={"numbers": ["8150"]})
    secret = world.client("quay").headers["x-api-key"]
    mends = [damage(key_of(secret)), damage(NumberClaims.key_of("8150"))]

    assert admin.get("/accounts").status_code == 200
    assert admin.delete(HARBOUR).status_code == 202
    world.run(erasure.SETTLING + 1)

    for mend in mends:
        mend()
    assert traces("harbour") == []
    assert holder(world, secret).get("/callbacks").status_code == 200


@pytest.mark.parametrize("left", ["a callback", "a deleted callback's call", "a message"])
def test_an_account_that_only_a_platform_key_has_used_is_listed_and_erased(world, admin, left):
    platform = world.client("ops", platform=True)
    platform.headers["Ringback-Account"] = "guest"
    if left == "a message":
        platform.post("/messages", json={"to": "447700900456"}).raise_for_status()
    else:
        callback = world.register(api=platform)
    if left == "a deleted callback's call":
        world.publish(events.reply(), api=platform)
        world.run()
        platform.delete(callback.path).raise_for_status()

    assert "guest" in [each["name"] for each in admin.get("/accounts").json()["accounts"]]
    assert admin.delete("/accounts/guest").status_code == 202
    world.run(erasure.SETTLING + 1)

    assert traces("guest") == []


def test_a_ticket_that_outlived_its_erasure_is_not_sent_for_the_names_next_owner(world, admin):
    message = {"to": "447700900456", "messageId": "parcel-88", "callbackUrl": "https://old.test/"}
    world.post_message(**message)
    world.publish(events.reply())
    [ticket] = lose_messages(world, "DeliveriesQueue")
    admin.delete(HARBOUR)
    world.run(3600)
    next_owner = world.client("harbour")
    next_owner.post("/messages", json=message | {"callbackUrl": "https://new.test/"})

    send_raw(world, "DeliveriesQueue", ticket)
    world.run(60)

    assert world.receiver("old.test").posts == world.receiver("new.test").posts == []
    assert "calls" not in next_owner.get("/callbacks/direct/calls").raise_for_status().json()
    assert world.messages("DeliveriesQueue") == []


def test_a_platform_key_is_told_of_an_erasure_and_keeps_working_for_others(world, admin):
    platform = world.client("ops", platform=True)
    admin.delete(HARBOUR)

    answer = platform.get("/callbacks", headers={"Ringback-Account": "harbour"})

    assert_refused(answer, 403, "Ringback-Account: 'harbour' has been deleted")
    assert "Ringback-Key-Status" not in answer.headers
    assert platform.get("/callbacks").status_code == 200

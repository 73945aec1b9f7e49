"""No parked call is stranded, whatever lags or dies, and none costs anything while it waits."""

from contextlib import contextmanager

import pytest

from ringback.accounts import erasure
from ringback.clock import DAY, HOUR, MINUTE
from ringback.delivery import backlog, lifecycle
from ringback.delivery.drain.draining import LAST_LOOK
from ringback.delivery.drain.lease import Lease
from ringback.delivery.load import Load
from ringback.models.account import Account
from ringback.models.call import Call
from tests.support import events
from tests.support.faults import call_key, crash_after_claim, failing, intercepted, lose_messages
from tests.support.mocked_aws import aws_client
from tests.support.world import ACCOUNT, START


def kinds_stored():
    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    return {item["pk"]["S"].partition("#")[0] for item in items}


@contextmanager
def lagging(hidden):
    """The due index does not show these calls yet."""

    def query(real, **request):
        answer = real(**request)
        if request.get("IndexName") == "due":
            answer["Items"] = [i for i in answer["Items"] if i["pk"]["S"][-24:] not in hidden]
        return answer

    with intercepted("dynamodb", "query", query):
        yield


def test_a_paused_backlog_makes_no_request_while_it_waits(world):
    world.register(paused=True)
    world.deliver(events.custom())

    with failing("dynamodb", "get_item"), failing("dynamodb", "put_item"):
        world.clock.move_to(START + 10 * DAY)
        world.sweep()

    assert [world.messages(f"{name}Queue") for name in ("Drains", "Retries", "Jobs")] == [[]] * 3


def test_a_backlog_stays_open_for_a_call_that_the_index_does_not_show_yet(world):
    callback = world.register(paused=True)
    shown, hidden = world.deliver(events.custom(), events.custom())

    with lagging([hidden]):
        callback.change(paused=False)
        world.run(MINUTE)
    world.run(6)

    assert [post.headers["webhook-id"] for post in callback.posts] == [shown, hidden]


def test_a_last_look_finds_a_lagging_call_that_the_backlog_had_no_room_to_name(world):
    callback = world.register(paused=True)
    ids = world.deliver(*[events.custom()] * 25)

    with lagging(ids[:1]):
        callback.change(paused=False)
        world.run(MINUTE)
    world.run(LAST_LOOK + MINUTE, sweeping=True)

    assert [post.headers["webhook-id"] for post in callback.posts] == [*ids[1:], ids[0]]


def test_an_empty_backlog_leaves_no_item_and_nothing_for_sweep(world):
    callback = world.register(paused=True)
    world.deliver(events.custom())

    callback.change(paused=False)
    world.run(LAST_LOOK + 2 * MINUTE, sweeping=True)

    assert "backlog" not in kinds_stored()
    assert aws_client("dynamodb").scan(TableName="Table", IndexName="due")["Items"] == []


def test_a_message_stays_until_a_drain_is_sure_to_find_its_call(world):
    callback = world.register(rateLimit=0.1)
    world.publish(events.custom(), events.custom())

    with failing("sqs", "send_message"):
        world.poll("DeliveriesQueue")
    assert len(world.messages("DeliveriesQueue")) == 1
    world.run(3 * MINUTE)

    assert len(callback.posts) == 2


def test_sweep_revives_a_drain_that_died_with_its_message(world):
    callback = world.register(paused=True)
    world.deliver(events.custom())
    callback.change(paused=False)

    crash_after_claim(world, "DrainsQueue")
    lose_messages(world, "DrainsQueue")
    world.run(12 * MINUTE, sweeping=True)

    assert [call["status"] for call in callback.calls()] == ["SUCCESS"]


def test_a_raised_rate_limit_takes_effect_at_once_and_the_backlog_keeps_its_order(world):
    callback = world.register(rateLimit=0.01)
    ids = world.deliver(*[events.custom()] * 4)

    callback.change(rateLimit=10)
    ids += world.publish(events.custom())
    world.run(3)

    assert [post.headers["webhook-id"] for post in callback.posts] == ids
    assert callback.posts[-1].at < START + 3


def test_a_parked_call_that_is_marked_is_not_sent(world):
    callback = world.register(paused=True)
    marked, other = world.deliver(events.custom(), events.custom())

    world.api.put(f"{callback.path}/calls/{marked}", json={"status": "SUCCESS"})
    assert callback.read("/stats")["held"] == 1
    callback.change(paused=False)
    world.run(HOUR)

    assert [post.headers["webhook-id"] for post in callback.posts] == [other]


def test_each_host_of_the_urls_on_messages_has_its_own_backlog_and_all_are_counted(world):
    for name in ("one", "two"):
        world.post_message(to="447700900456", messageId=name, callbackUrl=f"https://{name}.test/")
    world.api.patch("/callbacks/direct", json={"rateLimit": 0.1})

    world.deliver(*[events.reply(messageId=name) for name in ("one", "one", "one", "two", "two")])

    assert world.api.get("/callbacks/direct/stats").json()["held"] == 3
    world.run(12)
    assert [len(world.receiver(f"{name}.test").posts) for name in ("one", "two")] == [2, 2]


def test_a_retry_of_a_ticket_that_carries_its_order_pays_for_no_refused_write(world):
    callback = world.register(retrySchedule=[5, 5, 5])
    callback.receiver.answer(500)
    world.deliver(events.custom())
    world.run(MINUTE)
    # The callback is down now, so the next call's first ticket travels on the retries lane.
    world.publish(events.custom())
    writes = []

    def count(real, **request):
        writes.append(request["Item"]["pk"]["S"])
        return real(**request)

    with intercepted("dynamodb", "put_item", count):
        world.run(MINUTE)

    assert sum(key.startswith("call#") for key in writes) == 2 * 4


def test_a_replayed_call_is_kept_until_it_finishes_and_sweep_knows_of_it(world):
    callback = world.register()
    [call_id] = world.deliver(events.custom())

    world.api.post(f"{callback.path}/calls/{call_id}/replay")

    call = world.services.table.get(Call, call_key(callback, call_id))
    assert (call.expires, call.sweep_at) == (None, START + lifecycle.GRACE)


def test_a_call_that_is_erased_during_its_attempt_is_not_stored_again(world):
    callback = world.register()
    [call_id] = world.publish(events.custom())
    callback.receiver.answer(
        lambda _: world.services.table.erase(call_key(callback, call_id)) or 500
    )

    world.run(HOUR)

    assert (len(callback.posts), "call" in kinds_stored()) == (1, False)


@pytest.mark.parametrize("answer", [200, 500])
def test_a_finished_call_is_kept_for_its_accounts_retention(world, answer):
    world.services.table.put(Account.blank(ACCOUNT).changed(retention_days=2))
    callback = world.register(retriesEnabled=False)
    callback.receiver.answer(answer)

    [call_id] = world.deliver(events.custom())

    assert world.services.table.get(Call, call_key(callback, call_id)).expires == START + 2 * DAY


def test_a_drain_that_is_told_of_a_new_backlog_cannot_stop_without_another_look(world):
    lease = Lease(world.services, ACCOUNT)
    assert lease.take()

    backlog.wake(world.services, ACCOUNT)

    assert world.messages("DrainsQueue") == []
    assert not lease.give_up(wake_at=None, has_backlogs=False, at_once=False)
    assert lease.heed()
    assert lease.give_up(wake_at=None, has_backlogs=False, at_once=False)


def test_a_drain_stops_at_once_when_its_account_is_erased(world):
    callback = world.register(rateLimit=1, paused=True)
    world.deliver(*[events.custom()] * 20)
    callback.receiver.answer(lambda _: erasure.begin(world.services, ACCOUNT) and 200)

    callback.change(paused=False)
    world.poll("DrainsQueue")

    assert 0 < len(callback.posts) < 20
    assert world.clock.now() < START + 10


def test_a_call_posted_just_after_a_resume_queues_behind_the_backlog(world):
    callback = world.register(paused=True)
    ids = world.deliver(events.custom(), events.custom())
    world.run(MINUTE)

    callback.change(paused=False)
    ids += world.publish(events.custom())
    world.poll("DeliveriesQueue")
    world.run(MINUTE)

    assert [post.headers["webhook-id"] for post in callback.posts] == ids


def test_a_backlog_that_named_all_its_calls_needs_no_last_look(world):
    callback = world.register(paused=True)
    world.deliver(*[events.custom()] * 15)

    callback.change(paused=False)
    world.run(MINUTE)

    assert (len(callback.posts), "backlog" in kinds_stored()) == (15, False)


def test_a_call_that_a_dead_drain_had_under_way_goes_again_when_its_lease_ends(world):
    callback = world.register(paused=True)
    world.deliver(events.custom())
    callback.change(paused=False)
    crash_after_claim(world, "DrainsQueue")
    # The next drain comes while the call's own lease still runs.
    table = world.services.table
    table.update(Load, Load.key_of(ACCOUNT), lambda load: load.changed(lease=0))
    world.clock.move_to(START + lifecycle.LEASE - 5)
    backlog.wake(world.services, ACCOUNT)

    world.run(MINUTE)

    [post] = callback.posts
    assert post.at == pytest.approx(START + lifecycle.LEASE, abs=1)

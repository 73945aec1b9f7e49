import pytest
from standardwebhooks import Webhook

from ringback.clock import DAY, HOUR, MINUTE
from ringback.delivery import health
from ringback.models.account import Account
from ringback.models.call import Call
from ringback.models.callback import Callback
from ringback.receivers.request import Response
from tests.support import events
from tests.support.faults import call_key, failing
from tests.support.mocked_aws import aws_client
from tests.support.world import ACCOUNT


@pytest.fixture
def world(make_world):
    return make_world(OperationsAccount="ops")


@pytest.fixture
def pager(world):
    return world.register(api=world.client("ops"), events=["ringback.*"])


def types(pager):
    return [post.json()["type"].removeprefix("ringback.") for post in pager.posts]


def forget_all(world):
    """As if the next invocation ran in a new process."""
    world.services._remembered.clear()


def test_an_outage_raises_down_and_up_without_payload_or_secret(world, pager):
    callback = world.register(url="https://depot.test/?token=t0ken-9", retrySchedule=[MINUTE] * 2)
    callback.receiver.answer(Response(500, "Bad reply: Leave it", "Leave it"), 503, 200)

    [call_id] = world.publish(events.reply())
    world.run(HOUR)

    assert types(pager) == ["callback.down", "callback.up"]
    down = pager.posts[0]
    assert down.json() == {
        "type": "ringback.callback.down",
        "timestamp": "2026-05-12T08:30:00Z",
        "data": {
            "account": ACCOUNT,
            "callbackId": callback.id,
            "callId": call_id,
            "statusCode": 500,
            "cause": "the receiver answered 500",
        },
    }


def test_they_are_signed_and_retried(world, pager):
    pager.receiver.answer(503, 200)
    world.register().receiver.answer(Response(None, "connection refused"))

    world.publish(events.custom())
    world.run(10)

    first, retry = pager.posts
    assert first.headers["webhook-id"] == retry.headers["webhook-id"]
    event = Webhook(pager.read("/secret")["secret"]).verify(retry.body, retry.headers)
    assert (event["data"]["statusCode"], event["data"]["cause"]) == (None, "connection refused")


def test_each_pause_is_raised(world, pager):
    callback = world.register()
    callback.receiver.answer(410)

    world.deliver(*[events.custom()] * 3)
    assert sorted(types(pager)) == ["call.failed", "callback.down", "callback.paused"]
    callback.change(paused=False)
    world.deliver(events.custom())

    assert types(pager)[3:] == ["callback.paused"]


def test_failed_calls_are_raised_once_an_hour_and_cost_nothing_between(world, pager, count_costs):
    world.register(retriesEnabled=False).receiver.answer(500)
    world.deliver(events.custom())
    world.run(59 * MINUTE)
    spent = count_costs()

    forget_all(world)
    world.deliver(*[events.custom()] * 25)
    assert (len(spent.reads), spent.writes, spent.messages) == (1, [], [])
    assert types(pager).count("call.failed") == 1

    world.run(MINUTE)
    world.deliver(*[events.custom()] * 3)
    assert types(pager).count("call.failed") == 2


def test_a_call_that_ends_without_an_attempt_is_raised_with_its_reason(world, pager):
    callback, services = world.register(), world.services
    [call_id] = world.deliver(events.custom())
    stored = services.table.get(Callback, Callback.key_of(ACCOUNT, callback.id))
    call = services.table.get(Call, call_key(callback, call_id))

    services.run(health.call_failed(services, None, call, "the callback was deleted"))
    services.run(health.call_failed(services, stored, call, "it waited too long"))
    world.run()

    assert [post.json()["data"]["cause"] for post in pager.posts] == ["it waited too long"]


def test_a_change_that_is_told_twice_is_one_event(world, pager):
    world.register(retriesEnabled=False).receiver.answer(500)

    def is_health(request):
        return request["Item"]["pk"]["S"].startswith(("callbacks#harbour", "health#"))

    with failing("dynamodb", "put_item", when=is_health):
        world.deliver(events.custom())
    world.deliver(events.custom())

    assert sorted(types(pager)) == ["call.failed", "callback.down"]


@pytest.mark.parametrize("answer", [500, 410])
def test_the_operations_accounts_own_trouble_raises_nothing(world, pager, answer):
    broken = world.register(api=world.client("ops"), retrySchedule=[5])
    broken.receiver.answer(answer)
    world.register(retriesEnabled=False).receiver.answer(500)

    world.publish(events.custom())
    world.run(DAY)

    assert broken.read()["health"]["status"] == "down"
    assert [post.json()["data"]["account"] for post in pager.posts] == [ACCOUNT] * 2


def test_the_call_that_the_check_fails_on_purpose_pages_nobody(world, pager):
    api = world.client("ringback-check-80cca76a")
    callback = world.register(api=api, retriesEnabled=False)
    callback.receiver.answer(500)

    world.publish(events.custom(), api=api)
    world.run(MINUTE)

    assert (len(callback.posts), pager.posts) == (1, [])


@pytest.mark.parametrize("erased", [ACCOUNT, "ops"])
def test_nothing_is_raised_about_or_for_an_account_that_is_being_erased(world, pager, erased):
    def be_erased_and_fail(_):
        world.services.table.overwrite(Account.blank(erased).changed(erasing=True))
        return 500

    callback = world.register(email="ops@depot.test", retriesEnabled=False)
    callback.receiver.answer(be_erased_and_fail)

    world.deliver(events.custom())

    items = aws_client("dynamodb").scan(TableName="Table")["Items"]
    stored = {item["pk"]["S"] for item in items}
    assert not stored & {f"mail#{erased}", f"health#{erased}"}
    assert (len(pager.posts), len(world.mails())) == (0, erased != ACCOUNT)


def test_without_an_operations_account_nothing_is_spent_on_them(make_world, count_costs):
    world = make_world()
    world.register(retriesEnabled=False).receiver.answer(500)
    spent = count_costs()

    world.deliver(events.custom())

    assert (spent.writes, spent.messages) == ([f"callbacks#{ACCOUNT}"], [])

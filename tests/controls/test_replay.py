import pytest

from ringback.clock import DAY, HOUR, iso
from ringback.jobs import requeueing
from ringback.models.call import Call
from tests.support import events
from tests.support.faults import call_key, intercepted
from tests.support.receiver import webhook_ids


def fail_some(world, callback, count):
    callback.receiver.answer(500)
    ids = world.deliver(*[events.custom()] * count)
    callback.receiver.answer(200)
    callback.posts.clear()
    return ids


@pytest.mark.parametrize("first_answer", [200, 500])
def test_a_finished_call_is_sent_again_as_it_was_and_keeps_its_history(world, first_answer):
    callback = world.register(retriesEnabled=False)
    callback.receiver.answer(first_answer, 200)
    [call_id] = world.deliver(events.reply())

    response = world.api.post(f"{callback.path}/calls/{call_id}/replay")
    world.run(DAY)

    assert (response.status_code, webhook_ids(callback.posts)) == (202, [call_id] * 2)
    assert callback.posts[0].body == callback.posts[1].body
    call = callback.call(call_id)
    assert call["status"] == "SUCCESS"
    assert [attempt["statusCode"] for attempt in call["history"]] == [first_answer, 200]


def test_replaying_a_call_that_awaits_a_retry_starts_its_schedule_afresh_as_one_chain(world):
    callback = world.register(retrySchedule=[100, 100])
    callback.receiver.answer(500)
    start = world.clock.now()
    [call_id] = world.publish(events.custom())
    world.run(30)

    world.api.post(f"{callback.path}/calls/{call_id}/replay")
    world.run(HOUR, sweeping=True)

    assert [post.at - start for post in callback.posts] == pytest.approx([0, 30, 130, 230], abs=1)


def test_a_replay_goes_to_the_callbacks_corrected_url(world):
    callback = world.register(retriesEnabled=False)
    [call_id] = fail_some(world, callback, 1)
    callback.change(url="https://corrected.test/hook")

    world.api.post(f"{callback.path}/calls/{call_id}/replay")
    world.run()

    assert len(world.receiver("corrected.test").posts) == 1
    assert callback.call(call_id)["request"]["url"] == "https://corrected.test/hook"


def test_a_range_replays_the_failed_calls_within_it_and_no_others(world):
    callback = world.register(retriesEnabled=False)
    fail_some(world, callback, 1)
    world.run(HOUR)
    since = world.clock.now()
    world.deliver(events.custom())
    within = fail_some(world, callback, 3)
    world.run(HOUR)
    fail_some(world, callback, 1)

    response = world.api.post(
        f"{callback.path}/replay", json={"since": iso(since), "until": iso(since + 60)}
    )
    world.run(HOUR, sweeping=True)

    assert (response.status_code, webhook_ids(callback.posts)) == (202, sorted(within))


def test_a_range_runs_in_steps_and_shows_its_progress(world, monkeypatch):
    monkeypatch.setattr(requeueing, "CALLS_A_STEP", 4)
    callback = world.register(retriesEnabled=False)
    ids = fail_some(world, callback, 10)
    location = world.api.post(f"{callback.path}/replay", json={"since": 0}).headers["Location"]

    progress = []
    for _ in range(4):
        view = world.api.get(location).json()
        progress.append((view["status"], view["replayed"], view["remaining"]))
        world.poll("JobsQueue")
    world.run()

    assert progress == [("running", 0, 10), ("running", 4, 6), ("running", 8, 2), ("done", 10, 0)]
    assert webhook_ids(callback.posts) == sorted(ids)


def test_a_range_sends_each_call_once_though_it_fails_again_and_a_step_is_repeated(world):
    callback = world.register(retriesEnabled=False)
    ids = fail_some(world, callback, 3)
    callback.receiver.answer(500)
    world.api.post(f"{callback.path}/replay", json={"since": 0})
    send_all = world.services.retries.send_all

    def send_and_crash(tickets):
        del world.services.retries.send_all
        send_all(tickets)
        raise RuntimeError("crashed after sending")

    world.services.retries.send_all = send_and_crash
    world.run(HOUR, sweeping=True)

    assert webhook_ids(callback.posts) == sorted(ids)


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        ({}, "since: is required"),
        ({"since": "03/04/26"}, "since: '03/04/26' is ambiguous"),
        ({"since": "2026-05-02T00:00:00Z", "until": "2026-05-01T00:00:00Z"}, "until: is before"),
    ],
)
def test_a_bad_range_is_refused_by_name(world, body, problem):
    response = world.api.post(f"{world.register().path}/replay", json=body)

    assert response.status_code == 422
    assert problem in response.json()["errorSummary"]
    assert world.messages("JobsQueue") == []


def test_marking_a_call_during_its_attempt_stops_its_retries(world):
    callback = world.register("edna")

    def mark_and_fail(arrival):
        path = f"{callback.path}/calls/{arrival.headers['webhook-id']}"
        assert world.api.put(path, json={"status": "SUCCESS"}).status_code == 204
        return 500

    callback.receiver.answer(500, mark_and_fail, 500)
    [call_id] = world.publish(events.status())
    world.run(HOUR, sweeping=True)

    call = callback.call(call_id)
    assert (call["status"], call["attempts"], len(callback.posts)) == ("SUCCESS", 2, 2)


@pytest.mark.parametrize("meanwhile", ["rewritten", "marked", "erased"])
def test_a_range_goes_by_what_a_call_has_become_since_it_was_read(world, meanwhile):
    callback = world.register(retriesEnabled=False)
    [call_id] = fail_some(world, callback, 1)
    table, key, raced = world.services.table, call_key(callback, call_id), []
    others = {
        "rewritten": lambda: table.put(table.get(Call, key)),
        "marked": lambda: table.put(table.get(Call, key).changed(status="SUCCESS")),
        "erased": lambda: table.erase(key),
    }

    def put(real, **request):
        if request["Item"]["pk"]["S"] == key.pk and not raced:
            raced.append(key)
            others[meanwhile]()
        return real(**request)

    location = world.api.post(f"{callback.path}/replay", json={"since": 0}).headers["Location"]
    with intercepted("dynamodb", "put_item", put):
        world.run()

    sent, replay = int(meanwhile == "rewritten"), world.api.get(location).json()
    assert (replay["status"], replay["replayed"], len(callback.posts)) == ("done", sent, sent)

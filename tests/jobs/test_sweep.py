"""Sweep brings back each call and job that no message will, and nothing else."""

import pytest

from ringback.clock import DAY, HOUR
from ringback.delivery.lifecycle import GRACE
from ringback.delivery.load import Load
from ringback.models.job import Job
from tests.support import events
from tests.support.faults import (
    call_key,
    crash_after_claim,
    damage,
    failing,
    intercepted,
    kill_waits,
    lose_messages,
)
from tests.support.receiver import webhook_ids

# A sweep comes every minute.
LATEST = GRACE + 60


def failing_once(world, gap, calls=1):
    callback = world.register(retrySchedule=[gap])
    callback.receiver.answer(*[500] * calls, 200)
    return callback, world.deliver(*[events.custom()] * calls)


def test_a_call_whose_wait_died_is_retried_late_but_never_early(world):
    callback, [call_id] = failing_once(world, HOUR)
    kill_waits(world)

    world.run(HOUR - 150)
    world.run(300, sweeping=True)

    first, retry = callback.posts
    assert HOUR <= retry.at - first.at <= HOUR + LATEST
    assert callback.call(call_id)["status"] == "SUCCESS"


def test_a_call_that_waits_as_it_should_is_left_alone(world):
    failing_once(world, 600)
    swept = []
    for _ in range(15):
        swept.append(world.sweep()["swept"])
        world.run(60)

    assert swept == [0] * 15


def test_near_the_in_flight_limit_calls_wait_in_the_table_and_keep_their_schedule(make_world):
    world = make_world(InFlightLimit=1)
    callback = world.register(retrySchedule=[600, 600])
    callback.receiver.answer(500)
    ids = []
    for _ in range(5):
        ids += world.deliver(events.custom())
        world.run(31)

    assert (len(world.messages("RetriesQueue")), world.waits()) == (1, {})
    world.run(1300, sweeping=True)
    for call_id in ids:
        first, *retries = (p.at for p in callback.posts if p.headers["webhook-id"] == call_id)
        late = [at - first - due for at, due in zip(retries, [600, 1200], strict=True)]
        assert all(0 <= seconds <= 60 for seconds in late)


def test_an_unknown_queue_depth_stops_no_retry(world):
    with failing("sqs", "get_queue_attributes"):
        callback, _ = failing_once(world, 60)

    world.run(61)

    assert len(callback.posts) == 2


def test_a_queue_that_is_only_behind_gets_ever_fewer_reminders(world):
    callback, _ = failing_once(world, 60)
    for _ in range(30):
        world.clock.move_to(world.clock.now() + 60)
        world.sweep()

    assert 2 < len(world.messages("RetriesQueue")) < 8
    world.run()
    assert len(callback.posts) == 2


def test_after_a_crash_the_calls_own_message_returns_before_sweep_sends_another(world):
    callback, _ = failing_once(world, 60)
    world.clock.move_to(world.clock.now() + 61)
    crash_after_claim(world, "RetriesQueue")

    world.run(119)
    assert world.sweep() == {"swept": 0}
    world.run(2)
    assert len(callback.posts) == 2


def test_a_sweep_that_cannot_queue_is_made_up_for_by_a_later_one(world):
    callback, _ = failing_once(world, HOUR)
    kill_waits(world)
    world.run(HOUR + LATEST)
    with failing("sqs", "send_message_batch"), pytest.raises(Exception, match="Throttling"):
        world.sweep()

    world.run(5 * 60, sweeping=True)

    assert len(callback.posts) == 2


def test_one_sweep_takes_many_pages_and_passes_over_a_damaged_call(world, monkeypatch):
    monkeypatch.setattr("ringback.jobs.overdue._PAGE", 4)
    callback, ids = failing_once(world, HOUR, calls=14)
    kill_waits(world)
    damage(call_key(callback, ids[5]))
    world.run(HOUR + LATEST)

    assert world.sweep() == {"swept": 13}
    world.run()
    assert len(callback.posts) == 14 + 13


def test_a_job_whose_nudges_were_lost_is_run(world):
    callback = world.register(paused=True)
    world.deliver(events.custom())
    callback.change(paused=False)
    lose_messages(world, "JobsQueue")

    world.run(61, sweeping=True)

    assert len(callback.posts) == 1


def test_a_release_passes_over_a_damaged_call(world):
    callback = world.register(paused=True)
    spoilt, *sound = world.deliver(*[events.custom()] * 3)
    damage(call_key(callback, spoilt))

    callback.change(paused=False)
    world.run()

    assert webhook_ids(callback.posts) == sorted(sound)


def test_a_replay_of_a_range_passes_over_a_damaged_call(world):
    callback = world.register(retriesEnabled=False)
    callback.receiver.answer(500)
    spoilt, *sound = world.deliver(*[events.custom()] * 3)
    damage(call_key(callback, spoilt))

    world.api.post(f"{callback.path}/replay", json={"since": world.clock.now() - DAY})
    world.run()

    assert [callback.call(call_id)["attempts"] for call_id in sound] == [2, 2]


def test_a_crowded_queue_costs_a_quick_schedule_no_retry(make_world):
    world = make_world(InFlightLimit=0)
    callback = world.register(retrySchedule=[5, 10, 20])
    callback.receiver.answer(500)
    world.publish(events.custom())

    world.run(40)

    assert len(callback.posts) == 4


@pytest.mark.parametrize(("later", "wakes"), [(0, 1), (1, 0)])
def test_a_drain_is_woken_by_what_its_item_says_and_not_by_the_lagging_index(world, later, wakes):
    table, now = world.services.table, world.clock.now()
    load = table.put(Load(account="harbour", has_backlogs=True, sweep_at=now))

    def query(real, **request):
        if (answer := real(**request))["Items"]:
            table.put(load.changed(sweep_at=now + later))
        return answer

    with intercepted("dynamodb", "query", query):
        world.sweep()

    assert len(world.messages("DrainsQueue")) == wakes


def test_a_job_that_has_just_finished_is_not_nudged_for_the_lagging_index(world):
    table, now = world.services.table, world.clock.now()
    job = Job(account="harbour", id="A1", kind="replay", subject="-", created_at=0, due=now - DAY)
    job = table.put(job)

    def query(real, **request):
        if (answer := real(**request))["Items"]:
            table.put(job.changed(due=None, finished_at=now))
        return answer

    with intercepted("dynamodb", "query", query):
        world.sweep()

    assert (table.get(Job, job.key).due, world.messages("JobsQueue")) == (None, [])

"""A job's steps: one at a time, further apart when they die, and in the end an alarm."""

from itertools import pairwise

import pytest

from ringback.clock import HOUR
from ringback.jobs import handling
from ringback.models.queued import Nudge
from tests.support import events
from tests.support.faults import lose_messages, send_raw


@pytest.fixture
def replay(world):
    """Where the replay of one failed call is read. Its job has not begun."""
    callback = world.register(retriesEnabled=False)
    callback.receiver.answer(500, 200)
    world.deliver(events.custom())
    return world.api.post(f"{callback.path}/replay", json={"since": 0}).headers["Location"]


def test_a_second_nudge_does_not_run_a_step_that_is_under_way(world, replay, monkeypatch):
    records, step, begun = world.receive("JobsQueue"), handling._STEPS["replay"], []

    def be_nudged_meanwhile(services, job):
        begun.append(job.id)
        if len(begun) == 1:
            world.invoke("sweep", {"Records": records})
        return step(services, job)

    monkeypatch.setitem(handling._STEPS, "replay", be_nudged_meanwhile)
    world.hand_over("JobsQueue", records)

    assert len(begun) == 1
    assert world.api.get(replay).json()["status"] == "done"


def test_a_step_that_keeps_dying_backs_off_and_becomes_a_dead_letter_that_revives_it(
    world, replay, monkeypatch
):
    tries = []

    def die(services, job):
        tries.append(world.clock.now())
        raise MemoryError

    with monkeypatch.context() as patched:
        patched.setitem(handling._STEPS, "replay", die)
        for seconds in [100] * 16 + [HOUR] * 6:
            world.run(seconds)
            world.sweep()
        world.run()

    gaps = [later - earlier for earlier, later in pairwise(tries)]
    assert len(tries) == handling.MOST_FAILURES
    assert all(gap >= min(100 * 2**number, 3600) for number, gap in enumerate(gaps))
    assert world.messages("JobsQueue") == []
    [letter] = lose_messages(world, "JobsDeadLetters")
    send_raw(world, "JobsQueue", letter)
    world.run()
    assert world.api.get(replay).json()["replayed"] == 1


def test_a_nudge_for_a_job_that_is_gone_is_dropped(world):
    world.services.jobs.send(Nudge(v=1, account="harbour", job_id="gone"))

    world.run()

    assert world.messages("JobsQueue") == []

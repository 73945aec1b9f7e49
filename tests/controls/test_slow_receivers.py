"""Slow receivers, on the counting rig, whose invocations overlap in simulated time."""

from itertools import pairwise

import pytest

from benchmarks.counting.cloud import ACCOUNT, Cloud
from benchmarks.counting.receiver import HANGING, HEALTHY
from benchmarks.counting.traffic import many_receivers, post_steadily
from benchmarks.rig.api import answer_of, publish, register
from ringback.clock import DAY, HOUR, MINUTE
from ringback.delivery.load import Load
from ringback.receivers.request import Response

TWO_SECONDS = 2, Response(200, "OK")


def hung(cloud, host="hung.test", **fields):
    cloud.receiver.behaviours[host] = HANGING
    return register(cloud.api, f"https://{host}/", **fields)


def known_to_hang(cloud, **fields):
    """A callback whose first call has timed out, and is not retried within a test's time."""
    callback = hung(cloud, retriesEnabled=False)
    publish(cloud.api, 1)
    cloud.run(2 * MINUTE)
    cloud.api.patch(f"/callbacks/{callback}", json={"retriesEnabled": True} | fields)
    cloud.receiver.arrivals.clear()
    return callback


def read(cloud, callback, suffix):
    return answer_of(cloud.api.get(f"/callbacks/{callback}{suffix}"))


def test_a_quick_receiver_costs_no_bookkeeping():
    cloud = Cloud()
    register(cloud.api, "https://quick.test/")

    publish(cloud.api, 30)

    kinds = {pk.partition("#")[0] for pk, items in cloud.table.partitions.items() if items}
    assert kinds == {"key", "name", "callbacks", "call"}


def test_an_account_is_wary_as_soon_as_its_share_of_a_lane_has_waited_a_second():
    cloud = Cloud(RetryConcurrency=8)
    hung(cloud)

    publish(cloud.api, 20)
    cloud.run(0.5)

    load = cloud.services.table.get(Load, Load.key_of(ACCOUNT))
    assert load.is_wary(cloud.timeline.now()) and len(load.waiting) == 2
    cloud.run(MINUTE)
    assert cloud.services.table.get(Load, load.key).waiting == {}


def test_a_hung_receivers_calls_wait_in_one_invocation_and_keep_their_schedule():
    cloud = Cloud()
    known_to_hang(cloud, retrySchedule=[100, 200])

    with cloud.counting() as used:
        ids = publish(cloud.api, 30, per_request=1)
        cloud.run(10 * MINUTE)

    for call_id in ids:
        first, second, third = cloud.receiver.times_of(call_id)
        assert 0 <= second - (first + 60 + 100) < 1.5
        assert 0 <= third - (first + 60 + 300) < 1.5
    # Ninety invocations of a minute each would take 1,350.
    assert used["GB-seconds"] < 200


def test_calls_past_a_receivers_places_are_held_and_can_be_seen():
    cloud = Cloud(SlowReceiverConcurrency=1)
    callback = known_to_hang(cloud)

    ids = publish(cloud.api, 10) + publish(cloud.api, 15)

    assert len(cloud.receiver.arrivals) == 10
    stats, last = read(cloud, callback, "/stats"), read(cloud, callback, f"/calls/{ids[-1]}")
    assert (stats["held"], stats["heldBy"]) == (15, "slowReceiver")
    assert (last["status"], last["heldBy"], last["attempts"]) == ("PENDING", "slowReceiver", 0)
    assert read(cloud, callback, f"/calls/{ids[0]}").get("heldBy") is None


def test_a_hung_receivers_backlog_is_only_probed_and_goes_oldest_first_when_it_recovers():
    cloud = Cloud(SlowReceiverConcurrency=2)
    known_to_hang(cloud, retriesEnabled=False)
    ids = publish(cloud.api, 90)
    cloud.run(10 * MINUTE)
    tried = len(cloud.receiver.arrivals)

    cloud.receiver.behaviours.clear()
    cloud.run(2 * MINUTE)

    assert tried <= 20 + 11
    assert [each.call_id for each in cloud.receiver.arrivals] == ids


def test_probes_that_fail_after_a_few_seconds_still_come_only_once_a_minute():
    cloud = Cloud(SlowReceiverConcurrency=2)
    known_to_hang(cloud, retriesEnabled=False)
    cloud.receiver.behaviours["hung.test"] = 6, Response(504, "Gateway Timeout")
    publish(cloud.api, 50)

    cloud.run(5 * MINUTE - 1)

    # The first 20 fill the receiver's places, and show that it hangs for more calls than that.
    probes = [each.at for each in cloud.receiver.arrivals[20:]]
    assert [round(later - earlier) for earlier, later in pairwise(probes)] == [MINUTE] * 4


def test_a_receiver_that_takes_two_seconds_keeps_up_with_steady_traffic():
    cloud = Cloud(RetryConcurrency=10, DeliveryConcurrency=20)
    register(cloud.api, "https://slow.test/")
    cloud.receiver.behaviour = TWO_SECONDS

    posted = post_steadily(cloud, cloud.api, rate=50, seconds=10)
    cloud.run(15)

    waits = [cloud.receiver.times_of(call_id)[0] - at for call_id, at in posted.items()]
    assert len(waits) == 500 and max(waits[-100:]) < 1.5


@pytest.mark.parametrize("by_message", [False, True], ids=["callbacks", "hosts"])
def test_an_account_whose_receivers_all_hang_does_not_delay_another(by_message):
    cloud = Cloud(RetryConcurrency=4, DeliveryConcurrency=4)
    other = cloud.account("orchard")
    register(other, "https://other.test/", retrySchedule=[2, 2])
    cloud.receiver.behaviour = HANGING
    cloud.receiver.behaviours["other.test"] = 0.1, Response(503, "Busy")
    event = many_receivers(cloud, 60, by_message=by_message)

    post_steadily(cloud, cloud.api, rate=1, seconds=150, event=event)
    cloud.run(70)
    posted = post_steadily(cloud, other, rate=0.2, seconds=70)
    cloud.run(80)

    assert len(posted) == 14
    for call_id, at in posted.items():
        late = [each - at for each in cloud.receiver.times_of(call_id)]
        assert late == pytest.approx([0, 2.1, 4.1], abs=0.5)


def test_a_quick_receiver_beside_a_hung_one_soon_goes_round_the_backlog_again():
    cloud = Cloud()
    known_to_hang(cloud, senders=["8150"])
    register(cloud.api, "https://quick.test/")
    publish(cloud.api, 1)
    cloud.run(5)

    with cloud.counting() as used:
        publish(cloud.api, 10)

    assert (used["attempts"], used["write units"]) == (10, 40)


def test_a_quick_receiver_that_begins_to_hang_is_trusted_no_more():
    cloud = Cloud()
    known_to_hang(cloud, senders=["8150"])
    callback = register(cloud.api, "https://quick.test/")
    publish(cloud.api, 1)
    cloud.receiver.behaviour = HANGING
    publish(cloud.api, 1)
    cloud.run(5)

    [call_id] = publish(cloud.api, 1)

    assert [call["id"] for call in read(cloud, callback, "/calls?status=PENDING")["calls"]] == [
        call_id
    ]


@pytest.mark.parametrize(("schedule", "patience"), [([60], DAY), ([DAY, DAY], 2 * DAY)])
def test_a_call_that_a_slow_receiver_keeps_waiting_too_long_fails_and_can_be_replayed(
    schedule, patience
):
    speed = DAY / (10 * MINUTE)
    cloud = Cloud(SlowReceiverConcurrency=1, Speed=speed)
    callback = known_to_hang(cloud, retrySchedule=schedule)
    last = publish(cloud.api, 60)[-1]

    cloud.run(patience / speed - 10)
    assert read(cloud, callback, f"/calls/{last}")["status"] == "PENDING"
    cloud.run(3 * MINUTE)

    call = read(cloud, callback, f"/calls/{last}")
    assert (call["status"], call["nextAttemptAt"]) == ("FAILED", None)
    assert "slow receiver" in call["callback"]["statusMessage"]
    assert cloud.receiver.times_of(last) == []
    cloud.receiver.behaviours.clear()
    cloud.api.post(f"/callbacks/{callback}/calls/{last}/replay")
    cloud.run(2 * MINUTE)
    assert read(cloud, callback, f"/calls/{last}")["status"] == "SUCCESS"


@pytest.mark.parametrize("hold", [{"paused": True}, {"rateLimit": 0.01}], ids=str)
def test_a_pause_or_a_rate_limit_ends_no_call_even_if_the_receiver_hangs(hold):
    cloud = Cloud(SlowReceiverConcurrency=2, Speed=DAY / (10 * MINUTE))
    callback = known_to_hang(cloud, retriesEnabled=False, **hold)
    last = publish(cloud.api, 60)[-1]
    cloud.run(HOUR / 2)

    cloud.api.patch(f"/callbacks/{callback}", json={"paused": False, "rateLimit": None})
    cloud.run(5 * MINUTE)

    assert read(cloud, callback, f"/calls/{last}")["status"] == "PENDING"


def test_a_deep_backlog_of_a_quick_receiver_is_shared_out_and_empties_under_steady_traffic():
    cloud = Cloud(SlowReceiverConcurrency=1)
    callback = register(cloud.api, "https://quick.test/", paused=True)
    ids = publish(cloud.api, 300)

    cloud.api.patch(f"/callbacks/{callback}", json={"paused": False})
    # More than the ten places of a drain could send.
    posted = post_steadily(cloud, cloud.api, rate=120, seconds=5)
    cloud.run(8)

    arrived = {each.call_id: each.at for each in cloud.receiver.arrivals}
    assert len(cloud.receiver.arrivals) == len(arrived) == 900
    assert all(arrived[older] <= arrived[newer] + 0.2 for older, newer in pairwise(ids))
    assert all(arrived[call_id] - at < 0.1 for call_id, at in list(posted.items())[-50:])


def test_a_deep_backlog_takes_no_more_than_a_quarter_of_the_retry_queues_invocations():
    cloud = Cloud(SlowReceiverConcurrency=1, RetryConcurrency=8)
    other = cloud.account("orchard")
    register(other, "https://other.test/", retrySchedule=[2, 2])
    cloud.receiver.behaviour = 0.8, Response(200, "OK")
    cloud.receiver.behaviours["other.test"] = 0.1, Response(503, "Busy")
    callbacks = [register(cloud.api, f"https://{name}.test/", paused=True) for name in "abcde"]
    publish(cloud.api, 100)

    for callback in callbacks:
        cloud.api.patch(f"/callbacks/{callback}", json={"paused": False})
    posted = post_steadily(cloud, other, rate=1, seconds=5)
    cloud.run(30)

    assert len(cloud.receiver.arrivals) == 500 + 15
    for call_id, at in posted.items():
        late = [each - at for each in cloud.receiver.times_of(call_id)]
        assert late == pytest.approx([0, 2.1, 4.1], abs=0.5)


def test_slow_receivers_leave_places_for_a_quick_one_that_is_resumed():
    cloud = Cloud(SlowReceiverConcurrency=1)
    quick = register(cloud.api, "https://quick.test/", paused=True)
    ids = publish(cloud.api, 5)
    for name in "abcd":
        register(cloud.api, f"https://{name}.test/")
        cloud.receiver.behaviours[f"{name}.test"] = 40, Response(200, "OK")
    publish(cloud.api, 1)
    cloud.run(50)
    publish(cloud.api, 20)

    cloud.api.patch(f"/callbacks/{quick}", json={"paused": False})
    cloud.run(5)

    assert all(map(cloud.receiver.times_of, ids))


@pytest.mark.parametrize(
    ("rate", "behaviour", "reason"), [(0.05, HEALTHY, "rateLimit"), (100, HANGING, "slowReceiver")]
)
def test_a_call_is_shown_as_held_by_whatever_holds_its_backlog_now(rate, behaviour, reason):
    cloud = Cloud(SlowReceiverConcurrency=1)
    known_to_hang(cloud, senders=["8150"])
    callback = register(
        cloud.api, "https://other.test/", rateLimit=rate, paused=behaviour is HANGING
    )
    cloud.receiver.behaviour = behaviour
    last = publish(cloud.api, 40)[-1]

    cloud.api.patch(f"/callbacks/{callback}", json={"paused": False})
    cloud.run(100)

    shown = read(cloud, callback, "/stats"), read(cloud, callback, f"/calls/{last}")
    listed = read(cloud, callback, "/calls?status=PENDING")["calls"][0]
    assert [each["heldBy"] for each in (*shown, listed)] == [reason] * 3


def test_a_hung_receiver_under_a_low_rate_limit_is_called_at_that_rate():
    cloud = Cloud()
    known_to_hang(cloud, rateLimit=0.15, retriesEnabled=False)
    publish(cloud.api, 300)

    cloud.run(10 * MINUTE)

    assert len(cloud.receiver.arrivals) == pytest.approx(0.15 * 10 * MINUTE, abs=2)


def test_a_status_whose_attempts_hang_gives_way_to_a_later_one_which_waits_for_little():
    cloud = Cloud()
    hung(cloud, inOrder=True, retrySchedule=[2] * 20)

    def status(name):
        return lambda: {"type": "message.status", "messageId": "parcel-88", "status": name}

    [sent] = publish(cloud.api, 1, event=status("sent"))
    cloud.receiver.behaviours.clear()
    with cloud.counting() as used:
        [delivered] = publish(cloud.api, 1, event=status("delivered"))
        cloud.run(10 * MINUTE)

    [hung_at], [arrived_at] = map(cloud.receiver.times_of, (sent, delivered))
    assert 60 <= arrived_at - hung_at < 70
    assert used["write units"] < 70

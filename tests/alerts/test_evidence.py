"""Which results change a callback's health. In a pattern, + is a success and - a failure."""

import random

import pytest

from ringback.clock import HOUR, MINUTE
from ringback.delivery.evidence import Tally, weighed
from ringback.models.callback import Health


def changes(pattern, *, gap, processes=1):
    """The places in the pattern at which the status changes, first to down."""
    health, tallies, places = Health(since=0), [Tally() for _ in range(processes)], []
    for place, sign in enumerate(pattern):
        tally = tallies[place % processes]
        after = weighed(health, tally, succeeded=sign == "+", at=place * gap, speed=1)
        if after != health:
            places.append(place)
        health = after
    return places


@pytest.mark.parametrize(
    ("pattern", "gap", "places"),
    [
        ("++---+", 1, [2, 5]),
        ("-+" * 20, 0, [0, 1]),
        ("-+" * 20, MINUTE, [0, 1]),
        ("-+-+", HOUR, [0, 1, 2, 3]),
        # A second outage takes a minute or twenty failures to show, and ends at one success.
        ("-+--+", MINUTE, [0, 1, 3, 4]),
        ("-+" + "-" * 19 + "+", 0, [0, 1]),
        ("-+" + "-" * 20 + "+", 0, [0, 1, 21, 22]),
        # One with successes in it takes as much to end.
        ("-+--+-" + "+-" * 10, 20, [0, 1, 5]),
        ("-+--+-" + "+" * 4, 20, [0, 1, 5, 9]),
    ],
)
def test_health_changes_at_these_results(pattern, gap, places):
    assert changes(pattern, gap=gap) == places


@pytest.mark.parametrize("processes", [1, 20])
@pytest.mark.parametrize(("failing", "ends_up"), [(0.01, True), (0.5, True), (0.9, False)])
def test_ten_thousand_mixed_results_change_it_a_few_times(failing, ends_up, processes):
    pattern = random.Random(7).choices("-+", [failing, 1 - failing], k=10_000)

    places = changes(pattern, gap=0.02, processes=processes)

    assert len(places) <= 7
    assert (len(places) % 2 == 0) == ends_up


def test_an_attempt_that_began_before_the_latest_change_is_ignored():
    health = Health(since=100)

    assert weighed(health, Tally(), succeeded=False, at=99, speed=1) == health


def test_a_sped_up_stack_doubts_a_recovery_for_less_time():
    up = weighed(Health(status="down", since=0), Tally(), succeeded=True, at=10, speed=60)

    assert up.wary_until == 10 + HOUR / 60

"""A quick run of the fault simulation, and proof that it notices a missing safeguard."""

import os
import subprocess
import sys

import pytest

from ringback.delivery.policy import Policy
from tests.simulation.chaos import ODDS
from tests.simulation.run import TOTALS, Report, simulate
from tests.support.template import ROOT


@pytest.mark.long
def test_under_every_kind_of_fault_no_promise_is_broken():
    report, unseen = Report(), None
    # Which rare things a seed meets changes with the code, so seeds are added until all have been.
    for seed in range(1, 13):
        report.merge(simulate(events=300, seed=seed, harsh=True))
        unseen = [total for total in TOTALS if not report.counts[total]]
        unseen += [fault for fault in ODDS if not report.injected[fault]]
        if not unseen and report.counts["calls"] > 400:
            break

    assert report.violations == {}
    finished = sum(report.counts[status] for status in ("SUCCESS", "FAILED", "SKIPPED", "erased"))
    assert finished == report.counts["calls"] > 400
    assert unseen == []


@pytest.mark.parametrize(
    ("safeguard", "violation", "events"),
    [
        ("claim", "two chains", 30),
        ("sweep", "lost", 50),
        ("closing", "stranded", 50),
        ("order", "out of order", 30),
        ("erasure", "not erased", 60),
    ],
)
def test_without_a_safeguard_a_promise_is_broken(safeguard, violation, events):
    runs = (simulate(events, seed, without=safeguard) for seed in range(1, 9))

    assert any(violation in run.violations for run in runs)


def test_a_retry_that_is_one_second_early_is_noticed(monkeypatch):
    offset = Policy.offset
    monkeypatch.setattr(Policy, "offset", lambda self, slot: max(0, offset(self, slot) - 1))

    assert "early" in simulate(events=50, seed=1).violations


@pytest.mark.long
def test_the_command_gives_the_same_run_for_the_same_seed_and_only_for_it():
    def digest(seed, hash_seed):
        command = [sys.executable, "-m", "tests.simulation", "--events", "300", "--seed", seed]
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=True)
        assert run.stderr == b""
        return run.stdout.split()[-1]

    assert digest("5", hash_seed="1") == digest("5", hash_seed="2") != digest("6", hash_seed="1")

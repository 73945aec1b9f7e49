"""Runs tests on a copy of the tree, each time in a process of its own."""

import io
import multiprocessing
import os
import signal
import sys
import time
from contextlib import redirect_stderr, redirect_stdout, suppress

import pytest

# A mutant that loops is stopped by its use of the CPU, which a busy machine does not stretch.
_MOST_CPU_SECONDS_A_TEST, _MOST_SECONDS = 25, 300
# Importing these takes longer than most mutants live, so each run is forked with them loaded.
_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [
        *("__main__", "boto3", "cfnlint.decode", "httpx", "hypothesis", "pydantic.main"),
        *(f"moto.{name}.urls" for name in ("dynamodb", "kms", "ses", "sqs", "stepfunctions")),
    ]
)
_used = []


def first_failure(tree, tests):
    """The id of the first test that fails, or None. Raises TimeoutError if they never end."""
    answers, answer = _PROCESSES.Pipe(duplex=False)
    process = _PROCESSES.Process(target=_run, args=(tree, tests, answer))
    process.start()
    answer.close()
    try:
        if answers.poll(_MOST_SECONDS):
            with suppress(EOFError):
                failure, seconds = answers.recv()
                _used.append(seconds)
                return failure
        raise TimeoutError
    finally:
        process.kill()
        process.join()


def cpu_seconds():
    """What the runs that ended have used."""
    return sum(_used)


class _Failures(list):
    __hash__ = object.__hash__

    def pytest_runtest_logstart(self):
        signal.setitimer(signal.ITIMER_PROF, _MOST_CPU_SECONDS_A_TEST)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.append(report.nodeid)


def _run(tree, tests, answer):
    signal.setitimer(signal.ITIMER_PROF, _MOST_CPU_SECONDS_A_TEST)
    os.chdir(tree)
    sys.path[:0] = [str(tree), str(tree / "layers/core"), str(tree / "cli")]
    for name in [name for name in sys.modules if name.partition(".")[0] == "tests"]:
        del sys.modules[name]
    failures = _Failures()
    options = ["-x", "--tb=no", "--assert=plain", "-m", "not long"]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        code = pytest.main([*options, *tests], [failures])
    # With no test to blame, the code could not even be imported.
    failure = None if code == pytest.ExitCode.OK else next(iter(failures), tests[0])
    answer.send((failure, time.process_time()))

"""Bodies built to waste memory, or to make a regular expression backtrack, are answered."""

import json
import subprocess
import sys

import pytest

from tests.input.shapes import SHAPES
from tests.support.template import ROOT, function_property


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
@pytest.mark.long
def test_every_shape_gets_its_answer_in_a_quarter_of_the_functions_memory():
    room = min(function_property(name, "MemorySize") for name in ("ingest", "manage")) // 4

    run = subprocess.run(
        [sys.executable, "-m", "tests.input.capped", str(room)],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )

    assert run.returncode == 0, run.stderr[-3000:]
    expected = {name: status for name, (*_, status) in SHAPES.items()}
    assert json.loads(run.stdout) == expected | {"batch": 10, "fan-out": [202, 413]}

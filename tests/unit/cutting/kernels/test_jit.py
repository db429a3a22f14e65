"""Records read alike from Python and from kernels, and kernels plan alike with and without Numba."""

import os
import subprocess
import sys

import numpy as np
import pytest

from sawplan.cutting.kernels.jit import Float32s, Record, array

PLAN = """
import json
from datetime import UTC, datetime
from sawplan import Line, load_settings, plan_to_json, solve

lines = [Line("T", str(n), "HB-3.2", 11_000 + 1_700 * n, 5_000 + 900 * n, 3 + 40 * n) for n in range(6)]
plan = solve(lines, load_settings(), start=datetime(2027, 1, 4, tzinfo=UTC), work_limit=3, seed=1)
print(json.dumps(plan_to_json(plan)["runs"]))
"""


class Inner(Record):
    size: Float32s = array(2, 3)
    done: bool


class Outer(Record):
    n: int
    inner: Inner


def output(program, **environment):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", program]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_fields_are_typed_views_of_one_record():
    record, other = Outer.new(), Outer.new()
    record.n += 7
    record.inner.done = True
    record.inner.size[1, 2] = 0.5

    assert (record.n, record.inner.done, record.inner.size.dtype) == (7, True, np.float32)
    assert record.inner.size.tolist() == [[0, 0, 0], [0, 0, 0.5]]
    assert (other.n, other.inner.done, other.inner.size.any()) == (0, False, False)
    with pytest.raises(AttributeError):
        _ = record.missing


def test_plain_python_gives_the_same_plan():
    assert output(PLAN, NUMBA_DISABLE_JIT="1") == output(PLAN, NUMBA_DISABLE_JIT="0") != "[]\n"


def test_reading_settings_does_not_import_numba():
    assert output("import sys, sawplan; sawplan.load_settings(); print('numba' in sys.modules)") == "False\n"

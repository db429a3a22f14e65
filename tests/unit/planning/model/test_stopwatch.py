"""A search that the clock or a person has stopped can be made again from its record."""

import itertools
import math
import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from sawplan.planning import PlanningError, Stopwatch, compile_kernels, improve, solve
from tests.support.books import case_study, line, mill, random_snapshot
from tests.support.chains import mill_backlog
from tests.support.paths import ROOT


def searched(snapshot, stopwatch, **limits):
    return improve(snapshot, solve(snapshot, "greedy").runs, seed=3, stopwatch=stopwatch, **limits)


def short_of_boards():
    snapshot = mill(*(line(f"L{n}", 900 + 130 * n, 400 + 70 * n, 900, n) for n in range(8)))
    return replace(snapshot, stock={solve(snapshot, "greedy").runs[0].pattern.board_key: 500})


@pytest.mark.parametrize(
    "snapshot",
    [
        lambda: mill_backlog(3, lines=30),
        lambda: replace(mill_backlog(3, lines=30), saw=case_study(unloading="automatic").saw),
        short_of_boards,
    ],
    ids=["pallets", "no stack limit", "short of boards"],
)
def test_a_search_that_ran_out_of_time_is_repeated_with_the_clock_standing_still(snapshot, monkeypatch):
    compile_kernels()
    first = searched(snapshot(), stopwatch := Stopwatch(), time_limit=0.4)
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    assert searched(snapshot(), again := Stopwatch(stopwatch.record), time_limit=0.4) == first
    assert again.record == stopwatch.record


@pytest.mark.parametrize("limits", [{"time_limit": 1000}, {"time_limit": 0, "work_limit": 10**6}])
def test_a_search_that_was_told_to_stop_stops_at_the_same_place(limits):
    snapshot, asked = mill_backlog(3, lines=30), itertools.count()
    first = searched(snapshot, stopwatch := Stopwatch(), should_stop=lambda: next(asked) > 150, **limits)
    assert searched(snapshot, Stopwatch(stopwatch.record), **limits) == first


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_another_process_repeats_it(seed):
    first = searched(random_snapshot(seed), stopwatch := Stopwatch(), time_limit=0.5)
    program = (
        "from sawplan.planning import *; from tests.support.books import random_snapshot;"
        f"s = random_snapshot({seed}); w = Stopwatch({stopwatch.record!r});"
        "print(improve(s, solve(s, 'greedy').runs, time_limit=0.5, seed=3, stopwatch=w).runs)"
    )
    environment = os.environ | {"PYTHONHASHSEED": str(seed)}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=environment, text=True)
    assert printed.strip() == str(first.runs)


def test_a_solver_with_its_own_clock_is_asked_for_as_many_solutions_as_it_had_time_for():
    asked = []

    def solver(seconds, most):
        asked.append((seconds, most))
        return ["good", "better"] if seconds < math.inf else ["good", "better", "best"]

    assert (stopwatch := Stopwatch()).found_within(1, solver) == ["good", "better"]
    assert Stopwatch(stopwatch.record).found_within(1, solver) == ["good", "better"]
    assert asked == [(1, math.inf), (math.inf, 2)]


def test_the_record_of_another_search_is_refused():
    searched(case_study(), stopwatch := Stopwatch(), time_limit=0)
    with pytest.raises(PlanningError, match="past the end of its record"):
        searched(case_study(), Stopwatch(stopwatch.record), time_limit=100)


@pytest.mark.parametrize("record", ["", "not a record", Stopwatch().record[:-8]])
def test_a_damaged_record_is_refused(record):
    with pytest.raises(PlanningError, match="damaged"):
        Stopwatch(record)

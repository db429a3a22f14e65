"""Each alternative is best at its own figure, and all are sound plans at the plant's prices."""

from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.planning import solve, verify
from sawplan.planning.alternatives import alternatives
from tests.support.books import START, from_file, line, mill, random_snapshot
from tests.support.paths import BOOKS


def test_each_price_buys_its_own_figure():
    snapshot = replace(from_file(BOOKS / "dated-60.csv"), start=START + timedelta(hours=6))
    usual, plans = solve(snapshot, "greedy"), alternatives(snapshot, "greedy")

    assert plans["balanced"].runs == usual.runs
    assert plans["least-board"].summary.cost == min(plan.summary.cost for plan in plans.values())
    assert plans["fewest-late"].summary.late_lines < usual.summary.late_lines / 2
    assert plans["fewest-runs"].summary.runs < 0.95 * usual.summary.runs
    assert plans["least-saw-time"].cutting_seconds < 0.95 * usual.cutting_seconds


def test_for_the_fewest_late_lines_one_long_line_waits_for_many_short_ones():
    short = [line(f"S{n}", 2400, 2100, 800, hours=1.45) for n in range(5)]
    plans = alternatives(mill(line("LONG", 2400, 2100, 4000, hours=1.4), *short), "greedy")
    assert [one.line for one in plans["fewest-late"].outcomes if one.late_hours] == ["LONG/1"]


@pytest.mark.parametrize("seed", range(4))
def test_the_alternatives_of_any_backlog_are_sound(seed):
    snapshot = random_snapshot(seed)
    plans = alternatives(snapshot, work_limit=3, seed=seed).values()
    assert [verify(plan, snapshot) for plan in plans] == [[]] * 5


def test_an_interrupted_search_still_gives_a_plan_for_each_goal():
    plans = alternatives(mill(line("A", hours=1)), time_limit=600, should_stop=lambda: True)
    assert [len(plan.lines) for plan in plans.values()] == [1] * 5

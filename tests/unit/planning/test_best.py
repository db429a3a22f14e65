"""The search. Each test gives it a work limit, so its result does not depend on the machine."""

import csv
from dataclasses import replace

import pytest

from sawplan.cutting import Board, Material, Saw
from sawplan.planning import solve
from tests.support.books import case_study, from_file, line, mill, outside_check
from tests.support.paths import SHARED, needs_shared

AMPLE = 1_000_000


@pytest.mark.parametrize(
    ("saw", "sheets"),
    [({}, 5223), ({"max_head_cuts": 2}, 5244), ({"max_head_cuts": 1}, 5450), ({"max_head_cuts": 0}, 5904)],
)
def test_the_bound_is_the_published_one_rounded_up(saw, sheets):
    plan = solve(case_study(unloading="automatic", **saw), work_limit=200)
    assert plan.cost_bound == pytest.approx(sheets * 4.88 * 2.17, abs=0.01)


def test_it_stops_by_itself_at_a_proven_optimum():
    plan = solve(case_study(unloading="automatic"), work_limit=AMPLE)
    assert (plan.summary.sheets, plan.gap_percent) == (5223, 0)


def test_four_stacks_cost_the_mill_next_to_nothing():
    plan = solve(case_study(), work_limit=500)
    assert plan.summary.max_open_stacks == 4
    assert plan.summary.sheets <= 5230


@pytest.mark.parametrize("unloading", ["pallets", "manual"])
def test_a_seed_and_a_work_limit_repeat_a_plan(unloading):
    snapshot = replace(case_study(unloading=unloading), overrun_percent=0)
    assert solve(snapshot, work_limit=60, seed=7).runs == solve(snapshot, work_limit=60, seed=7).runs


def test_told_to_stop_it_gives_its_best_so_far():
    seen = []
    plan = solve(case_study(), work_limit=AMPLE, on_progress=seen.append, should_stop=lambda: len(seen) > 0)

    assert plan.score <= solve(case_study(), "greedy").score
    assert plan.summary.cost == seen[-1].cost


def test_a_later_line_is_pulled_forward_where_it_fills_waste():
    plan = solve(mill(line("SOON", 2400, 1400, 1000, 1), line("LATER", 1200, 720, 2000, 100)), work_limit=30)
    assert plan.summary.late_lines == 0
    assert plan.runs[0].pattern.yields.keys() == {"SOON/1", "LATER/1"}


@pytest.mark.parametrize("unloading", ["pallets", "automatic"])
def test_a_backlog_that_cannot_be_on_time_gets_the_least_lateness(unloading):
    # The long line is late whatever is done, and the short ones only if they wait for it.
    short = [line(f"S{n}", 2300 - n, 2000, 200, 1) for n in range(5)]
    plan = solve(
        mill(line("LONG", 2400, 2100, 6000, 0.9), *short, saw=Saw(unloading=unloading)), work_limit=60
    )
    assert [(o.line, o.late_hours) for o in plan.outcomes if o.late_hours] == [("LONG/1", 2)]


@pytest.mark.parametrize(("price", "chosen"), [(30, 55_000), (50, 48_800)])
def test_board_prices_decide_between_sizes(price, chosen):
    material = Material("HB-3.2", 32, (Board(48_800, 21_300, 30), Board(55_000, 21_300, price)))
    plan = solve(replace(mill(line("A", 1800, 2090, 600)), materials={"HB-3.2": material}), work_limit=30)
    assert {run.pattern.board.length for run in plan.runs} == {chosen}
    assert plan.gap_percent == 0


@needs_shared
@pytest.mark.parametrize("name", ["gcut1d", "gcut3d", "gcut7d", "gcut11d", "A-7", "A-13", "A-20", "A-40"])
def test_published_optima_are_reached(name, tmp_path):
    folder = SHARED / "public"
    known = {
        row["book"]: row["value"] for row in csv.DictReader((folder / "known.csv").read_text().splitlines())
    }
    book, config = folder / f"{name}.csv", folder / f"{name}.toml"
    plan = solve(from_file(book, config), work_limit=150)
    assert outside_check(plan, book, tmp_path, config)["sheets"] == int(known[name])


@needs_shared
def test_a_backlog_of_several_materials_stays_on_time(tmp_path):
    book = SHARED / "books" / "dated-200.csv"
    figures = outside_check(solve(from_file(book), work_limit=300), book, tmp_path)
    assert figures["late_lines"] == 0
    assert figures["cost"] < 678_204


@needs_shared
@pytest.mark.parametrize(
    ("name", "two_stage_bound", "three_stage_bound"),
    [("AVX", 341, 335), ("BVY", 365, 357), pytest.param("ALX", 500, 464, marks=pytest.mark.slow)],
)
def test_fuller_patterns_lower_the_bound_and_reach_it(name, two_stage_bound, three_stage_bound):
    """The bounds are those of a plain column generation, rounded up, and also the best published plans."""
    book = SHARED / "public" / f"{name}.csv"
    plain = from_file(book, book.with_suffix(".toml"))
    fuller = replace(plain, saw=replace(plain.saw, recut_parts=99, turned_patterns=True))
    sheet = plain.materials["M"].boards[0].cost

    assert solve(plain, work_limit=100).cost_bound == pytest.approx(two_stage_bound * sheet, abs=0.011)
    plan = solve(fuller, work_limit=1000)
    assert (plan.summary.sheets, plan.gap_percent) == (three_stage_bound, 0)

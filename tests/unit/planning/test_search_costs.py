"""The search's total cost and its stock, with a stack limit and without. Work limits keep results steady."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest
from scipy.stats import spearmanr

from sawplan.cutting import Board, BoardKey, Costs, KeptOffcuts, Material, OffcutRules, Saw
from sawplan.planning import solve
from sawplan.planning.colgen.parameters import ColumnGenerationParams
from sawplan.planning.parameters import SolveParams
from sawplan.planning.sequencing.parameters import SequencingParams
from tests.support.books import START, case_study, from_file, line, mill, outside_check
from tests.support.paths import BOOKS, SHARED, needs_shared

either_search = pytest.mark.parametrize("unloading", ["pallets", "automatic"])
LONG, SHORT = Board(55_000, 21_300, 12.0), Board(48_800, 21_300, 12.0)


def dated(unloading, hours_behind):
    snapshot = from_file(BOOKS / "dated-60.csv", unloading=unloading)
    some = sorted(snapshot.lines, key=lambda line: line.due)[::3]
    return replace(snapshot, lines=tuple(some), start=START + timedelta(hours=hours_behind))


def two_boards(*lines, unloading, long_sheets, short_sheets=None):
    counts = {LONG: long_sheets, SHORT: short_sheets}
    stock = {BoardKey("HB-3.2", b.length, b.width): n for b, n in counts.items() if n is not None}
    snapshot = mill(*lines, saw=Saw(unloading=unloading), stock=stock, overrun_percent=0)
    return replace(snapshot, materials={"HB-3.2": Material("HB-3.2", 32, (LONG, SHORT))})


def sheets_of(plan, board):
    return sum(run.sheets for run in plan.runs if run.pattern.board == board)


@either_search
def test_an_overdue_book_wastes_no_board_and_is_cut_roughly_oldest_first(unloading):
    overdue = dated(unloading, 168)
    undated = replace(overdue, lines=tuple(replace(line, due=None) for line in overdue.lines))
    plan = solve(overdue, work_limit=100)
    assert plan.summary.sheets < 1.02 * solve(undated, work_limit=100).summary.sheets
    assert spearmanr([line.due for line in plan.lines], [it.finish for it in plan.outcomes]).statistic > 0.5


@either_search
def test_of_overdue_lines_the_important_ones_are_cut_early(unloading):
    overdue = dated(unloading, 168)
    lines = [replace(line, due=START, priority=1 if n % 4 else 10) for n, line in enumerate(overdue.lines)]
    plan = solve(replace(overdue, lines=tuple(lines)), work_limit=100)
    waits = {1: [], 10: []}
    for one, outcome in zip(plan.lines, plan.outcomes, strict=True):
        waits[one.priority].append((outcome.finish - plan.start).total_seconds())
    assert sum(waits[10]) / len(waits[10]) < 0.7 * sum(waits[1]) / len(waits[1])


@either_search
@pytest.mark.parametrize("hours", [6, pytest.param(24, marks=pytest.mark.slow)])
def test_behind_time_it_costs_less_than_the_greedy(unloading, hours):
    snapshot = dated(unloading, hours)
    assert solve(snapshot, work_limit=60).summary.total_cost < solve(snapshot, "greedy").summary.total_cost


def test_a_due_time_is_missed_only_where_that_is_cheaper():
    # Together the two lines fill a sheet, but the first is on time only if it is cut alone.
    lines = line("SOON", 2400, 1400, 2000, 0.63), line("LATER", 1200, 720, 4000, 100)
    snapshot = mill(*lines, saw=Saw(unloading="automatic", strip_seconds=30, book_seconds=50))
    dear, cheap = (solve(replace(snapshot, costs=Costs(late_line=n)), work_limit=40) for n in (1e5, 10))
    assert (dear.summary.late_lines, cheap.summary.late_lines) == (0, 1)
    assert cheap.summary.total_cost < dear.summary.cost


@either_search
def test_a_price_on_saw_time_buys_quicker_patterns(unloading):
    snapshot, costs = case_study(unloading=unloading), Costs(saw_hour=15_000)
    plain, priced = solve(snapshot, work_limit=60), solve(replace(snapshot, costs=costs), work_limit=60)
    assert priced.cutting_seconds < 0.95 * plain.cutting_seconds
    assert priced.summary.total_cost < costs.total(plain.summary.cost, 0, 0, plain.cutting_seconds, 0)
    assert priced.summary.total_cost < solve(replace(snapshot, costs=costs), "greedy").summary.total_cost


@either_search
def test_a_price_on_runs_buys_fewer_of_them(unloading):
    snapshot, costs = from_file(BOOKS / "plant-24.csv", unloading=unloading), Costs(run=200)
    plain, priced = solve(snapshot, work_limit=30), solve(replace(snapshot, costs=costs), work_limit=30)
    assert priced.summary.runs < plain.summary.runs
    assert priced.summary.total_cost < solve(replace(snapshot, costs=costs), "greedy").summary.total_cost


@either_search
def test_a_scarce_board_goes_to_the_line_that_it_saves_most_for(unloading):
    # The long board holds three of the first in place of two, and nine of the second in place of eight.
    lines = line("MUCH", 1810, 2090, 300, grain="length"), line("LITTLE", 598, 2096, 1800, grain="length")
    plan = solve(two_boards(*lines, unloading=unloading, long_sheets=60), work_limit=40)
    assert sheets_of(plan, LONG) == 60
    assert plan.gap_percent < 0.4


@either_search
def test_small_parts_leave_the_only_board_that_a_large_one_fits(unloading):
    lines = line("SMALL", 900, 520, 4000, 1), line("LARGE", 5200, 2000, 30, 50)
    plan = solve(two_boards(*lines, unloading=unloading, long_sheets=30, short_sheets=400), work_limit=40)
    assert not plan.short
    assert all("LARGE/1" in run.pattern.yields for run in plan.runs if run.pattern.board == LONG)


@either_search
def test_windows_that_are_searched_apart_share_one_stock(unloading):
    draw = random.Random(2)
    lines = [line(f"L{n}", draw.randint(600, 2600), draw.randint(300, 1100), 1500) for n in range(40)]
    snapshot = two_boards(*lines, unloading=unloading, long_sheets=1500)
    params = SolveParams(
        sequencing=SequencingParams(window_lines=12),
        column_generation=ColumnGenerationParams(window_lines=12),
    )
    plan = solve(snapshot, work_limit=100, params=params)
    assert 1490 <= sheets_of(plan, LONG) <= 1500
    assert plan.cost_bound < plan.summary.cost < solve(snapshot, "greedy").summary.cost


@either_search
def test_a_rack_of_offcuts_is_used_better_than_by_the_greedy(unloading):
    draw = random.Random(1)
    lines = [
        line(f"L{n}", draw.randint(400, 1500), draw.randint(250, 700), draw.randint(2, 9)) for n in range(14)
    ]
    saw = Saw(unloading=unloading, recuts=True, board_length=(3_000, 60_000), board_width=(2_000, 30_000))
    sizes = {(10 * draw.randint(800, 2400), 10 * draw.randint(300, 1000)) for _ in range(80)}
    rack = [KeptOffcuts(BoardKey("HB-3.2", *size), 1) for size in sorted(sizes)]
    snapshot = mill(*lines, saw=saw, offcuts=OffcutRules()).with_offcuts_in_stock(rack)
    plan = solve(snapshot, work_limit=100)
    assert 0.7 * plan.summary.cost < plan.cost_bound
    assert plan.summary.cost < solve(snapshot, "greedy").summary.cost


@needs_shared
def test_a_furniture_makers_order_is_cut_from_its_stock_at_next_to_the_bound(tmp_path):
    book, config = SHARED / "public" / "MA1.csv", SHARED / "public" / "MA1.toml"
    plan = solve(from_file(book, config), work_limit=30)
    assert 225_990_000 < plan.cost_bound <= 225_997_212
    assert outside_check(plan, book, tmp_path, config)["cost"] < 1.001 * plan.cost_bound

"""The lower bound itself, against optima that are known."""

import csv
import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import pytest

from sawplan.cutting import Board, BoardKey, Material
from sawplan.planning import PlanningError, best, solve
from sawplan.planning.colgen import master
from sawplan.planning.colgen.bound import lower_bound
from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.budget import Budget
from sawplan.planning.parameters import DEFAULT_PARAMS
from tests.support.books import case_study, from_file
from tests.support.chains import highs_optimum
from tests.support.enumeration import all_patterns, tiny_backlog
from tests.support.paths import SHARED, needs_shared


def bound(snapshot, work=1000, **params):
    backlog = Backlog(snapshot)
    draft, params = greedy(backlog, DEFAULT_PARAMS.greedy), replace(DEFAULT_PARAMS.bound, **params)
    return lower_bound(backlog, draft, Budget(0, work), 1.0, params).cost


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("stations", [2, 5])
def test_it_is_the_optimum_of_the_program_of_all_patterns_rounded_up(seed, stations):
    snapshot = tiny_backlog(seed, [40, 150, 400], lines=5, unloading="automatic", stations=stations)
    patterns = [{j: n for j, n in enumerate(counts) if n} for counts in all_patterns(snapshot.lines)]
    columns = [(1.0, counts) for counts in patterns if len(counts) <= stations]
    sheets = highs_optimum(columns, [line.quantity for line in snapshot.lines])
    assert bound(snapshot) == 10 * math.ceil(sheets - 1e-6)


@pytest.mark.parametrize("params", [{}, {"small_lines": 4}, {"exact_lines": 3}, {"max_lines": 3}])
def test_it_holds_wherever_it_is_stopped(params):
    optimum = round(5223 * 4.88 * 2.17, 2)
    bounds = [bound(case_study(unloading="automatic"), work, **params) for work in (0, 0.1, 0.3, 1, 1000)]
    assert 0.85 * optimum < min(bounds) <= max(bounds) <= optimum


@needs_shared
@pytest.mark.parametrize("name", ["gcut1d", "gcut3d", "gcut7d", "gcut11d", "A-7", "A-13", "A-20", "A-40"])
def test_it_lies_within_a_sheet_below_each_published_optimum(name):
    folder = SHARED / "public"
    known = {row["book"]: row for row in csv.DictReader((folder / "known.csv").read_text().splitlines())}
    snapshot = from_file(folder / f"{name}.csv", folder / f"{name}.toml")
    ((_, board),) = Backlog(snapshot).generator.boards
    assert int(known[name]["value"]) - round(bound(snapshot) / board.cost) in (0, 1)


def test_a_bound_above_a_valid_plan_is_reported_as_a_bug(monkeypatch):
    monkeypatch.setattr(best, "lower_bound", lambda *given: replace(lower_bound(*given), cost=1e9))
    with pytest.raises(PlanningError, match=r"below its lower bound.*bug"):
        solve(case_study(), work_limit=10)


def test_highs_may_have_been_started_with_other_threads():
    def solved():
        theirs = highspy.Highs()
        theirs.silent()
        theirs.setOptionValue("threads", 2)
        theirs.maximize(theirs.addVariable(0, 1))
        ours = master._quiet_highs()
        ours.addConstr(ours.addVariable(0, 1) <= 1)
        master._run(ours)
        return ours.getModelStatus()

    with ThreadPoolExecutor() as own_thread:  # HiGHS keeps its pool for each thread.
        assert own_thread.submit(solved).result() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("minor_boards", [1, 16])
@pytest.mark.parametrize("plenty", [True, False])
def test_with_stock_it_is_the_optimum_of_the_program_of_all_patterns_on_all_boards(
    seed, minor_boards, plenty
):
    snapshot, draw = tiny_backlog(seed, [40, 150], unloading="manual"), random.Random(seed)
    supply = {Board(24_000, 14_000, 10.0): None if plenty else 400, Board(20_000, 12_000, 5.0): 12}
    for n in range(4):
        supply[Board(7_000 + 2_000 * n, draw.choice([5_000, 8_000]), draw.choice([0, 0.4]), offcut=True)] = n
    stock = {BoardKey("M", b.length, b.width): sheets for b, sheets in supply.items() if sheets is not None}
    snapshot = replace(snapshot, materials={"M": Material("M", 180, tuple(supply))}, stock=stock)
    n_lines = len(snapshot.lines)
    columns = [
        (board.cost, {**dict(enumerate(counts)), row: -1})
        for row, board in enumerate(supply, n_lines)
        for counts in all_patterns(snapshot.lines, board.length, board.width)
    ]
    limits = [-(1e6 if sheets is None else sheets) for sheets in supply.values()]
    optimum = highs_optimum(columns, [line.quantity for line in snapshot.lines] + limits)
    assert bound(snapshot, minor_boards=minor_boards) == pytest.approx(optimum, abs=0.02)
    for work, params in [(0, {}), (0.02, {}), (1000, {"max_lines": 1}), (0.1, {"small_lines": 2})]:
        assert 0.5 * optimum < bound(snapshot, work, minor_boards=minor_boards, **params) <= optimum + 0.01

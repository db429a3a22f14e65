"""Offcuts in stock are cut before new boards where that is cheaper, and only there."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.cutting import (
    Board,
    BoardKey,
    Costs,
    KeptOffcuts,
    Material,
    OffcutRules,
    Part,
    Pattern,
    Saw,
    Strip,
)
from sawplan.planning import Snapshot, improve, repair, replan, solve, verify
from sawplan.planning.finishing.finish import finished_plan
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.greedy.offcut_lots import without_small_lots
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.live.parameters import Pace
from sawplan.planning.live.simulation import simulate
from sawplan.planning.model.backlog import Backlog
from tests.support.books import START, line, on_beam_saw, random_snapshot
from tests.support.cabinets import cabinet_order, cabinet_shop, rack

NEW = Board(20_000, 10_000, 100)
SAW = Saw(
    kerf=0,
    length_trims=(0, 0),
    width_trims=(0, 0),
    max_head_cuts=0,
    board_length=(1_000, 20_000),
    board_width=(1_000, 20_000),
    recuts=True,
    unloading="manual",
)
METHODS = pytest.mark.parametrize("method", ["greedy", "best"])


def shop(lines, pieces, **rest):
    """Each piece is a length, a width, a count and a cost."""
    materials = {"HB-3.2": Material("HB-3.2", 180, (NEW,))}
    snapshot = Snapshot(SAW, materials, tuple(lines), START, overrun_percent=0, **rest)
    return snapshot.with_offcuts_in_stock(
        KeptOffcuts(BoardKey("HB-3.2", 10 * length, 10 * width), *rest) for length, width, *rest in pieces
    )


def sheets(plan):
    """New ones, and offcuts."""
    return tuple(sum(r.sheets for r in plan.runs if r.pattern.board.offcut == kind) for kind in (False, True))


@METHODS
@pytest.mark.parametrize(("cost", "expected"), [(49, (0, 2)), (51, (1, 0))])
def test_offcuts_are_taken_if_they_cost_less_than_the_new_sheet(method, cost, expected):
    plan = solve(shop([line("A", 900, 450, 2)], [(1000, 500, 2, cost)]), method, work_limit=5)
    assert (sheets(plan), plan.summary.cost) == (expected, min(100, 2 * cost))


@METHODS
def test_an_offcut_is_spared_if_its_part_fits_on_a_sheet_that_is_cut_anyway(method):
    lines = line("Large", 1900, 600, 1), line("Small", 900, 350, 1)
    assert sheets(solve(shop(lines, [(950, 400, 1, 1)]), method, work_limit=5)) == (1, 0)


def test_finishing_alone_spares_it_too():
    snapshot = shop([line("Large", 1900, 600, 1), line("Small", 900, 350, 1)], [(950, 400, 1, 1)])
    backlog = Backlog(snapshot)
    parts = Part("Large/1", 19_000, 6_000, 1), Part("Small/1", 9_000, 3_500, 1)
    draft = [
        backlog.draft_run(Pattern("HB-3.2", board, (), (Strip(part.width, 1, (part,)),)), 1)
        for board, part in zip(snapshot.materials["HB-3.2"].boards, parts, strict=True)
    ]
    plan = finished_plan(backlog, draft, "greedy", FinishingParams())
    assert (sheets(plan), verify(plan, snapshot)) == ((1, 0), [])


@METHODS
def test_the_last_sheet_of_a_long_run_gives_way_to_an_offcut(method):
    assert sheets(solve(shop([line("A", 1000, 500, 401)], [(1100, 600, 1, 9)]), method, work_limit=5)) == (
        100,
        1,
    )


def test_a_pile_of_equal_offcuts_is_cut_in_books():
    plan = solve(shop([line("A", 1000, 500, 4000)], [(2000, 550, 300, 16)]), "greedy")
    assert (sheets(plan), len(plan.runs)) == ((850, 300), 2)


def test_an_offcut_keeps_its_grain():
    pieces = [(500, 1000, 1, 1)]
    plans = [
        solve(shop([line("A", 900, 450, 1, grain=grain)], pieces), "greedy") for grain in ("length", "none")
    ]
    assert list(map(sheets, plans)) == [(1, 0), (0, 1)]


@METHODS
def test_offcuts_are_left_where_they_cost_more_in_saw_time_or_lateness(method):
    pieces = [(1000 + n, 500, 1, 1) for n in range(4)]
    assert sheets(solve(shop([line("A", 1000, 500, 4)], pieces), method, work_limit=5)) == (0, 4)
    dear = shop([line("A", 1000, 500, 4)], pieces, costs=Costs(saw_hour=3600))
    pressed = shop([line("A", 1000, 500, 4, hours=100 / 3600)], pieces)
    assert [sheets(solve(one, method, work_limit=5)) for one in (dear, pressed)] == [(1, 0), (1, 0)]


def test_small_parts_go_on_offcuts_where_large_ones_need_all_the_new_sheets():
    lines = line("Small", 1000, 500, 3, hours=50), line("Large", 2000, 1000, 20, hours=100)
    pieces = [(1100 + n, 600, 1, 9) for n in range(3)]
    plan = solve(shop(lines, pieces, stock={BoardKey("HB-3.2", NEW.length, NEW.width): 20}), "greedy")
    assert (sheets(plan), plan.short) == ((20, 3), ())


@pytest.mark.parametrize("seed", range(6))
def test_a_rack_never_makes_a_cut_list_dearer(seed):
    draw = random.Random(seed)
    empty = cabinet_shop(cabinet_order("A", draw) + cabinet_order("B", draw))
    stocked = empty.with_offcuts_in_stock(rack(empty, 10, seed))
    plans = solve(stocked, work_limit=4), solve(stocked, "greedy"), solve(empty, "greedy")
    assert plans[0].summary.cost <= plans[1].summary.cost <= plans[2].summary.cost


@pytest.mark.parametrize("seed", range(20))
def test_any_plan_with_a_rack_survives_the_loss_of_half_of_it(seed):
    empty = on_beam_saw(random_snapshot(seed), seed)
    pieces = [piece._replace(sheets=1 + n % 3 * 20) for n, piece in enumerate(rack(empty, 30, seed))]
    plan = solve(empty.with_offcuts_in_stock(pieces), "best" if seed % 4 == 0 else "greedy", work_limit=4)
    poorer = empty.with_offcuts_in_stock(pieces[::2])
    for again in (repair(poorer, plan.runs), replan(poorer, plan.runs)):
        assert (verify(again, poorer), again.short) == ([], ())


@METHODS
def test_a_simulated_saw_cuts_an_offcut_once_the_job_that_leaves_it_is_done(method):
    def cut(seconds):
        arrivals = [
            (START, line("A", 2000, 500, 1)),
            (START + timedelta(seconds=seconds), line("B", 2000, 400, 1)),
        ]
        arrivals.append((START + timedelta(days=1), line("C", 2000, 1000, 1)))
        return simulate(shop([], [], offcuts=OffcutRules()), arrivals, method, Pace(600, 600, 1, 3))

    later, meanwhile = cut(3600), cut(30)
    assert (sheets(later.cut), later.new_board, later.cut.summary.cost) == ((2, 1), 4, 200 + 0.3 * 50)
    assert sheets(meanwhile.cut) == (3, 0)


def test_the_search_leaves_single_offcuts_between_long_runs_to_finishing():
    snapshot = shop(
        [line("A", 1000, 500, 401), line("B", 900, 330, 500)], [(1100, 600, 1, 9), (2000, 350, 7, 9)]
    )
    backlog, quick = Backlog(snapshot), solve(snapshot, "greedy")
    draft = backlog.adopt(quick.runs)

    searched, start = without_small_lots(backlog, draft, GreedyParams())

    assert (backlog.sheets_used(draft)[1:] > 0).all()
    stock = {key.length: int(n) for key, n in zip(backlog.board_keys[1:], searched.stock[1:], strict=True)}
    assert stock == {11_000: 0, 20_000: 7}
    assert searched.score(start).excess_sheets == 0 and (searched.made(start) == backlog.made(draft)).all()
    for work_limit in (0, 5):
        assert improve(snapshot, quick.runs, time_limit=1, work_limit=work_limit).score <= quick.score


def test_a_deadline_does_not_leave_best_dearer_than_the_greedy():
    snapshot = replace(on_beam_saw(random_snapshot(66), 66), stacks={}, costs=Costs(100, 1))
    snapshot = replace(snapshot, lines=tuple(replace(one, made=0) for one in snapshot.lines))
    greedy = solve(snapshot, "greedy")
    assert greedy.summary.late_lines and solve(snapshot, work_limit=0).score <= greedy.score

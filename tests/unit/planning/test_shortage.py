"""Finite stock: it binds in every method, goes to the greatest claims, and never runs out silently."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from sawplan.cutting import Board, BoardKey, Material, Saw
from sawplan.cutting.model.fit import fits
from sawplan.planning import Snapshot, improve, release, repair, replan, solve, verify
from tests.support.books import START, case_study, from_file, line, mill, random_snapshot
from tests.support.paths import BOOKS

HB = BoardKey("HB-3.2", 48_800, 21_700)
BIG, SMALL = BoardKey("M", 28_000, 20_000), BoardKey("M", 20_000, 10_000)
METHODS = pytest.mark.parametrize("method", ["textbook", "greedy", "best"])
FREE = Saw(unloading="automatic")


def halves(name, sheets, **rest):
    """A line of which two parts fill a sheet of hardboard."""
    return line(name, 2400, 2100, 2 * sheets, **rest)


def missing(plan):
    return {shortage.line[:-2]: shortage.missing for shortage in plan.short}


def used(plan):
    sheets = Counter()
    for run in plan.runs:
        sheets[run.pattern.board_key] += run.sheets
    return sheets


def cured(snapshot, plan):
    return replace(snapshot, stock={key: n + plan.lacking.get(key, 0) for key, n in snapshot.stock.items()})


def shop(*lines, stock, unloading="manual", offcuts=()):
    saw = Saw(
        kerf=0, length_trims=(0, 0), width_trims=(0, 0), max_head_cuts=0, unloading=unloading, recuts=True
    )
    saw = replace(saw, board_length=(1, 60_000), board_width=(1, 60_000))
    boards = (Board(*BIG[1:], 50), Board(*SMALL[1:], 40), *offcuts)
    lines = tuple(replace(one, material="M") for one in lines)
    return Snapshot(saw, {"M": Material("M", 180, boards)}, lines, START, overrun_percent=0, stock=stock)


@METHODS
def test_boards_go_by_due_time_then_priority_and_whole_lines_come_first(method):
    lines = (
        halves("UNDATED", 10),
        halves("LOW", 30, hours=50),
        halves("HIGH", 30, hours=50, priority=5),
        halves("HUGE", 500, hours=40),
        halves("FIRST", 40, hours=30),
    )
    plan = solve(mill(*lines, saw=FREE, stock={HB: 85}), method, work_limit=10)

    assert missing(plan) == {"HUGE": 990, "LOW": 60}
    assert plan.lacking == {HB: 525}
    assert "525 more of 4880 x 2170" in plan.short[0].reason


def test_a_short_line_is_not_late_has_no_finish_and_is_not_waste():
    plan = solve(mill(halves("A", 100, hours=-5), stock={HB: 60}), "greedy")

    assert (plan.summary.late_lines, plan.summary.late_hours, plan.outcomes[0].finish) == (0, 0, None)
    assert plan.summary.waste_percent == solve(mill(halves("A", 100)), "greedy").summary.waste_percent
    assert plan.summary.total_cost == plan.summary.cost


@METHODS
@pytest.mark.parametrize("small_sheets", [None, 20])
def test_small_parts_leave_the_only_board_that_a_large_one_fits(method, small_sheets):
    stock = {BIG: 2} | ({SMALL: small_sheets} if small_sheets else {})
    lines = line("SMALL", 700, 500, 40, hours=1), line("LARGE", 2700, 950, 4, hours=90)

    assert solve(shop(*lines, stock=stock), method, work_limit=10).short == ()


@pytest.mark.parametrize("unloading", ["manual", "pallets"])
@pytest.mark.parametrize("small_sheets", [None, 400])
def test_repair_moves_small_parts_off_the_only_board_that_a_new_large_one_fits(unloading, small_sheets):
    stock = {BIG: 30} | ({SMALL: small_sheets} if small_sheets else {})
    small = [line(f"S{n}", 690 - 5 * n, 490, 40, hours=9) for n in range(35)]
    runs = solve(shop(*small, stock=stock, unloading=unloading), "greedy").runs
    after = shop(*small, line("LARGE", 2700, 950, 20, hours=90), stock=stock, unloading=unloading)

    assert sum(run.sheets for run in runs if run.pattern.board_key == BIG) == 30
    assert repair(after, runs).short == ()


def test_the_pallet_of_a_line_with_no_boards_does_not_block_the_only_station():
    other = Material("OTHER", 32, (Board(48_800, 21_700),))
    snapshot = mill(halves("A", 9), halves("B", 9, material="OTHER"), saw=Saw(stations=1), stacks={"A/1": 1})
    snapshot = replace(snapshot, materials={**snapshot.materials, "OTHER": other})
    runs = solve(snapshot, "greedy").runs

    for sheets in (0, 4):
        low = replace(snapshot, stock={HB: sheets})
        assert missing(solve(low, "greedy")) == missing(repair(low, runs)) == {"A": 18 - 2 * sheets}


def test_the_search_completes_a_book_that_the_greedy_has_too_few_boards_for():
    snapshot = replace(case_study(unloading="automatic"), stock={HB: 5240})

    assert solve(snapshot, "greedy").short
    assert solve(snapshot, work_limit=60).short == ()


def test_repair_gives_a_new_urgent_line_the_boards_of_a_later_one_and_plans_it_when_more_arrive():
    before = mill(halves("LATER", 50, hours=90), stock={HB: 50})
    after = replace(before, lines=(*before.lines, halves("URGENT", 50, hours=9)))
    plan = repair(after, solve(before, "greedy").runs)

    assert missing(plan) == {"LATER": 100}
    assert repair(cured(after, plan), plan.runs).short == ()


def test_repair_gives_a_new_urgent_line_the_boards_of_one_that_is_short_anyway():
    before = mill(halves("LATER", 90, hours=90), stock={HB: 50})
    after = replace(before, lines=(*before.lines, halves("URGENT", 30, hours=9)))
    assert missing(repair(after, solve(before, "greedy").runs)) == {"LATER": 140}


def test_in_a_shortage_an_urgent_line_takes_the_last_lines_boards_and_the_rest_of_the_plan_stays():
    before = replace(from_file(BOOKS / "dated-200.csv"), stock={HB: 15_000})
    old = solve(before, "greedy")
    plan = repair(replace(before, lines=(*before.lines, halves("URGENT", 800, hours=9))), old.runs)
    due = {one.name: one.due for one in plan.lines if one.material == HB.material}
    losers = {one.line for one in plan.short} - {one.line for one in old.short}

    assert "URGENT" not in missing(plan)
    assert min(due[name] for name in losers) > sorted(due.values())[len(due) // 2]
    assert len({run.pattern for run in old.runs} & {run.pattern for run in plan.runs}) > 0.85 * len(old.runs)


def test_released_jobs_take_their_sheets_from_the_stock():
    snapshot = mill(halves("A", 400), stock={HB: 500})
    front = release(snapshot, solve(snapshot, "greedy").runs, 200)

    assert 0 < front.snapshot.stock[HB] == 500 - sum(job.sheets for job in front.jobs) < 500


def test_an_offcut_is_used_before_a_new_board_and_never_named_as_the_cure():
    offcuts = [Board(9_000 + 10 * n, 6_000, 1.0, offcut=True) for n in range(200)]
    stock = {BoardKey("M", board.length, board.width): 1 for board in offcuts}

    few = solve(shop(line("A", 880, 590, 30), stock=stock, offcuts=offcuts), "greedy")
    many = solve(shop(line("A", 880, 590, 230), stock=stock | {BIG: 0, SMALL: 0}, offcuts=offcuts), "greedy")

    assert few.summary.cost == 30
    assert missing(many) == {"A": 30}
    assert {BIG} <= many.lacking.keys() <= {BIG, SMALL}


def with_random_stock(seed):
    snapshot, draw = random_snapshot(seed), random.Random(seed)
    wanted = used(solve(snapshot, "greedy"))
    keys = [BoardKey(m.code, b.length, b.width) for m in snapshot.materials.values() for b in m.boards]
    shares = {key: draw.choice([0, 0.3, 0.7, 0.97, 1.5]) for key in keys if draw.random() < 0.85}
    return snapshot, replace(snapshot, stock={key: int(s * (wanted[key] or 4)) for key, s in shares.items()})


def idle_boards(plan, snapshot):
    """The boards in stock that a short line would fit."""
    short, sheets = {shortage.line for shortage in plan.short}, used(plan)
    return [
        key
        for key, stock in snapshot.stock.items()
        for one in plan.lines
        if one.name in short and one.material == key.material and sheets[key] < stock
        if fits(one, snapshot.saw, Board(key.length, key.width))
    ]


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 80))]
)
def test_any_stock_binds_every_method_and_the_cure_works(seed):
    plenty, snapshot = with_random_stock(seed)
    greedy, old = solve(snapshot, "greedy"), solve(plenty, "greedy").runs
    best, replanned = solve(snapshot, work_limit=8, seed=seed), replan(snapshot, old)
    plans = [greedy, best, replanned, repair(snapshot, old), improve(snapshot, old, time_limit=0)]
    earlier = replace(snapshot, lines=snapshot.lines[::2], stacks={})
    plans.append(repair(snapshot, solve(earlier, "greedy").runs))
    if snapshot.saw.unloading != "pallets":
        plans.append(solve(snapshot, "textbook"))

    for plan in plans:
        assert verify(plan, snapshot) == idle_boards(plan, snapshot) == []
        assert bool(plan.short) == bool(plan.lacking)
    assert best.score <= greedy.score
    assert replanned.score.shortage <= greedy.score.shortage
    assert solve(cured(snapshot, greedy), "greedy").short == ()


@pytest.mark.parametrize("seed", range(4))
def test_the_cure_of_a_live_plan_is_enough_for_its_repair(seed):
    rng = random.Random(seed)
    parts = [(rng.randint(400, 2000), rng.randint(250, 1000), rng.randint(100, 5000)) for _ in range(30)]
    lines = [line(f"L{n}", *part, hours=n) for n, part in enumerate(parts)]
    snapshot = replace(mill(*lines), stock={HB: 2500})
    plan = replan(snapshot)
    assert plan.short
    assert not repair(cured(snapshot, plan), plan.runs).short

"""Properties that hold for any saw and any backlog. A failing seed names its case."""

import random
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from sawplan.cutting import BoardKey, KeptOffcuts
from sawplan.planning import release, repair, replan, solve, verify
from tests.support.books import on_beam_saw, random_snapshot

SEEDS = [*range(30), *(pytest.param(n, marks=pytest.mark.slow) for n in range(30, 60))]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_passes_the_checker_and_best_is_never_worse(seed):
    snapshot = random_snapshot(seed)
    plans = [solve(snapshot, "greedy"), solve(snapshot, work_limit=12, seed=seed)]
    if snapshot.saw.unloading != "pallets":
        plans.append(solve(snapshot, "textbook"))

    assert plans[1].score <= plans[0].score
    for plan in plans:
        assert verify(plan, snapshot) == []
        assert len(plan.lines) + len(plan.rejected) == len(snapshot.lines)
        assert (plans[1].cost_bound or 0) <= plan.summary.cost


@pytest.mark.parametrize("seed", SEEDS)
def test_any_plan_can_be_mended_to_fit_any_change(seed):
    draw, before, other = random.Random(seed), random_snapshot(seed), random_snapshot(seed + 1000)
    runs = solve(before, "greedy").runs
    changes = [
        lambda line: line,
        lambda line: line,
        lambda line: replace(line, quantity=line.quantity + draw.choice([1, 900])),
        lambda line: replace(line, made=line.quantity - 1),
        lambda line: replace(line, length=line.length - 5),
        lambda line: replace(line, order="NEW"),
    ]
    saw = draw.choice([before.saw, other.saw, replace(before.saw, stations=2, unloading="pallets")])
    lines = tuple(draw.choice(changes)(line) for line in before.lines)
    opened = draw.sample(lines, min(len(lines), saw.stations - 1, 3))
    after = replace(before, saw=saw, lines=lines, stacks={line.name: n for n, line in enumerate(opened, 1)})

    assert verify(repair(after, runs), after) == []
    assert replan(after, runs).score <= solve(after, "greedy").score


@pytest.mark.parametrize("seed", range(25))
def test_what_is_released_across_replans_is_itself_a_sound_plan(seed):
    whole = state = random_snapshot(seed)
    plan = solve(whole, "greedy")
    runs, jobs = plan.runs, []
    window = sum((run.end - run.start).total_seconds() for run in runs) / 4
    while runs:
        front = release(state, runs, window, window / 3)
        jobs += front.jobs
        state = front.snapshot
        runs = replan(state, front.rest).runs

    assert verify(replace(plan, runs=tuple(jobs)), whole) == []


@pytest.mark.parametrize("seed", range(1, 33, 2))
def test_a_sheet_that_offcuts_have_freed_goes_to_a_short_line(seed):
    draw, snapshot = random.Random(seed), on_beam_saw(random_snapshot(seed), seed)
    snapshot = replace(snapshot, lines=snapshot.lines[:15])
    runs, used = solve(snapshot, "greedy").runs, Counter()
    for run in runs:
        used[run.pattern.board_key] += run.sheets
    boards = [BoardKey(m.code, b.length, b.width) for m in snapshot.materials.values() for b in m.boards]
    stock = {key: int(used[key] * draw.uniform(0.4, 1)) + draw.choice([0, 0, 1, 3]) for key in boards}
    side = partial(draw.randrange, step=100)
    scarce = replace(snapshot, stock=stock).with_offcuts_in_stock(
        KeptOffcuts(BoardKey(code, side(5000, 24_000), side(4000, 12_000)), draw.randint(1, 3), None)
        for code in snapshot.materials
        for _ in range(4)
    )
    for plan in (solve(scarce, "greedy"), repair(scarce, runs)):
        assert verify(plan, scarce) == []

"""A live plan changes only where that pays, and is searched after a setback before anyone sees it."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan import planning
from sawplan.planning import solver
from sawplan.planning.live import policy, simulation
from sawplan.planning.live.crossover import crossover
from sawplan.planning.live.current_plan import CurrentPlan
from sawplan.planning.live.disturbance import Disturbance, jobs_kept
from sawplan.planning.live.parameters import LiveParams, Pace
from tests.support.books import from_file
from tests.support.paths import BOOKS

PACE = Pace(release_seconds=900, job_seconds=1200, improve_seconds=1, work_limit=60)


def searched(snapshot):
    return replace(snapshot, prices={line.name: 1.0 for line in snapshot.lines})


@pytest.fixture(scope="module")
def mill():
    snapshot = from_file(BOOKS / "case-study.csv")
    return snapshot, planning.solve(snapshot, work_limit=150)


@pytest.fixture(scope="module")
def dated():
    book = from_file(BOOKS / "dated-200.csv")
    snapshot = replace(book, lines=book.lines[:50])
    return snapshot, planning.solve(snapshot, "greedy"), planning.solve(snapshot, work_limit=60)


def test_a_change_costs_more_the_nearer_it_is_and_nothing_on_a_provisional_line(mill):
    snapshot, plan = mill
    first = plan.runs[0]
    tomorrow = replace(first, start=first.start + timedelta(days=1))
    price = Disturbance(snapshot, (), (), LiveParams())

    assert price.between(plan.runs, plan.runs) == 0
    assert price.recutting([first], []) > 1.5 * price.recutting([tomorrow], []) > 0
    assert replace(price, provisional=first.pattern.yields).recutting([first], []) == 0
    later = [replace(run, end=run.end + timedelta(hours=1)) for run in plan.runs]
    assert price.between(plan.runs, later) > 0


def test_a_gain_of_a_few_sheets_does_not_turn_the_plan_round(mill):
    snapshot, plan = mill
    backwards = planning.repair(snapshot, plan.runs[::-1])
    wasteful = (*backwards.runs, replace(backwards.runs[-1], sheets=1))
    current = CurrentPlan(wasteful)
    dearer = replace(backwards, runs=wasteful)
    assert plan.score < dearer.score

    settled = Disturbance(searched(snapshot), (), (), LiveParams())
    assert policy.worth_taking(plan, dearer, settled) is dearer
    assert policy.worth_taking(plan, dearer, replace(settled, provisional=plan.prices)) is not dearer
    assert policy.judge(plan, searched(snapshot), current, PACE).better is None


def test_a_large_gain_replaces_a_settled_plan(mill):
    snapshot, plan = mill
    headless = planning.solve(replace(snapshot, saw=replace(snapshot.saw, max_head_cuts=0)), "greedy")
    better = policy.judge(plan, searched(snapshot), CurrentPlan(headless.runs), PACE).better
    assert better.summary.sheets == plan.summary.sheets < headless.summary.sheets


def test_any_choice_of_groups_from_two_plans_makes_every_part_within_the_stack_limit(dated):
    snapshot, old, new = dated
    assert crossover(old.runs, new.runs, snapshot, lambda *_: False) == list(old.runs)
    assert crossover(old.runs, new.runs, snapshot, lambda *_: True) == list(new.runs)
    for seed in range(8):
        draw = random.Random(seed)
        runs = crossover(old.runs, new.runs, snapshot, lambda *_, draw=draw: draw.random() < 0.5)
        mixed = replace(old, runs=tuple(runs))
        assert all(it.ordered <= it.planned <= 1.01 * it.ordered for it in mixed.outcomes)
        assert mixed.summary.max_open_stacks <= 4


@pytest.mark.parametrize("keeps_its_station", [False, True], ids=["cancelled", "held"])
def test_the_first_plan_after_a_setback_is_as_good_as_the_settled_one(mill, keeps_its_station):
    snapshot, plan = mill
    front = planning.release(snapshot, plan.runs, 600)
    lost = max(front.snapshot.lines, key=lambda line: (line.name in front.snapshot.stacks, line.needed))
    after = replace(
        searched(front.snapshot),
        lines=tuple(line for line in front.snapshot.lines if line is not lost),
        stacks={
            name: at for name, at in front.snapshot.stacks.items() if keeps_its_station or name != lost.name
        },
    )
    first = policy.replan(after, CurrentPlan(front.rest), PACE, "setback").plan
    settled = planning.improve(after, first.runs, time_limit=0, work_limit=200)
    assert first.summary.sheets <= 1.01 * settled.summary.sheets


def test_a_new_order_is_published_without_a_search(mill, monkeypatch):
    snapshot, plan = mill
    monkeypatch.delattr(solver, "improve")
    awkward = replace(snapshot.lines[0], order="NEW", length=25_000, width=11_000, quantity=3000)
    more = replace(snapshot, lines=(*snapshot.lines, awkward))
    result = policy.replan(more, CurrentPlan(plan.runs), PACE, "arrival")
    assert awkward in result.plan.lines


def test_a_large_plan_tries_the_greedy_only_once_repairs_have_lost_enough(dated, monkeypatch):
    snapshot, _, plan = dated
    tried, real = [], solver.replan
    monkeypatch.setattr(solver, "replan", lambda *arguments: tried.append(1) or real(*arguments))
    large = LiveParams(always_greedy_lines=10)
    current = CurrentPlan(plan.runs, late_hours=plan.summary.late_hours, repair_loss=0.004)

    assert policy.replan(snapshot, current, PACE, params=large).repair_loss == pytest.approx(0.004, abs=1e-3)
    assert not tried
    assert policy.replan(snapshot, replace(current, repair_loss=0.02), PACE, params=large).repair_loss == 0
    assert tried


def test_an_order_goes_into_a_large_plan_at_once_and_the_greedy_follows(dated, monkeypatch):
    snapshot, greedy, _ = dated
    large = LiveParams(always_greedy_lines=10)
    wasteful = planning.solve(replace(snapshot, saw=replace(snapshot.saw, stations=1)), "greedy")
    current = CurrentPlan(wasteful.runs, late_hours=wasteful.summary.late_hours, repair_loss=0.02)
    monkeypatch.delattr(solver, "improve")

    assert policy.replan(snapshot, current, PACE, "arrival", params=large).plan.method == "repair"
    follows = policy.improve(snapshot, current, PACE, params=large)
    assert follows.worth_another
    assert follows.better.score <= greedy.score


def test_a_job_is_of_full_size_however_little_room_there_is(mill):
    snapshot, plan = mill
    longest = max(plan.runs, key=lambda run: run.end - run.start)
    [job] = policy.next_jobs(snapshot, [longest], 1, PACE).jobs
    assert 900 <= (job.end - job.start).total_seconds() <= 1200


def test_jobs_stay_for_as_long_as_the_new_runs_begin_with_them(mill):
    snapshot, plan = mill
    front = planning.release(snapshot, plan.runs, 1800)
    kept, rest = jobs_kept(front.jobs, plan.runs)
    assert kept == len(front.jobs) > 2
    assert [run.sheets for run in rest] == [run.sheets for run in front.rest]
    assert jobs_kept(front.jobs, plan.runs[::-1]) == (0, plan.runs[::-1])


def test_the_simulated_saw_cuts_the_searched_plan_from_its_first_sheet(mill):
    snapshot, _ = mill
    arrivals = [(snapshot.start, line) for line in snapshot.lines]
    result = simulation.simulate(snapshot, arrivals, "best", replace(PACE, work_limit=200))
    assert result.cut.summary.sheets <= 5235

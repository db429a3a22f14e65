"""A live plan changes only where that pays, and is searched after a setback before anyone sees it."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan import planning
from sawplan.planning import solver
from sawplan.planning.live import policy, rules, simulation
from sawplan.planning.live.acceptance import worth_taking
from sawplan.planning.live.crossover import crossover
from sawplan.planning.live.current_plan import CurrentPlan
from sawplan.planning.live.disturbance import Disturbance, jobs_kept
from sawplan.planning.live.job_release import JobSupply
from sawplan.planning.live.parameters import LiveParams, Pace
from tests.support.books import from_file, line
from tests.support.paths import BOOKS

PACE = Pace(release_seconds=900, job_seconds=1200, improve_seconds=1, work_limit=60)
LARGE = LiveParams(small_plan_lines=10)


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

    settled = Disturbance(snapshot, (), (), LiveParams())
    assert worth_taking(plan, dearer, settled) is dearer
    assert worth_taking(plan, dearer, replace(settled, provisional=plan.duals)) is not dearer
    assert policy.judge(plan, snapshot, current, PACE).better is None


def test_a_small_gain_is_taken_only_while_its_lines_are_unsearched(mill):
    snapshot, plan = mill
    greedy = planning.solve(snapshot, "greedy")
    steady = LiveParams(recut_price=1)
    new = CurrentPlan(greedy.runs, unsearched=frozenset(plan.duals))

    assert policy.judge(plan, snapshot, CurrentPlan(greedy.runs), PACE, steady).better is None
    assert policy.judge(plan, snapshot, new, PACE, steady).better.runs == plan.runs


def test_a_plan_with_fewer_late_lines_is_taken_whatever_its_change_costs(mill):
    lines = line("FIRST", quantity=4000), line("URGENT", 900, 500, 4000, hours=0.3)
    snapshot = replace(mill[0], lines=lines, saw=replace(mill[0].saw, stations=1))
    on_time = planning.solve(snapshot, "greedy")
    undated = replace(snapshot, lines=tuple(replace(each, due=None) for each in lines))
    backwards = planning.repair(undated, on_time.runs[::-1])
    late = replace(backwards, lines=on_time.lines)
    assert (late.summary.late_lines, on_time.summary.late_lines) == (1, 0)

    assert worth_taking(on_time, late, Disturbance(snapshot, (), (), LiveParams(move_price=1e6))) is on_time


def test_of_a_better_plan_only_the_part_that_pays_is_taken(mill):
    snapshot, _ = mill
    headless = replace(snapshot.saw, max_head_cuts=0)
    pair = line("X", 1200, 700, 30_000), line("Y", 900, 500, 30_000)

    def runs(lines, **changes):
        return planning.solve(replace(snapshot, lines=lines, **changes), work_limit=20).runs

    both = replace(snapshot, lines=(*snapshot.lines, *pair))
    gains_much = runs(snapshot.lines, saw=headless), runs(snapshot.lines)
    gains_little = runs(pair[:1]) + runs(pair[1:]), runs(pair)
    incumbent, rival = (planning.repair(both, gains_much[n] + gains_little[n]) for n in (0, 1))
    taken = worth_taking(rival, incumbent, Disturbance(both, (), (), LiveParams(recut_price=0.05)))

    assert rival.summary.sheets < taken.summary.sheets < incumbent.summary.sheets
    assert {run.pattern for run in taken.runs} == {run.pattern for run in gains_much[1] + gains_little[0]}


def test_a_large_gain_replaces_a_settled_plan(mill):
    snapshot, plan = mill
    headless = planning.solve(replace(snapshot, saw=replace(snapshot.saw, max_head_cuts=0)), "greedy")
    better = policy.judge(plan, snapshot, CurrentPlan(headless.runs), PACE).better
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
def test_the_first_plan_after_a_setback_has_been_searched(mill, keeps_its_station):
    snapshot, plan = mill
    front = planning.release(replace(snapshot, duals=plan.duals), plan.runs, 600)
    lost = max(front.snapshot.lines, key=lambda line: (line.name in front.snapshot.stacks, line.needed))
    after = replace(
        front.snapshot,
        lines=tuple(line for line in front.snapshot.lines if line is not lost),
        stacks={
            name: at for name, at in front.snapshot.stacks.items() if keeps_its_station or name != lost.name
        },
    )
    first, repaired = (
        policy.replan(after, CurrentPlan(front.rest), PACE, why) for why in ("setback", "other")
    )
    best = planning.solve(after, work_limit=200)
    assert first.plan.summary.sheets <= 1.004 * best.summary.sheets < repaired.plan.summary.sheets


@pytest.mark.parametrize(
    ("changes", "as_one"),
    [
        ("progress drift", "progress"),
        ("drift", "drift"),
        ("arrival progress drift", "arrival"),
        ("setback progress other", "setback"),
        ("setback arrival", "other"),
        ("setback rush", "other"),
        ("", "other"),
    ],
)
def test_several_events_make_one_change(changes, as_one):
    assert rules.as_one(set(changes.split())) == as_one


def test_a_search_follows_only_where_there_is_something_new_to_search_for(mill):
    snapshot, plan = mill
    overdue = replace(snapshot, lines=tuple(replace(each, due=snapshot.start) for each in snapshot.lines))

    def follows(change, snapshot=snapshot, **options):
        return policy.replan(snapshot, CurrentPlan(plan.runs), PACE, change, **options).search_follows

    assert not follows("drift", overdue)
    assert not follows("progress")
    assert follows("progress", overdue)
    assert follows("progress", params=LARGE)
    assert follows("other")


def test_a_small_plan_always_tries_the_greedy(mill):
    snapshot, _ = mill
    current = CurrentPlan(
        planning.solve(replace(snapshot, saw=replace(snapshot.saw, stations=1)), "greedy").runs
    )
    assert policy.replan(snapshot, current, PACE).plan.method == "greedy"
    assert policy.replan(snapshot, current, PACE, params=LARGE).plan.method == "repair"


def test_a_large_plan_tries_the_greedy_when_its_repair_is_later(dated):
    snapshot, greedy, _ = dated
    undated = replace(snapshot, lines=tuple(replace(each, due=None) for each in snapshot.lines))
    runs = planning.repair(undated, greedy.runs[::-1]).runs
    repaired = planning.repair(snapshot, runs).summary.late_hours
    params = replace(LARGE, greedy_loss=1)

    def late_hours(before):
        return policy.replan(
            snapshot, CurrentPlan(runs, (), before), PACE, params=params
        ).plan.summary.late_hours

    assert late_hours(before=0) < late_hours(before=repaired) == repaired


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
    current = CurrentPlan(plan.runs, late_hours=plan.summary.late_hours, repair_loss=0.004)

    assert policy.replan(snapshot, current, PACE, params=LARGE).repair_loss == pytest.approx(0.004, abs=1e-3)
    assert not tried
    assert policy.replan(snapshot, replace(current, repair_loss=0.02), PACE, params=LARGE).repair_loss == 0
    assert tried


def test_an_order_goes_into_a_large_plan_at_once_and_the_greedy_follows(dated, monkeypatch):
    snapshot, greedy, _ = dated
    wasteful = planning.solve(replace(snapshot, saw=replace(snapshot.saw, stations=1)), "greedy")
    current = CurrentPlan(wasteful.runs, late_hours=wasteful.summary.late_hours, repair_loss=0.02)
    monkeypatch.delattr(solver, "improve")

    first = policy.replan(snapshot, current, PACE, "arrival", params=LARGE)
    assert (first.plan.method, first.greedy_owed) == ("repair", True)
    follows = policy.improve(snapshot, replace(current, greedy_owed=True), PACE, params=LARGE)
    assert follows.worth_another
    assert follows.better.score <= greedy.score


def test_a_job_is_of_full_size_however_little_room_there_is(mill):
    snapshot, plan = mill
    longest = max(plan.runs, key=lambda run: run.end - run.start)
    [job] = JobSupply(PACE, snapshot.start, [899], has_next=True).topped_up(snapshot, [longest]).jobs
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

"""A change to the backlog does not cost the gains that a search has made."""

from dataclasses import replace

import pytest

from sawplan.planning import improve, release, repair, replan, solve
from tests.support.books import case_study, from_file, line
from tests.support.paths import BOOKS


@pytest.fixture(scope="module")
def searched():
    return solve(case_study(), work_limit=150)


def plus(*lines):
    return replace(case_study(), lines=case_study().lines + lines)


def test_with_nothing_changed_the_runs_stay(searched):
    plan = replan(case_study(), searched.runs)
    assert (plan.method, plan.runs) == ("repair", searched.runs)


def test_a_new_order_costs_no_more_than_its_own_sheets(searched):
    order = line("NEW", 1500, 600, 900)
    on_its_own = solve(replace(case_study(), lines=(order,)), "greedy")

    plan = replan(plus(order), searched.runs)

    assert plan.summary.sheets <= searched.summary.sheets + on_its_own.summary.sheets
    assert plan.summary.sheets < solve(plus(order), "greedy").summary.sheets


def test_a_rush_order_is_fitted_in_on_time(searched):
    assert repair(plus(line("RUSH", 1500, 600, 900, hours=2)), searched.runs).summary.late_lines == 0


def test_a_cancelled_line_leaves_the_plan(searched):
    snapshot = replace(case_study(), lines=case_study().lines[1:])
    plan = repair(snapshot, searched.runs)

    assert all("CASE/1" not in run.pattern.yields for run in plan.runs)
    assert plan.summary.sheets < searched.summary.sheets


def test_jobs_are_whole_books_and_the_rest_of_the_plan_still_holds(searched):
    front = release(case_study(), searched.runs, 900)

    assert 900 <= (front.snapshot.start - searched.start).total_seconds() < 900 + 200
    ends = {(run.pattern, run.sheets % 40) for run in searched.runs}
    assert all(job.sheets % 40 == 0 or (job.pattern, job.sheets % 40) in ends for job in front.jobs)
    rest = repair(front.snapshot, front.rest)
    assert rest.summary.sheets + sum(job.sheets for job in front.jobs) == searched.summary.sheets


def test_improve_starts_from_the_current_plan(searched):
    assert improve(case_study(), searched.runs, time_limit=0).score <= searched.score


def test_the_last_prices_help_the_greedy():
    snapshot = from_file(BOOKS / "plant-24.csv")
    priced = replace(snapshot, duals=solve(snapshot, work_limit=40).duals)
    assert solve(priced, "greedy").summary.sheets < solve(snapshot, "greedy").summary.sheets

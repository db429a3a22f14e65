"""What goes to the saw and when: new lines wait for the search, and a better plan replaces later jobs."""

from itertools import groupby
from unittest.mock import patch

import pytest

from sawplan import planning
from sawplan.application import release
from sawplan.planning import solver
from sawplan.store.floor import jobs, reports
from sawplan.store.orders import editing
from sawplan.store.plans import tasks
from tests.support.books import from_file
from tests.support.paths import BOOKS
from tests.support.shop import SAW, line, searching_for

MILL = from_file(BOOKS / "case-study.csv").lines


@pytest.fixture(autouse=True)
def brief_search():
    with searching_for(40) as seconds_given:
        yield seconds_given


def arrive(shop, *lines):
    shop.do(editing.add, lines, "planner")
    shop.replan()


def search(shop):
    while shop.ask(tasks.get, SAW, "improve").wanted:
        shop.improve()


def minutes(queue):
    return sum(job.seconds for job in queue) / 60


def test_an_idle_saw_gets_one_job_from_a_short_search_and_the_rest_when_it_has_settled(shop, brief_search):
    shop.configure("daemon.job_minutes = 3")
    arrive(shop, *MILL)
    assert not shop.queue()
    assert not shop.ask(release.saws_short_of_jobs)

    shop.improve()
    [first] = shop.queue()
    assert first.plan_id == shop.current().record.id
    assert shop.current().record.method == "best"

    search(shop)
    assert brief_search[:2] == [4, 10]
    assert shop.queue()[0] == first
    assert 15 <= minutes(shop.queue()) < 18


def test_a_saw_is_fed_though_no_worker_searches(shop):
    shop.configure("daemon.job_minutes = 3")
    arrive(shop, line("A/1", quantity=9000))
    counts = []
    for _ in range(3):
        shop.wait(seconds=7)
        for saw in shop.ask(release.saws_short_of_jobs):
            shop.do(release.top_up, saw)
        counts.append(len(shop.queue()))
    assert counts[:2] == [1, 1]
    assert minutes(shop.queue()) >= 15


def test_with_the_search_off_jobs_go_out_with_the_plan(shop):
    shop.configure("planning = { improve_seconds = 0, release_minutes = 30 }")
    arrive(shop, line("A/1", quantity=9000))
    assert minutes(shop.queue()) >= 30


def test_a_next_job_waits_behind_a_long_one(shop):
    shop.order(line("A/1", quantity=9000))
    assert len(shop.queue()) == 2
    shop.cut_next()
    assert shop.start_next().seconds >= 15 * 60
    shop.top_up()
    assert [job.state for job in shop.queue()] == ["started", "released"]


def test_no_job_is_released_from_a_plan_that_a_change_made_wrong(shop):
    shop.configure("planning.improve_seconds = 0")
    shop.order(line("A/1", quantity=9000))
    shop.do(editing.change, "A/1", {"length": 1300}, "planner")

    assert not shop.ask(release.saws_short_of_jobs)
    assert not shop.do(release.top_up, SAW)
    shop.settle()
    parts = (
        part
        for job in shop.queue()
        for strip in job.run.pattern.heads + job.run.pattern.strips
        for part in strip.parts
    )
    assert {max(part.length, part.width) for part in parts} == {13_000}


def test_a_shift_takes_one_job_for_each_pattern_and_one_more_each_quarter_of_an_hour(shop):
    shop.order(*MILL)
    cut = []
    while shop.queue():
        cut.append(shop.start_next())
        shop.top_up()
        shop.wait(seconds=cut[-1].seconds)
        shop.do(reports.done, cut[-1].id, "saw")
    patterns = len(list(groupby(job.run.pattern for job in cut)))
    assert patterns < len(cut) <= patterns + minutes(cut) // 15


def test_a_better_plan_replaces_only_jobs_that_are_neither_begun_nor_next(shop):
    shop.configure("planning.release_minutes = 240")
    shop.order(*MILL)
    shop.start_next()
    begun, shown, *later = shop.queue()
    search(shop)

    assert shop.queue()[:2] == [begun, shown]
    assert shop.ask(jobs.get, later[-1].id).note == "a better plan replaced it"
    assert minutes(shop.queue()) >= 240
    assert not shop.ask(tasks.get, SAW, "replan").wanted
    assert all(o.ordered <= o.planned <= 1.01 * o.ordered for o in shop.current().plan.outcomes)


def test_jobs_that_the_better_plan_begins_with_stay(shop):
    shop.configure("daemon.job_minutes = 3")
    shop.order(*MILL)
    before, greedy, real = shop.queue(), shop.current().plan.summary.sheets, solver.improve

    def improve_the_back(snapshot, runs, **options):
        front = planning.release(snapshot, runs, 3600)
        return planning.repair(snapshot, front.jobs + real(front.snapshot, front.rest, **options).runs)

    with patch.object(solver, "improve", improve_the_back):
        shop.improve()
    assert shop.queue() == before
    assert shop.current().plan.summary.sheets < greedy
    assert all(o.ordered <= o.planned <= 1.01 * o.ordered for o in shop.current().plan.outcomes)


def test_a_job_that_becomes_next_during_the_search_is_not_replaced(shop):
    shop.configure("planning.release_minutes = 240")
    shop.order(*MILL)
    before, real = shop.queue(), solver.improve
    with patch.object(solver, "improve", lambda *a, **options: shop.start_next() and real(*a, **options)):
        shop.improve()
    assert shop.current().record.method == "best"
    assert [job.id for job in shop.queue()[:2]] == [job.id for job in before[:2]]

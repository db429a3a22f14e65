"""Release, claims and reports: each job is cut once, and what is missing is planned again."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from sawplan.store import Conflict, Invalid, NotFound
from sawplan.store.floor import jobs, reports
from tests.support.shop import line


@pytest.fixture
def shop(shop):
    shop.configure("daemon.job_minutes = 5")
    shop.order(line("A/1", quantity=7200))
    return shop


def refusal(shop, *call, **options):
    with pytest.raises(Conflict) as refused:
        shop.do(*call, **options)
    return refused.value.code


def test_only_the_next_minutes_are_released_in_whole_books(shop):
    for _ in range(3):
        queue = shop.queue()
        seconds = sum(job.seconds for job in queue)
        assert 15 * 60 <= seconds < 15 * 60 + queue[-1].seconds
        assert all(job.run.sheets % 40 == 0 for job in queue)
        shop.cut_next()
    current = shop.current()
    assert [run.sheets for run in current.plan.runs[: len(current.jobs)]] == [
        j.run.sheets for j in shop.queue()
    ]
    view = shop.erp.run("SELECT sheets, job_id FROM current_plan ORDER BY position")
    assert [sheets for sheets, _ in view] == [run.sheets for run in current.plan.runs]
    assert [job for _, job in view if job] == [job.id for job in current.jobs]


def test_a_job_is_claimed_once_and_in_its_turn(shop):
    first, second = (job.id for job in shop.queue()[:2])
    assert refusal(shop, reports.start, second, "saw") == "out_of_turn"
    assert refusal(shop, reports.done, first, "saw") == "not_started"

    shop.do(reports.start, first, "saw", claim="key")
    assert shop.do(reports.start, first, "saw", claim="key").state == "started"
    assert refusal(shop, reports.start, first, "saw") == "already_started"
    assert refusal(shop, reports.start, first, "saw", claim="another") == "already_started"
    assert refusal(shop, reports.start, second, "saw") == "saw_busy"

    shop.do(reports.done, first, "saw")
    assert refusal(shop, reports.start, first, "saw", claim="key") == "finished"
    with pytest.raises(NotFound):
        shop.do(reports.start, 10**30, "saw")


def test_of_many_claims_at_once_one_wins(shop):
    job = shop.queue()[0].id

    def claim(number):
        try:
            return shop.do(reports.start, job, f"agent {number}").state
        except Conflict as refused:
            return refused.code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(claim, range(8))) == ["already_started"] * 7 + ["started"]


def test_reports_may_be_repeated_and_reordered_but_not_contradicted(shop):
    job = shop.start_next()
    for damaged in ({"A/1": 2}, {"A/1": 5}, {}, {"A/1": 2}):
        shop.do(reports.done, job.id, "saw", damaged=damaged)

    state = shop.line("A/1")
    assert (state.cut, state.damaged) == (job.run.sheets * job.run.pattern.yields["A/1"] - 5, 5)
    assert len(shop.events("job_done")) == len(shop.events("parts_damaged")) == 1
    assert refusal(shop, reports.done, job.id, "saw", sheets=1) == "report_differs"
    assert refusal(shop, reports.fail, job.id, "saw") == "finished"


@pytest.mark.parametrize(
    "report", [{"sheets": 999}, {"sheets": -1}, {"damaged": {"B/1": 1}}, {"damaged": {"A/1": 9999}}]
)
def test_an_impossible_report_changes_nothing(shop, report):
    job = shop.start_next()
    with pytest.raises(Invalid):
        shop.do(reports.done, job.id, "saw", **report)
    assert (shop.ask(jobs.get, job.id).state, shop.line("A/1").cut) == ("started", 0)


def test_every_shortfall_is_planned_again(shop):
    shop.cut_next(sheets=7)
    shop.cut_next(damaged={"A/1": 30})
    shop.do(reports.fail, shop.start_next().id, "saw", reason="blade broke")
    shop.settle()
    shop.cut_all()
    assert shop.line("A/1").status == "completed"

    last = shop.erp.value("SELECT max(id) FROM jobs WHERE state = 'done'")
    shop.do(reports.done, last, "operator", damaged={"A/1": shop.line("A/1").cut - 7200 + 1})
    shop.settle()
    assert shop.erp.statuses() == {"A/1": "open"}
    shop.cut_all()
    assert 7200 <= shop.line("A/1").cut <= 7272


def test_a_short_job_recalls_those_that_needed_its_station(shop):
    shop.erp.run("DELETE FROM order_lines")
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("B/1", quantity=100), line("C/1", 900, 500, 100))
    first, *later = shop.queue()
    [name] = first.run.stations
    others = [job for job in later if name not in job.run.stations]

    shop.cut_next(sheets=1)

    assert others
    assert {shop.ask(jobs.get, job.id).note for job in others} == {"it no longer fits the stations"}
    assert list(shop.queue()[0].run.stations) == [name]

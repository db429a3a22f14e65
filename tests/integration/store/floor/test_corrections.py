"""A wrong press can be taken back: counts, stations and the plan follow, and history keeps both."""

import pytest

from sawplan.store import Conflict, Invalid
from sawplan.store.floor import jobs, operations, pallets, reports
from sawplan.store.floor.pallets import Pallet
from sawplan.store.history import story
from sawplan.store.orders import editing
from tests.support.shop import SAW, line


@pytest.fixture
def shop(shop):
    shop.order(line("A/1", quantity=9000))
    return shop


def parts(job, sheets=None):
    return job.run.pattern.yields["A/1"] * (job.run.sheets if sheets is None else sheets)


def test_a_correction_replaces_the_report_and_the_line_still_comes_out_right(shop):
    job = shop.cut_next(sheets=10, damaged={"A/1": 50})
    shop.wait(minutes=1)
    for report, cut in (
        ({"sheets": 10, "damaged": {"A/1": 5}}, parts(job, 10) - 5),
        ({"sheets": 0}, 0),
        ({}, parts(job)),
        ({}, parts(job)),
    ):
        corrected = shop.do(reports.correct, job.id, "operator", **report)
        assert (shop.line("A/1").cut, shop.line("A/1").station) == (cut, 1 if cut else None)
        shop.settle()
    assert (corrected.started_at, corrected.finished_at) == (job.started_at, job.finished_at)
    told = [e.detail["cut"] for e in shop.ask(story.of_line, "A/1").entries if "cut" in e.detail]
    assert told == [parts(job, 10) - 50, parts(job, 10) - 5, 0, parts(job)]
    shop.cut_all()
    assert 9000 <= shop.line("A/1").cut <= 9090


def test_a_lower_damage_count_is_never_silently_ignored_nor_a_correction_undone_by_a_repeat(shop):
    job = shop.cut_next(damaged={"A/1": 9})
    for count in (2, 0):
        with pytest.raises(Conflict, match=f"9 damaged parts of A/1, not {count}. To change that, correct"):
            shop.do(reports.done, job.id, "saw", damaged={"A/1": count})
    shop.do(reports.correct, job.id, "operator", damaged={"A/1": 2})
    with pytest.raises(Conflict, match="2 damaged parts of A/1, not 9"):
        shop.do(reports.done, job.id, "saw", damaged={"A/1": 9})
    assert shop.line("A/1").damaged == 2


def test_only_a_finished_job_is_corrected_and_only_to_what_could_be(shop):
    job = shop.start_next()
    with pytest.raises(Conflict, match="no report to correct"):
        shop.do(reports.correct, job.id, "operator", sheets=0)
    shop.do(reports.fail, job.id, "saw")
    with pytest.raises(Invalid):
        shop.do(reports.correct, job.id, "operator", sheets=job.run.sheets + 1)
    assert shop.do(reports.correct, job.id, "operator").state == "done"


def test_undoing_a_job_brings_back_the_pallet_that_it_had_replaced(shop):
    shop.cut_next()
    shop.do(editing.cancel, "A/1", "planner")
    shop.order(line("B/1", 900, 500, 9000))
    job = shop.cut_next()
    shop.do(reports.correct, job.id, "operator", sheets=0)
    assert shop.ask(pallets.standing, SAW) == [Pallet(1, "A/1")]


def test_undoing_a_lines_last_job_gives_its_station_back_unless_the_pallet_was_taken_off(shop):
    while shop.queue():
        last = shop.cut_next()
    shop.do(reports.correct, last.id, "operator", sheets=0)
    assert (shop.line("A/1").status, shop.line("A/1").station) == ("open", 1)

    shop.settle()
    job = shop.cut_next(sheets=1, damaged={"A/1": 1})
    shop.do(operations.free_station, SAW, 1, "operator")
    shop.do(reports.correct, job.id, "operator", sheets=0)
    assert shop.line("A/1").station is None


def test_a_job_that_was_cut_after_all_leaves_its_pallet_though_the_line_was_complete(shop):
    shop.cut_next()
    job = shop.start_next()
    shop.do(editing.change, "A/1", {"quantity": 1}, "planner")
    shop.do(reports.fail, job.id, "saw")
    shop.do(reports.correct, job.id, "operator")
    assert shop.ask(pallets.standing, SAW) == [Pallet(1, "A/1")]


def test_a_job_started_by_mistake_waits_at_the_front_again(shop):
    queue = shop.queue()
    shop.do(reports.start, queue[0].id, "saw", claim="key")
    shop.do(reports.put_back, queue[0].id, "operator")
    assert shop.queue() == queue
    with pytest.raises(Conflict, match="has not been started"):
        shop.do(reports.done, queue[0].id, "saw")
    assert shop.cut_next().id == queue[0].id


@pytest.mark.parametrize(
    "change", [(editing.hold, "A/1"), (editing.change, "A/1", {"quantity": 5}), (operations.stop_saw, SAW)]
)
def test_it_is_recalled_instead_if_it_would_have_been_meanwhile(shop, change):
    job = shop.start_next()
    shop.do(*change, "planner")
    shop.do(reports.put_back, job.id, "operator")
    assert shop.ask(jobs.get, job.id).state == "recalled"


def test_a_claim_belongs_to_its_token(shop):
    job = shop.do(reports.start, shop.queue()[0].id, "saw", claim="key")
    with pytest.raises(Conflict, match="has been started already"):
        shop.do(reports.start, job.id, "another saw", claim="key")

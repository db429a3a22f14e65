"""Planning and cutting with the sheets that are there."""

from datetime import timedelta

import pytest

from sawplan.application import audit
from sawplan.cutting import BoardKey
from sawplan.store import Conflict
from sawplan.store.floor import jobs, queues, reports
from sawplan.store.floor.pallets import Pallet
from sawplan.store.orders import progress
from sawplan.store.stock import editing, levels
from tests.support.shop import MONDAY, SAW, line
from tests.support.stock import BOARD, UPSERT, count, on_hand, settings, sheets_of, size

OTHER = 'materials.OAK = { thickness = 3.2, saw = "holzma", boards = [{ length = 4880, width = 2170 }] }'


def test_a_short_line_stays_open_stops_no_other_and_is_planned_when_boards_arrive(shop):
    shop.configure(settings(stock=100, more=OTHER))
    late, soon = (MONDAY + timedelta(seconds=seconds) for seconds in (2, 1))
    shop.order(sheets_of("A/1", 90, due=late), sheets_of("A/2", 60, due=soon), line("B/1", material="OAK"))
    plan, seen = shop.current().plan, shop.ask(progress.get, "A/1")
    assert [(s.line, s.missing) for s in plan.short] == [("A/1", 200)]
    assert plan.lacking == {BoardKey("HB", 48800, 21700): 50}
    assert (seen.status, seen.finish, seen.late_hours, seen.missing) == ("open", None, 0, 200)
    assert "50 more of 4880 x 2170" in shop.erp.value("SELECT shortage FROM line_progress WHERE missing > 0")
    assert plan.summary.late_lines == 1

    shop.cut_all()
    assert [shop.line(name).status for name in ("A/1", "A/2", "B/1")] == ["open", "completed", "completed"]
    assert shop.levels()[BOARD] == (0, 0, 0)
    assert [(s.line, s.missing) for s in shop.ask(levels.short_lines)] == [("A/1", 200)]

    shop.do(editing.receive, size(), 50, "store")
    shop.settle()
    assert not shop.ask(levels.short_lines)
    assert not shop.ask(levels.lacking)
    shop.cut_all()
    assert (shop.line("A/1").status, on_hand(shop)) == ("completed", 0)
    for (plan_id,) in shop.erp.run("SELECT id FROM plans"):
        assert audit.verify(shop.ask(audit.gather, plan_id)).sound


def test_a_count_below_what_is_reserved_recalls_what_cannot_be_cut(shop):
    shop.configure(settings())
    shop.order(sheets_of("A/1", 400))
    first, second, third = shop.queue()
    shop.start_next()
    shop.erp.run(UPSERT, *BOARD, 95)
    with pytest.raises(Conflict, match="Job 3 was recalled, because too few sheets of HB 4880 x 2170"):
        shop.do(lambda tx: reports.done(tx, first.id, "saw") and reports.start(tx, third.id, "saw"))
    shop.settle()
    assert [(job.id, job.run.sheets) for job in shop.queue()] == [(first.id, 40), (second.id, 40), (4, 15)]

    count(shop, 30)
    assert [job.id for job in shop.queue()] == [first.id]
    shop.do(reports.put_back, first.id, "operator")
    shop.settle()
    assert shop.ask(jobs.get, first.id).state == "recalled"
    assert shop.levels()[BOARD] == (30, 30, 0)


def test_a_small_job_does_not_overtake_one_that_is_recalled_for_its_sheets(shop):
    shop.configure(settings())
    shop.order(sheets_of("A/1", 84))
    first, *later = shop.queue()
    assert [job.run.sheets for job in later] == [40, 4]
    shop.erp.run(UPSERT, *BOARD, 50)
    shop.take_in()
    assert shop.queue() == [first]


def test_reports_and_corrections_move_the_stock_until_it_is_counted(shop):
    shop.configure(settings(stock=120))
    shop.order(sheets_of("A/1", 400))
    job = shop.cut_next(sheets=10)
    assert shop.levels()[BOARD] == (110, 110, 0)
    shop.do(reports.done, job.id, "saw", damaged={"A/1": 3})
    assert on_hand(shop) == 110
    shop.do(reports.correct, job.id, "operator")
    shop.settle()
    assert shop.levels()[BOARD] == (80, 80, 0)
    shop.do(reports.correct, job.id, "operator", sheets=0)
    assert on_hand(shop) == 120

    shop.settle()
    running = shop.start_next()
    count(shop, 25)
    shop.do(reports.correct, job.id, "operator", sheets=5)
    assert on_hand(shop) == 25
    shop.do(reports.done, running.id, "saw")
    assert on_hand(shop) == 0
    shop.do(reports.correct, running.id, "operator", sheets=20)
    assert on_hand(shop) == 5


def test_two_saws_never_plan_the_same_sheets(shop):
    both = "saws = { holzma = {}, south = {} }"
    shop.configure(settings(stock=100, more=both))
    shop.order(sheets_of("A/1", 400))
    job = shop.start_next()
    shop.configure(settings(stock=100, more=both, saw="south"))
    shop.settle()
    assert shop.levels()[BOARD] == (100, 100, 0)
    assert sum(job.run.sheets for job in shop.queue("south")) == 60
    shop.do(reports.fail, job.id, "saw")
    shop.settle()
    assert sum(job.run.sheets for job in shop.queue("south")) == 100
    assert [short.saw for short in shop.ask(levels.short_lines)] == ["south"]


def test_a_short_line_s_pallet_gives_way_even_if_boards_then_arrive(shop):
    shop.configure(settings(stock=40, more=f"saws.holzma.stations = 1\n{OTHER}"))
    shop.order(sheets_of("A/1", 80))
    shop.cut_all()
    assert shop.line("A/1").station == 1
    shop.order(line("B/1", 2400, 1060, 160, material="OAK"))
    [other] = shop.queue()
    count(shop, 40)
    shop.settle()
    assert [list(job.run.stations) for job in shop.queue()] == [["B/1"], ["A/1"]]
    assert shop.ask(queues.to_take_off, SAW)[other.id] == [Pallet(1, "A/1")]
    shop.cut_all()
    assert [shop.line(name).cut for name in ("A/1", "B/1")] == [320, 160]


def test_sheets_are_received_and_scrapped_only_where_they_are_counted(shop):
    shop.configure(settings())
    with pytest.raises(Conflict, match="has never been counted"):
        shop.do(editing.receive, size(), 5, "store")
    count(shop, 10)
    with pytest.raises(Conflict, match="is 10, so 11 cannot be scrapped"):
        shop.do(editing.scrap, size(), 11, "store")
    shop.do(editing.scrap, size(), 4, "store")
    assert on_hand(shop) == 6

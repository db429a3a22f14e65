"""The list of what people did, and the shift report."""

from datetime import timedelta

import pytest

from sawplan.store.floor import operations
from sawplan.store.history import activity, shift_report
from sawplan.store.orders import editing
from tests.support.shop import MONDAY, SAW, line

SHIFTS = """shifts = [
    { days = ["mon", "tue"], start = "06:00", end = "14:00" },
    { days = ["mon"], start = "22:00", end = "06:00" },
]"""


def test_acts_lead_and_routine_sawing_is_only_counted(shop):
    shop.wait(seconds=1)
    shop.order(*(line(f"A/{n}", quantity=9000) for n in range(3)))
    for _ in range(3):
        shop.cut_next()
    short = shop.cut_next(sheets=1)
    shop.wait(seconds=1)
    held = next(iter(shop.queue()[0].run.stations))
    waiting = [job.id for job in shop.queue() if held in job.run.stations]
    shop.do(editing.hold, held, "planner")
    shop.settle()

    hold, report, added, _ = shop.ask(activity.page, SAW).items
    assert (hold.event.actor, hold.kinds, hold.event.line) == ("planner", {"line_held": 1}, held)
    assert set(waiting) <= set(hold.recalled) and hold.effect.sheets < 0
    assert (report.event.job, report.kinds) == (short.id, {"job_done": 1})
    assert (added.kinds, added.effect.plan) == ({"line_added": 3}, 1)
    assert added.routine_plans == report.effect.plan - 2

    first = shop.ask(activity.page, SAW, None, 2)
    assert shop.ask(activity.page, SAW, int(first.next), 1).items == [added]


def test_recalled_jobs_are_not_counted_as_more_sheets(shop):
    shop.order(line("A/1", quantity=90_000))
    shop.wait(seconds=1)
    shop.do(operations.stop_saw, SAW, "operator")
    shop.settle()
    stop = shop.ask(activity.page, SAW).items[0]
    assert stop.recalled and stop.effect.sheets == 0


def test_a_shift_that_follows_its_plan_equals_it(shop):
    shop.order(line("A/1", due=MONDAY + timedelta(hours=9)), line("B/1", 915, 610, due=MONDAY))
    shop.cut_all()
    shop.wait(minutes=1)
    report = shop.ask(shift_report.at, SAW)
    assert (report.actual.lines_completed, report.actual.on_time_percent) == (2, 50)
    assert report.actual.parts == shop.line("A/1").cut + shop.line("B/1").cut
    for figure in ("sheets", "parts", "waste_percent", "lines_completed", "on_time_percent"):
        assert getattr(report.actual, figure) == pytest.approx(getattr(report.planned, figure), rel=0.01)


def test_a_stoppage_is_cut_to_each_shift_and_puts_it_behind_its_plan(shop):
    shop.configure(SHIFTS)
    shop.order(line("A/1", quantity=400_000))
    job = shop.cut_next(damaged={"A/1": 7})
    shop.now = MONDAY + timedelta(hours=7)
    shop.do(operations.stop_saw, SAW, "operator", "blade")
    shop.now = MONDAY + timedelta(hours=16, minutes=30)
    shop.do(operations.resume_saw, SAW, "operator")
    shop.wait(hours=3)

    night = shop.ask(shift_report.at, SAW)
    assert (night.start, night.until, night.stopped_minutes) == (MONDAY + timedelta(hours=16), shop.now, 30)
    morning = shop.ask(shift_report.at, SAW, night.start - timedelta(seconds=1))
    assert [(stop.minutes, stop.reason) for stop in morning.stoppages] == [(60, "blade")]
    assert (morning.actual.sheets, morning.actual.damaged) == (job.run.sheets, 7)
    assert morning.planned.sheets == pytest.approx(job.run.sheets * 8 * 3600 / job.seconds, rel=0.01)
    assert [shop.ask(shift_report.next_start, report) for report in (morning, night)] == [night.start, None]

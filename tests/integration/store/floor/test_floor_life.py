"""The clock, the operator and the settings."""

from datetime import UTC, datetime, timedelta

import pytest

from sawplan.application.what_if import promises
from sawplan.planning import PlanningError
from sawplan.settings import SettingsError
from sawplan.store import Conflict
from sawplan.store.floor import clock, jobs, operations, queues, reports
from sawplan.store.orders import editing
from sawplan.store.plans import stored_plans, tasks
from tests.support.books import case_study
from tests.support.shop import MONDAY, SAW, line

TWO_SAWS = """
[saws.north]
[saws.south]
[materials."HB-3.2"]
thickness = 3.2
saw = "north"
boards = [{ length = 4880, width = 2170 }]
[materials."HB-2.5"]
thickness = 2.5
saw = "south"
boards = [{ length = 4880, width = 2130 }]
"""


def tick(shop, **span):
    shop.wait(**span)
    shop.do(clock.follow)
    shop.settle()


def test_late_warnings_follow_the_clock_when_nothing_happens(shop):
    shop.order(line("A/1", due=MONDAY + timedelta(hours=2)))
    first = shop.current()
    tick(shop, minutes=5)
    assert shop.current().record == first.record
    assert shop.current().plan.runs[-1].end == first.plan.runs[-1].end + timedelta(minutes=5)

    tick(shop, hours=3)
    assert shop.current().record.cause == "clock_drifted"
    assert first.plan.summary.late_lines == 0 < shop.current().plan.summary.late_lines
    assert shop.erp.value("SELECT late_hours FROM line_progress") == 2


def test_an_overdue_job_is_flagged_once_and_waits_for_a_person(shop):
    shop.order(line("A/1"))
    job = shop.start_next()
    tick(shop, seconds=job.seconds + 9 * 60)
    assert not shop.events("job_overdue")
    for _ in range(2):
        tick(shop, hours=1)

    assert shop.events("job_overdue") == [("sawplan", None, job.id)]
    assert shop.queue()[0].state == "started"
    assert shop.do(reports.done, job.id, "operator").state == "done"


def test_a_saw_that_is_down_gets_no_jobs_until_it_is_back(shop):
    shop.order(line("A/1"))
    back = MONDAY + timedelta(hours=4)
    for _ in range(2):
        shop.do(operations.stop_saw, SAW, "operator", "blade change", back)
    shop.settle()
    assert (shop.queue(), shop.current().plan.start) == ([], back)
    assert shop.events("saw_stopped") == [("operator", None, None)]

    shop.wait(hours=1)
    shop.do(operations.resume_saw, SAW, "operator")
    shop.settle()
    assert shop.queue()[0].run.start == shop.now


def test_work_waits_for_the_next_shift_across_a_holiday_and_a_change_of_clocks(shop):
    shop.now = datetime(2027, 3, 26, 20, tzinfo=UTC)  # A Friday night; summer time begins on the Sunday.
    shop.configure("""
        timezone = "Europe/Berlin"
        holidays = [2027-03-29]
        shifts = [{ days = ["mon", "tue", "wed", "thu", "fri"], start = "06:00", end = "14:00" }]
    """)
    shop.order(line("A/1"))
    assert shop.queue()[0].run.start == datetime(2027, 3, 30, 4, tzinfo=UTC)

    tick(shop, days=2)
    assert not shop.events("clock_drifted")


def test_held_pallets_at_every_station_stop_the_saw_visibly_until_one_is_freed(shop):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=9000))
    shop.cut_next()
    shop.do(editing.hold, "A/1", "planner")
    shop.order(line("B/1"))
    assert shop.queue() == []
    assert shop.current().plan.blocked

    assert shop.do(operations.free_station, SAW, 1, "operator") == ["A/1"]
    shop.settle()
    assert shop.ask(tasks.get, SAW, "replan").error is None
    shop.start_next()
    assert shop.ask(queues.stacks, SAW) == {"B/1": 1}
    with pytest.raises(Conflict, match="unloading to station 1"):
        shop.do(operations.free_station, SAW, 1, "operator")


def test_switching_the_unloading_replans_within_the_new_limit(shop):
    shop.do(operations.switch_unloading, SAW, "manual", "operator")
    shop.order(*(line(f"A/{n}", 400 + 70 * n, 300 + 40 * n, 3000) for n in range(9)))
    shop.cut_next()
    released = shop.queue()

    shop.do(operations.switch_unloading, SAW, "pallets", "operator")
    shop.settle()

    assert {shop.ask(jobs.get, job.id).state for job in released} == {"recalled"}
    assert shop.ask(stored_plans.load, shop.current().record.id)[1].saw.unloading == "pallets"
    assert shop.current().plan.summary.max_open_stacks <= 4


def test_new_settings_are_recorded_and_every_line_is_judged_by_them(shop):
    shop.order(line("A/1"), line("B/1", material="MDF"))
    before = shop.current().record
    shop.configure("materials.MDF = { thickness = 6, boards = [{ length = 4880, width = 2130 }] }")
    shop.settle()

    assert shop.erp.statuses() == {"A/1": "rejected", "B/1": "open"}
    assert {job.run.pattern.material for job in shop.queue()} == {"MDF"}
    after = shop.current().record
    assert (after.cause, after.settings_id) == ("settings_changed", before.settings_id + 1)
    with pytest.raises(SettingsError, match="7300 x 1100"):
        shop.configure("materials.MDF = { thickness = 6, boards = [{ length = 7300, width = 1100 }] }")


def test_each_saw_has_its_own_plan_and_jobs(shop):
    shop.configure(TWO_SAWS)
    shop.order(line("N/1"), line("S/1", material="HB-2.5"))
    south = shop.current("south").record
    shop.start_next("south")
    shop.cut_all("north")

    assert shop.erp.statuses() == {"N/1": "completed", "S/1": "open"}
    assert shop.current("south").record == south
    with pytest.raises(Conflict, match="report it before removing the saw"):
        shop.configure("")


def test_a_material_that_moves_in_mid_job_is_not_overproduced(shop):
    shop.configure(TWO_SAWS)
    shop.order(line("N/1"))
    job = shop.start_next("north")
    shop.configure(TWO_SAWS.replace('saw = "north"', 'saw = "south"'))
    shop.settle()
    shop.do(reports.done, job.id, "saw", sheets=job.run.sheets - 1)
    shop.settle()
    shop.cut_all("south")
    assert 2000 <= shop.line("N/1").cut <= 2020


@pytest.mark.parametrize("way_out", [(operations.free_station, SAW, 1), (editing.resume, "A/1")])
def test_with_every_station_held_a_plan_names_the_pallet_to_take_off(shop, way_out):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=90_000))
    shop.cut_next()
    shop.order(line("B/1"))
    shop.do(editing.hold, "A/1", "planner")
    shop.settle()

    current = shop.current()
    assert not shop.events("planning_failed")
    assert not current.replanning
    assert shop.ask(stored_plans.load, current.record.id)[0].blocked == current.plan.blocked
    assert [entry.line for entry in current.plan.blocked] == ["B/1"]
    assert "the pallet of A/1 off station 1" in current.plan.blocked[0].reason
    assert not shop.erp.run("SELECT * FROM current_plan")
    assert not shop.erp.run("SELECT line FROM line_progress WHERE expected_finish IS NOT NULL")
    with pytest.raises(PlanningError, match="can cut nothing: every station"):
        shop.ask(promises.prepare, [line("C/1")])()

    shop.do(*way_out, "operator")
    shop.settle()
    assert shop.queue()
    assert not shop.current().plan.blocked


def test_a_manual_station_that_becomes_automatic_is_kept_by_one_of_its_pallets(shop):
    def at(station):
        return list(shop.ask(queues.stacks, SAW).values()).count(station)

    shop.configure("saws.holzma = { stations = 1, unloading = 'manual' }")
    shop.order(*case_study().lines)
    while at(2) < 2:
        shop.cut_next()
    shop.configure("saws.holzma.stations = 2")
    shop.settle()
    assert at(2) == 1
    assert not shop.events("planning_failed")
    assert shop.queue()

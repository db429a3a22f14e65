"""A planner's transactions on order lines."""

from dataclasses import replace
from datetime import timedelta

import pytest

from sawplan.application.rush import rush
from sawplan.store import Conflict, Invalid, NotFound
from sawplan.store.floor import reports
from sawplan.store.orders import editing
from tests.support.shop import MONDAY, line


def test_the_same_lines_again_change_nothing_and_a_different_one_refuses_them_all(shop):
    sent = [line("A/1", 1200.5, due=MONDAY + timedelta(days=1), customer="Zoë"), line("A/2", 9000)]
    first = shop.do(editing.add, sent, "planner")
    again = shop.do(editing.add, sent, "planner")
    with pytest.raises(Conflict, match="A/1: a different line"):
        shop.do(editing.add, [line("B/1"), replace(sent[0], quantity=1)], "planner")

    assert first.added == again.unchanged == ("A/1", "A/2")
    assert [rejection.line for rejection in first.rejected] == ["A/2"]
    assert shop.events("line_added") == [("planner", "A/1", None), ("planner", "A/2", None)]


def test_a_change_is_checked_before_it_is_stored(shop):
    shop.order(line("A/1", quantity=5000))
    shop.cut_next()
    with pytest.raises(Invalid, match="quantity is '0'"):
        shop.do(editing.change, "A/1", {"quantity": 0}, "planner")
    with pytest.raises(Conflict, match="cutting has begun"):
        shop.do(editing.change, "A/1", {"width": 600}, "planner")
    with pytest.raises(NotFound):
        shop.do(editing.change, "B/1", {"quantity": 5}, "planner")
    assert not shop.events("line_changed")

    shop.do(editing.change, "A/1", {"quantity": 1}, "planner")
    assert shop.line("A/1").status == "completed"
    assert shop.queue() == []


def test_a_held_lines_pallet_keeps_its_station_and_a_cancelled_lines_does_not(shop):
    shop.order(line("A/1", quantity=9000))
    shop.cut_next()
    station = shop.line("A/1").station
    shop.do(editing.hold, "A/1", "planner")
    shop.order(*(line(f"B/{n}", 500 + 90 * n, 400, 300) for n in range(6)))
    assert all(station not in run.stations.values() for run in shop.current().plan.runs)

    shop.do(editing.resume, "A/1", "planner")
    assert shop.line("A/1").station == station
    shop.do(editing.cancel, "A/1", "planner")
    assert shop.line("A/1").station is None
    assert [len(shop.events(kind)) for kind in ("line_held", "line_resumed", "line_cancelled")] == [1, 1, 1]


def test_a_rush_line_overtakes_the_rest_and_is_on_time(shop):
    older = [line(f"A/{n}", 2000 - 100 * n, 1000, 6000) for n in range(3)]
    shop.order(*older, line("R/1", 610, 330, 900, material="HB-2.5"))
    before = {outcome.line: outcome for outcome in shop.current().plan.outcomes}["R/1"]

    shop.do(rush, "R/1", "planner")
    rushed = shop.line("R/1")
    shop.settle()

    after = {outcome.line: outcome for outcome in shop.current().plan.outcomes}["R/1"]
    assert rushed.line.priority == 10
    assert after.finish <= rushed.rush_due < before.finish
    while shop.line("R/1").status == "open":
        shop.cut_next()
    assert shop.now <= rushed.rush_due


def test_a_rush_line_that_must_wait_for_a_station_is_given_the_time(shop):
    shop.configure("saws.holzma.stations = 1")
    shop.order(line("A/1", quantity=50_000))
    shop.cut_next()
    shop.order(line("R/1", 610, 330, 900))
    shop.do(rush, "R/1", "planner")
    shop.settle()
    assert shop.current().plan.summary.late_lines == 0


def finish(shop):
    shop.cut_all()
    assert shop.line("R/1").rush_due is None
    return editing.change, "R/1", {"quantity": 4000}


def finish_under_an_earlier_release(shop):
    rush_due = shop.erp.value("SELECT rush_due FROM lines")
    shop.cut_all()
    shop.erp.run("UPDATE lines SET rush_due = ?", rush_due)
    return editing.change, "R/1", {"quantity": 4000}


def cancel(shop):
    shop.do(editing.cancel, "R/1", "planner")
    return editing.resume, "R/1"


def hold(shop):
    shop.do(editing.hold, "R/1", "planner")
    return editing.resume, "R/1"


def remove(shop):
    shop.erp.run("DELETE FROM order_lines")
    shop.take_in()
    return editing.add, [line("R/1")]


@pytest.mark.parametrize("leave", [finish, finish_under_an_earlier_release, cancel, hold, remove])
def test_a_line_that_comes_back_after_ten_days_is_rushed_no_longer(shop, leave):
    shop.order(line("R/1"))
    shop.do(rush, "R/1", "planner")
    shop.settle()
    come_back = leave(shop)
    shop.wait(days=10)
    shop.do(*come_back, "planner")
    shop.settle()

    [planned] = shop.current().plan.lines
    assert (planned.priority, planned.due) == (1, None)


def test_a_rush_outlasts_a_short_hold(shop):
    shop.order(line("R/1"))
    shop.do(rush, "R/1", "planner")
    rushed = shop.line("R/1")
    shop.do(*hold(shop), "planner")
    assert shop.line("R/1").rush_due == rushed.rush_due


@pytest.mark.parametrize(("minutes", "priority"), [(1, 10), (14_400, 1)])
def test_damaged_parts_of_a_finished_rush_are_rushed_until_its_time_has_passed(shop, minutes, priority):
    shop.order(line("R/1", quantity=100))
    shop.do(rush, "R/1", "planner")
    shop.settle()
    while shop.queue():
        last = shop.cut_next()
    shop.wait(minutes=minutes)
    shop.do(reports.done, last.id, "saw", damaged={"R/1": 2})
    assert (shop.line("R/1").status, shop.line("R/1").line.priority) == ("open", priority)

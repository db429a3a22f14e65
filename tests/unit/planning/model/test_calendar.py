"""Shifts and holidays follow the plant's wall clock, also when it is put forward or back."""

from datetime import date, datetime, time

import pytest

from sawplan.planning import Calendar, Shift, solve
from tests.support.books import line, mill

at = datetime.fromisoformat
WEEKDAYS = (Shift(frozenset(range(5)), time(6), time(14)),)
NIGHTS = Calendar("Europe/Berlin", (Shift(frozenset(range(7)), time(22), time(6)),))


@pytest.mark.parametrize(("night", "hours"), [("2027-03-20", 8), ("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_shift_is_as_long_as_the_clocks_make_it(night, hours):
    noon = at(f"{night}T12:00Z")
    assert NIGHTS.working_seconds(noon, noon.replace(day=noon.day + 1)) == hours * 3600


def test_a_shift_starts_at_the_same_local_time_after_the_change():
    assert NIGHTS.next_open(at("2027-03-27T12:00Z")) == at("2027-03-27T21:00Z")
    assert NIGHTS.next_open(at("2027-03-28T12:00Z")) == at("2027-03-28T20:00Z")


def test_work_carries_over_a_weekend_and_a_holiday():
    calendar = Calendar("UTC", WEEKDAYS, frozenset({date(2027, 1, 11)}))
    assert calendar.after(at("2027-01-08T13:00Z"), 3600) == at("2027-01-08T14:00Z")
    assert calendar.after(at("2027-01-08T13:00Z"), 7200) == at("2027-01-12T07:00Z")


def test_overlapping_shifts_count_once():
    calendar = Calendar("UTC", (*WEEKDAYS, Shift(frozenset({0}), time(12), time(20))))
    assert calendar.working_seconds(at("2027-01-04T00:00Z"), at("2027-01-05T00:00Z")) == 14 * 3600


def test_a_holiday_stops_a_saw_that_has_no_shifts():
    calendar = Calendar("America/Sao_Paulo", holidays=frozenset({date(2027, 1, 5)}))
    assert calendar.after(at("2027-01-04T23:00-03:00"), 7200) == at("2027-01-06T01:00-03:00")


def test_a_plan_is_late_by_the_wall_clock():
    order = line("A", 2400, 2100, 30_000, hours=20)
    assert solve(mill(order), "greedy").summary.late_hours == 0
    plan = solve(mill(order, calendar=Calendar("UTC", WEEKDAYS)), "greedy")
    assert plan.outcomes[0].finish == at("2027-01-05T07:10Z")
    assert plan.summary.late_hours == 6

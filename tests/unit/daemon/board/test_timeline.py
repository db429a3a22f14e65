"""The timeline's geometry."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sawplan.cutting import Board, Line, Pattern, Plan, Run
from sawplan.planning.model.calendar import Calendar, Shift
from sawplan.settings import Settings
from sawplan_daemon.board.timeline import Span, shift_hours, timeline

START = datetime(2027, 1, 4, 6, tzinfo=UTC)
FLOOR = Settings().snapshot("holzma", (), START)
PATTERN = Pattern("HB-3.2", Board(48_800, 21_700), (), ())


def hour(count: float) -> datetime:
    return START + timedelta(hours=count)


def plan_of(*stations: dict[str, int], lines: tuple[Line, ...] = ()) -> Plan:
    """A run for each hour."""
    runs = tuple(Run(PATTERN, 1, hour(n), hour(n + 1), each) for n, each in enumerate(stations))
    return Plan("holzma", "greedy", START, runs, lines)


def stays(rows) -> list[list[tuple]]:
    return [[(stack.line, stack.start, stack.end) for stack in row] for row in rows]


def test_a_stack_keeps_its_station_through_runs_that_do_not_hold_it():
    lanes = timeline(plan_of({"A/1": 1}, {"B/1": 2}, {"A/1": 1}), FLOOR, UTC).lanes
    assert stays(lanes[1]) == [[("A/1", hour(0), hour(3))]]
    assert list(lanes) == [1, 2, 3, 4]


def test_a_pallet_that_stands_already_holds_its_station_from_the_start():
    lanes = timeline(plan_of({"B/1": 2}, {"A/1": 1}), replace(FLOOR, stacks={"A/1": 1}), UTC).lanes
    assert stays(lanes[1]) == [[("A/1", hour(0), hour(2))]]


def test_a_line_that_is_displaced_comes_back_as_a_new_stay_which_alone_has_its_due():
    due = Line("A", "1", "HB-3.2", 1, 1, 1, due=hour(2.5))
    plan = plan_of({"A/1": 1}, {"B/1": 1}, {"A/1": 1}, lines=(due,))
    (row,) = timeline(plan, FLOOR, UTC).lanes[1]
    assert [(s.line, s.due, s.late) for s in row] == [
        ("A/1", None, False),
        ("B/1", None, False),
        ("A/1", hour(2.5), True),
    ]


def test_stacks_that_share_the_manual_station_get_a_row_each():
    lanes = timeline(plan_of({"A/1": 5, "B/1": 5}, {"C/1": 5}), FLOOR, UTC).lanes
    assert [[stack.line for stack in row] for row in lanes[5]] == [["A/1", "C/1"], ["B/1"]]


def test_a_window_shows_its_own_runs_and_the_time_outside_shifts():
    mornings = Calendar("UTC", (Shift(frozenset(range(7)), time(6), time(11)),))
    shown = timeline(plan_of(*[{"A/1": 1}] * 8), replace(FLOOR, calendar=mornings), UTC, hours=4, skip=2)
    assert [run.number for run in shown.runs] == [3, 4, 5, 6]
    assert shown.closed == [Span(75, 25)]


def test_a_wide_view_merges_what_cannot_be_told_apart_and_leads_to_a_closer_one():
    late = Line("L", "150", "HB-3.2", 1, 1, 1, due=START)
    plan = plan_of(*({f"L/{n}": 1} for n in range(200)), lines=(late,))
    whole = timeline(plan, FLOOR, UTC)
    (row,) = whole.lanes[1]
    for bars in (row, whole.runs):
        assert len(bars) < 20 and sum(bar.count for bar in bars) == 200
    (marked,) = (bar for bar in row if bar.late)
    (closer,) = timeline(plan, FLOOR, UTC, **whole.zoom_to(marked.start, marked.end)).lanes[1]
    assert [(bar.line, bar.count) for bar in closer if bar.late] == [("L/150", 1)]


def test_the_manual_station_has_a_few_rows_however_many_stacks_are_open():
    rows = timeline(plan_of({f"L/{n}": 5 for n in range(40)}), FLOOR, UTC).lanes[5]
    assert [bar.count for (bar,) in rows] == [1] * 7 + [33]


def test_the_timeline_opens_on_the_shift_or_on_the_next_when_little_is_left():
    days = frozenset(range(7))
    two = Calendar("UTC", (Shift(days, time(6), time(14)), Shift(days, time(14), time(22))))
    assert [shift_hours(hour(n), two) for n in (0, 2.5, 7.5)] == [8, 6, 9]


def test_ticks_are_round_on_the_plants_clock():
    zone = ZoneInfo("Asia/Kathmandu")
    ticks = timeline(plan_of({"A/1": 1}), FLOOR, zone, hours=24).ticks
    assert [f"{tick.astimezone(zone):%H:%M}" for tick in ticks][:3] == ["12:00", "15:00", "18:00"]


def test_a_name_that_is_cut_short_says_so():
    assert [Span(0, width).fitted("SO-1042/13") for width in (20, 4, 1)] == ["SO-1042/13", "…2/13", ""]

"""Where a plan's runs, stacks and due marks lie along a time axis. Places are percentages of its width."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import count
from typing import Self, TypeVar

from sawplan.cutting import Plan, Saw
from sawplan.planning.model.calendar import Calendar
from sawplan.planning.model.floor import Floor
from sawplan.planning.model.snapshot import Snapshot

_HOUR = timedelta(hours=1)
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 720, 2160, 8760)
_MOST_TICKS = 9
_LETTER_WIDTH = 0.6
"""As a percentage of the axis, at the least width that the stylesheet gives it."""
_MARGIN = 1.02
"""Room after the last run, for a due mark that falls with it."""
_LONGEST_SHADED = timedelta(days=62)
_NARROW = 2.5
"""Neighbours below this width are drawn as one bar, until that is `_MERGED` wide."""
_MERGED = 7
_MOST_ROWS = 8
_USUAL_SHIFT_HOURS = 8

ZOOMS = (2, 24, 72, 168)
"""The hours that can be shown, beside the shift and the whole plan."""


@dataclass(frozen=True)
class Span:
    x: float
    width: float

    def fitted(self, text: str) -> str:
        """As much as has room. It says when it is cut, since half a name may be another line's."""
        room = int((self.width - _LETTER_WIDTH) / _LETTER_WIDTH)
        if len(text) <= room:
            return text
        return f"\N{HORIZONTAL ELLIPSIS}{text[1 - room :]}" if room > 2 else ""


@dataclass(frozen=True)
class StackBar:
    """A line's stay at one station, from its first run there to its last."""

    line: str
    station: int
    start: datetime
    end: datetime
    due: datetime | None
    """Only on the stay that completes the line."""
    late: bool
    count: int = 1
    """Above 1, it stands for so many stays that are too short to tell apart."""

    def joined(self, later: Self) -> Self:
        end, late = max(self.end, later.end), self.late or later.late
        return replace(self, end=end, due=None, late=late, count=self.count + later.count)


@dataclass(frozen=True)
class RunBar:
    """A run, or `count` short ones from it on. Runs are numbered from 1."""

    number: int
    material: str
    sheets: int
    start: datetime
    end: datetime
    count: int = 1

    def joined(self, later: Self) -> Self:
        material = self.material if later.material == self.material else ""
        sheets, runs = self.sheets + later.sheets, self.count + later.count
        return replace(self, material=material, sheets=sheets, end=later.end, count=runs)


_Bar = TypeVar("_Bar", StackBar, RunBar)


@dataclass(frozen=True)
class Axis:
    start: datetime
    end: datetime

    def x(self, moment: datetime) -> float:
        """Beyond either end, it stops just out of sight."""
        return round(min(102, max(-2, 100 * ((moment - self.start) / (self.end - self.start)))), 3)

    def shows(self, start: datetime, end: datetime) -> bool:
        return start < self.end and end > self.start

    def span(self, start: datetime, end: datetime) -> Span:
        left, right = max(0, self.x(start)), min(100, self.x(end))
        return Span(left, round(max(0, right - left), 3))


@dataclass(frozen=True)
class Timeline:
    axis: Axis
    ticks: list[datetime]
    closed: list[Span]
    """Outside the shifts."""
    runs: list[RunBar]
    lanes: dict[int, list[list[StackBar]]]
    """Rows of stacks for each station. Only the manual one can need more than a row."""
    plan_start: datetime

    @property
    def merges(self) -> bool:
        return any(stack.count > 1 for rows in self.lanes.values() for row in rows for stack in row)

    def zoom_to(self, start: datetime, end: datetime) -> dict[str, int]:
        """The closest view that shows this time."""
        skip = (max(start, self.axis.start) - self.plan_start) // _HOUR
        needed = (min(end, self.axis.end) - self.plan_start) / _HOUR - skip
        return {"hours": next((hours for hours in ZOOMS if hours >= needed), ZOOMS[-1]), "skip": skip}


def shift_hours(start: datetime, calendar: Calendar) -> int:
    """To the end of the shift; or of the next, if this one is nearly over."""
    if not calendar.shifts:
        return _USUAL_SHIFT_HOURS
    ends = (end for _, end in calendar.spells(start) if end - start >= _HOUR)
    return math.ceil((next(ends) - start) / _HOUR)


def timeline(plan: Plan, floor: Snapshot, zone: tzinfo, hours: int = 0, skip: int = 0) -> Timeline:
    """All of a plan that has runs, or so many hours of it once `skip` have gone by.

    `floor` gives the saw, its shifts and the stacks that stand as the plan begins.
    """
    start = plan.runs[0].start
    axis = Axis(start, start + max(_MARGIN * (plan.runs[-1].end - start), _HOUR / 4))
    if hours:
        axis = Axis(start + skip * _HOUR, start + (skip + hours) * _HOUR)
    lanes: dict[int, list[list[StackBar]]] = {station: [[]] for station in range(1, floor.saw.stations + 1)}
    for stack in _stacks(plan, floor.stacks):
        if axis.shows(stack.start, stack.end) or (stack.due and axis.shows(stack.due, stack.due)):
            rows = lanes.setdefault(stack.station, [])
            row = next((row for row in rows if not row or row[-1].end <= stack.start), None)
            if row is None and len(rows) < _MOST_ROWS:
                rows.append([])
            (rows[-1] if row is None else row).append(stack)
    runs = [
        RunBar(number, run.pattern.material, run.sheets, run.start, run.end)
        for number, run in enumerate(plan.runs, 1)
        if axis.shows(run.start, run.end)
    ]
    lanes = {station: [_merged(row, axis) for row in rows] for station, rows in lanes.items()}
    ticks, closed = list(_ticks(axis, zone)), list(_closed(axis, floor.calendar))
    return Timeline(axis, ticks, closed, _merged(runs, axis), lanes, start)


def _merged(bars: list[_Bar], axis: Axis) -> list[_Bar]:
    """Bars that overlap are joined, and so are narrow neighbours where there is a closer view."""
    whole = axis.end - axis.start
    narrow = whole * _NARROW / 100 if whole > ZOOMS[0] * _HOUR else timedelta()
    merged: list[_Bar] = []
    for bar in bars:
        last = merged[-1] if merged else None
        if last and (
            bar.start < last.end
            or (
                bar.end - last.end < narrow
                and last.end - last.start < (whole * _MERGED / 100 if last.count > 1 else narrow)
            )
        ):
            merged[-1] = last.joined(bar)
        else:
            merged.append(bar)
    return merged


def _stacks(plan: Plan, standing: Mapping[str, int]) -> list[StackBar]:
    stacks: list[StackBar] = []
    latest: dict[str, int] = {}
    floor = Floor(Saw(unloading="manual"), stacks=standing)  # So that a stack at any station is drawn.
    for run in plan.runs:
        for name, station in run.stations.items():
            stands = floor.stacks.get(name) == station
            if stands and name in latest:
                stacks[latest[name]] = replace(stacks[latest[name]], end=run.end)
            else:
                latest[name] = len(stacks)
                start = plan.runs[0].start if stands else run.start
                stacks.append(StackBar(name, station, start, run.end, None, late=False))
        floor = replace(floor, stacks=floor.stacks_during(run))
    for line in plan.lines:
        if line.due and line.name in latest:
            last = stacks[latest[line.name]]
            stacks[latest[line.name]] = replace(last, due=line.due, late=last.end > line.due)
    return stacks


def _ticks(axis: Axis, zone: tzinfo) -> Iterator[datetime]:
    """Round times on the plant's wall clock."""
    least = (axis.end - axis.start) / _MOST_TICKS
    step = next((hours * _HOUR for hours in _TICK_HOURS if hours * _HOUR >= least), least)
    midnight = datetime.combine(axis.start.astimezone(zone).date(), time(), zone)
    for index in count():
        tick = (midnight + index * step).astimezone(UTC)
        if tick >= axis.end:
            return
        if tick >= axis.start:
            yield tick


def _closed(axis: Axis, calendar: Calendar) -> Iterator[Span]:
    if calendar.unbroken or axis.end - axis.start > _LONGEST_SHADED:
        return
    reached = axis.start
    for start, end in calendar.spells(axis.start):
        if start > reached:
            yield axis.span(reached, start)
        if (reached := end) >= axis.end:
            return

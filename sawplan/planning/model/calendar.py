"""When a saw works: weekly shifts and holidays, on the plant's wall clock."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Shift:
    days: frozenset[int]
    """The days on which it starts; Monday is 0."""
    start: time
    end: time
    """At or before `start`, the shift ends on the next day."""


@dataclass(frozen=True)
class Calendar:
    """With no shifts the saw works round the clock. A holiday drops the shifts that start on it."""

    timezone: str = "UTC"
    shifts: tuple[Shift, ...] = ()
    holidays: frozenset[date] = frozenset()

    @property
    def unbroken(self) -> bool:
        return not self.shifts and not self.holidays

    def next_open(self, moment: datetime) -> datetime:
        """The first working moment at or after this one."""
        return moment.astimezone(UTC) if self.unbroken else next(self.spells(moment))[0]

    def after(self, moment: datetime, seconds: float) -> datetime:
        """When this much work ends, begun at `moment`."""
        left = timedelta(seconds=seconds)
        if self.unbroken:
            return moment.astimezone(UTC) + left
        spells = self.spells(moment)
        start, end = next(spells)
        while end - start < left:
            left -= end - start
            start, end = next(spells)
        return start + left

    def working_seconds(self, since: datetime, until: datetime) -> float:
        """The work that fits between two moments; negative, by the wall clock, if `until` is past."""
        if self.unbroken or until <= since:
            return until.timestamp() - since.timestamp()
        total = 0.0
        for start, end in self.spells(since):
            if start >= until:
                break
            total += (min(end, until) - start).total_seconds()
        return total

    def spells(self, since: datetime) -> Iterator[tuple[datetime, datetime]]:
        """Working time from `since` on, for ever: in order, in UTC and without overlap."""
        zone = ZoneInfo(self.timezone)
        shifts = sorted(self.shifts, key=lambda shift: shift.start) or [
            Shift(frozenset(range(7)), time(), time())
        ]
        reached = since.astimezone(UTC)
        day = since.astimezone(zone).date() - _DAY
        while True:
            for shift in shifts:
                if day.weekday() not in shift.days or day in self.holidays:
                    continue
                last_day = day if shift.end > shift.start else day + _DAY
                # Both ends go through the zone, so a night shift is an hour shorter when clocks go forward.
                start = max(reached, datetime.combine(day, shift.start, zone).astimezone(UTC))
                end = datetime.combine(last_day, shift.end, zone).astimezone(UTC)
                if start < end:
                    yield start, end
                    reached = end
            day += _DAY

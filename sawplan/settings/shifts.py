"""A weekly shift, as the settings file gives it."""

from datetime import time
from typing import Any, Literal, get_args

from pydantic import field_validator

from sawplan.planning.model.calendar import Shift
from sawplan.settings.table import Table

Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class ShiftSettings(Table):
    days: tuple[Day, ...]
    start: time
    end: time

    @field_validator("days")
    @classmethod
    def _need_a_day(cls, days: tuple[Day, ...]) -> tuple[Day, ...]:
        if not days:
            raise ValueError('a shift needs at least one day, such as days = ["mon", "tue"].')
        return days

    @field_validator("start", "end", mode="before")
    @classmethod
    def _read_clock(cls, clock: Any) -> Any:
        if isinstance(clock, int | float):
            raise ValueError(f'{clock} is not a time of day; write it like "06:00".')
        return time() if clock == "24:00" else clock

    @field_validator("start", "end")
    @classmethod
    def _refuse_zone(cls, clock: time) -> time:
        if clock.tzinfo:
            raise ValueError("a shift is on the plant's wall clock; leave the zone to `timezone`.")
        return clock

    def shift(self) -> Shift:
        return Shift(frozenset(get_args(Day).index(day) for day in self.days), self.start, self.end)

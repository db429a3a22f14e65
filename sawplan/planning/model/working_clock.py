"""Working seconds from one moment on, to and from the wall clock, for many times at once."""

import threading
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from sawplan.planning.model.calendar import Calendar

_EXACT_SECONDS = 366 * 86_400
"""Shifts are not counted out further than this for a due time, so a far one costs no more than a near one."""


class WorkingClock:
    """Wall-clock times are POSIX timestamps."""

    def __init__(self, calendar: Calendar, start: datetime) -> None:
        self._origin = start.timestamp()
        self._spells = None if calendar.unbroken else calendar.spells(start)
        # Where each spell of work starts and ends, on both clocks.
        self._wall, self._worked = [self._origin], [0.0]
        self._lock = threading.Lock()

    def to_working(self, moments: NDArray[np.float64]) -> NDArray[np.float64]:
        """Negative, by the wall clock, for a moment that is past. After a year, at that year's mean rate."""
        since = moments - self._origin
        if self._spells is None or since.max(initial=0) <= 0:
            return since
        wall, worked = self._counted(min(moments.max(), self._origin + _EXACT_SECONDS), 0)
        beyond = np.maximum(0, moments - wall[-1]) * worked[-1] / (wall[-1] - wall[0])
        return np.where(since <= 0, since, np.interp(moments, wall, worked) + beyond)

    def to_wall(self, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        """When each of these amounts of work ends."""
        if self._spells is None or not seconds.any():
            return self._origin + seconds
        wall, worked = self._counted(self._origin, seconds.max())
        end = np.searchsorted(worked, seconds)
        return wall[end] - (worked[end] - seconds)

    def _counted(self, moment: float, seconds: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The spells, at least as far as this moment and this much work."""
        with self._lock:
            while self._spells and (self._wall[-1] < moment or self._worked[-1] < seconds):
                start, end = (edge.timestamp() for edge in next(self._spells))
                self._wall += [start, end]
                self._worked += [self._worked[-1], self._worked[-1] + end - start]
            return np.array(self._wall), np.array(self._worked)

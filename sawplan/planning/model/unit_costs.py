"""The plant's prices in the linear programs' units: sheets of the dearest board, and working seconds."""

from dataclasses import dataclass

import numpy as np

from sawplan.planning.model.backlog import Floats
from sawplan.planning.model.window import Window


@dataclass(frozen=True)
class UnitCosts:
    late_line: float
    late_second: float
    saw_second: float
    run: float

    @classmethod
    def of(cls, window: Window) -> "UnitCosts":
        backlog, costs = window.backlog, window.backlog.costs
        # Lateness runs on through the nights and weekends that the saw stands still.
        start, seconds = backlog.snapshot.start, max(3600.0, sum(run.seconds for run in window.draft))
        calendar = backlog.snapshot.calendar
        wall_seconds = (calendar.after(start, seconds) - calendar.next_open(start)).total_seconds()
        prices = costs.late_line, costs.late_hour * wall_seconds / seconds / 3600, costs.saw_hour / 3600
        return cls(*(price / backlog.unit for price in (*prices, costs.run)))

    def delay_costs(self, window: Window, near_seconds: float, near_share: float) -> Floats:
        """For each line of the window, about what a second more of its cutting adds to the cost of lateness.

        Each late line that finishes after it is then later still. Each line that finishes within
        `near_seconds` of its due time is a little more likely to be late, which counts by `near_share`.
        """
        lines = window.lines
        if not window.is_behind:
            return np.zeros(len(lines))
        finish = np.concatenate([window.finish[lines], np.full(len(window.tail_due), np.inf)])
        late = np.concatenate([(window.finish - window.due)[lines], window.seconds - window.tail_due])
        rate = self.late_second * (late > 0)
        rate += near_share * self.late_line * (abs(late) < near_seconds) / (2 * near_seconds)
        rate *= np.concatenate([window.backlog.priority[lines], window.tail_priority])
        order = finish.argsort()
        from_here_on: Floats = rate[order][::-1].cumsum()[::-1]
        return from_here_on[np.searchsorted(finish[order], window.finish[lines])]

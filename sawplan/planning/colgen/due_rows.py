"""How a window's due times enter the master problem.

Each line has a *rank*: its due time, or if it is late, a time between its present finish and its deadline.
A pattern runs at the rank of its first line. So a line is finished once all the patterns of its rank or less
are cut, and that time is linear in the master's columns. A row keeps it within the line's due time or its
deadline. The hours by which late lines are late are a cost of the columns in front of them.
"""

from collections.abc import Iterable

import numpy as np

from sawplan.planning.colgen.parameters import ColumnGenerationParams
from sawplan.planning.model.backlog import NEVER, Backlog, DraftRun, Floats
from sawplan.planning.model.unit_costs import UnitCosts
from sawplan.planning.model.window import Window


class DueRows:
    def __init__(
        self,
        window: Window,
        prices: UnitCosts,
        params: ColumnGenerationParams,
        rng: np.random.Generator,
        rescue: bool,
    ) -> None:
        """With `rescue`, a late line whose due time is still ahead is ranked and limited by that time."""
        backlog, lines, end = window.backlog, window.lines, window.seconds + window.slack
        due, finish, priority = window.due[lines], window.finish[lines], backlog.priority[lines]
        late = (finish > due) & ~(rescue & (due > 0))
        leeway = np.clip(window.deadline[lines] - finish, 0, window.seconds)
        ranks = np.minimum(np.where(late, finish + rng.choice(params.slips) * leeway, due), end)
        self.rank: Floats = np.full(len(backlog.lines), NEVER)
        self.rank[lines] = ranks

        deadlines = np.minimum(window.deadline[lines], window.tail_deadline)
        limits = np.minimum(np.where(late, NEVER, due), np.minimum(deadlines, end))
        hour_cost = 3600 * priority * (prices.late_second + prices.late_line / params.late_line_seconds)
        hour_cost[limits >= deadlines] = params.deadline_hour_sheets
        self.ranks: Floats = np.unique(ranks[limits < NEVER / 2])
        """Of the rows."""
        own = ranks == self.ranks[:, None]
        limit, book = np.where(own, limits, NEVER).min(axis=1, initial=NEVER), backlog.saw.book_seconds
        allowed = limit - params.part_books * book * (ranks <= self.ranks[:, None]).sum(axis=1)
        # A row that the window's own runs meet is never so tight that they would not.
        in_row = np.array([self.rank[list(run.counts)].min() for run in window.runs]) <= self.ranks[:, None]
        met = in_row @ [run.seconds for run in window.runs] <= limit
        allowed = np.maximum(
            allowed, met * (in_row @ [_fractional_seconds(backlog, run) for run in window.runs])
        )
        self.hours: Floats = (allowed - book * rng.choice(params.spare_books)) / 3600
        """The saw time that each row allows."""
        self.hour_cost: Floats = np.where(own, hour_cost, 0).max(axis=1, initial=0)
        """Of an hour beyond that."""

        delayed = (ranks >= ranks[:, None]) @ (priority * late)
        delayed += window.tail_priority[window.tail_due < window.seconds].sum()
        self.delay_cost: Floats = np.zeros(len(backlog.lines))
        """By line: what a second of its patterns costs in the lateness of the late lines."""
        self.delay_cost[lines] = prices.late_second * delayed

    def first_line(self, lines: Iterable[int]) -> int:
        return min(lines, key=self.rank.__getitem__)

    def first_row(self, line: int) -> int:
        """A pattern whose first line this is takes time in all the rows from this one on."""
        return int(np.searchsorted(self.ranks, self.rank[line]))


def _fractional_seconds(backlog: Backlog, run: DraftRun) -> float:
    """Its time if a part book took only its share."""
    book = backlog.saw.book_sheets(backlog.snapshot.materials[run.pattern.material])
    return run.sheets / book * backlog.saw.cycle_seconds(run.pattern)

"""A stretch of a draft that is searched by itself, while the runs before and after it stay fixed."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sawplan.cutting.generator import UNLIMITED
from sawplan.planning.model.backlog import NEVER, Backlog, DraftRun, Floats, Ints
from sawplan.planning.model.postprocessing import trim_surplus

_UNTRIED_BOARDS = 24
"""The minor boards that a search may take, beside those that the window uses already."""


class Window:
    """The runs draft[first:end]. Those around them stay, and so do the stacks open across either edge.

    Arrays are by the backlog's lines and boards. Times are working seconds from the window's start.
    """

    def __init__(self, backlog: Backlog, draft: Sequence[DraftRun], first: int, end: int) -> None:
        self.backlog, self.draft = backlog, draft
        self.before, self.runs, self.after = draft[:first], draft[first:end], draft[end:]
        made_before, made_after = backlog.made(self.before), backlog.made(self.after)
        self.elsewhere = made_before + made_after
        self.demand = np.maximum(0, backlog.needed - self.elsewhere)
        self.lines = np.flatnonzero(self.demand)
        self.open_before, self.open_after = made_before > 0, made_after > 0
        self.open_before[backlog.open_stacks] = True

        start, finishes = sum(run.seconds for run in self.before), backlog.finishes(draft)
        self.seconds = sum(run.seconds for run in self.runs)
        self.finish: Floats = finishes - start
        self.due = np.where(self.open_after, NEVER, backlog.due - start)
        self.deadline = np.where(self.open_after, NEVER, backlog.deadline - start)

        # The lines that finish after the window are its *tail*. They all move with the window's end.
        tail = self.open_after & (backlog.due < NEVER)
        self.tail_due: Floats = self.seconds + (backlog.due - finishes)[tail]
        """For each of them, the latest end of the window that has it on time."""
        self.tail_priority = backlog.priority[tail]
        self.tail_deadline = self.seconds + max(0.0, (backlog.deadline - finishes)[tail].min(initial=NEVER))

        self.sheets_used, self.stock = np.zeros_like(backlog.stock), backlog.stock
        """What the window takes of each board, and the most that it may."""
        if backlog.has_stock_limit:
            self.sheets_used = backlog.sheets_used(self.runs)
            free = np.maximum(0, backlog.sheets_left(draft))
            self.stock = np.where(backlog.stock < UNLIMITED, self.sheets_used + free, UNLIMITED)

    @cached_property
    def patterns(self) -> list[DraftRun]:
        """One sheet of each run, less the parts of any line that the other runs complete."""
        backlog, sheets = self.backlog, []
        for run in self.runs:
            gone = [backlog.lines[line].name for line in run.counts if not self.demand[line]]
            if len(gone) < len(run.counts):
                sheets.append(backlog.draft_run(run.pattern.without(gone) if gone else run.pattern, 1))
        return sheets

    @property
    def slack(self) -> float:
        """How much longer the window can take before a line of its tail is late, or past a deadline."""
        on_time = self.tail_due[self.tail_due >= self.seconds]
        return float(on_time.min(initial=self.tail_deadline) - self.seconds)

    @property
    def is_behind(self) -> bool:
        """Whether any line of the window or its tail is late."""
        return bool((self.finish > self.due)[self.lines].any() or (self.tail_due < self.seconds).any())

    def has_due_within(self, seconds: float) -> bool:
        """Whether any line of the window or its tail finishes this close to its due time."""
        slack = np.concatenate([(self.due - self.finish)[self.lines], self.tail_due - self.seconds])
        return bool((abs(slack) < seconds).any())

    def delay(self, seconds: float) -> None:
        """Plan on a start that is this much later."""
        self.due, self.deadline = self.due - seconds, self.deadline - seconds
        self.tail_due, self.tail_deadline = self.tail_due - seconds, self.tail_deadline - seconds

    @cached_property
    def boards(self) -> Ints:
        """Those of its lines' materials of which it may take a sheet."""
        materials, boards_of = np.unique(self.backlog.material[self.lines]), self.backlog.boards_of
        return np.array([b for m in materials for b in boards_of[m] if self.stock[b]], np.int64)

    def usable_boards(self, rng: np.random.Generator) -> Ints:
        """The boards for one search: those in use, then the other major ones, then a sample of the rest."""
        used, minor = self.sheets_used[self.boards] > 0, self.backlog.is_minor[self.boards]
        untried = self.boards[minor & ~used]
        if len(untried) > _UNTRIED_BOARDS:
            untried = rng.choice(untried, _UNTRIED_BOARDS, replace=False)
        return np.concatenate([self.boards[used], self.boards[~minor & ~used], untried])

    def draft_with(self, runs: Sequence[DraftRun]) -> list[DraftRun]:
        """The whole draft, with these runs in place of the window's."""
        return [*self.before, *trim_surplus(self.backlog, runs, self.elsewhere), *self.after]


def rows_of(backlog: Backlog, run: DraftRun) -> list[int]:
    """The rows that a run needs in a linear program: one for each line, and one for its board if limited."""
    if backlog.has_stock_limit and backlog.stock[board := backlog.board_of(run.pattern)] < UNLIMITED:
        return [*run.counts, len(backlog.lines) + board]
    return list(run.counts)


def window_end(backlog: Backlog, draft: Sequence[DraftRun], first: int, max_rows: int) -> int:
    """Where a window from this run must end, to need no more rows than this; one run at least."""
    rows: set[int] = set()
    for index in range(first, len(draft)):
        rows.update(rows_of(backlog, draft[index]))
        if len(rows) > max_rows and index > first:
            return index
    return len(draft)

"""Which windows of a draft are searched next, and how their results are put back together."""

from collections.abc import Sequence

import numpy as np

from sawplan.cutting.generator import UNLIMITED
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.window import Window, rows_of, window_end

_MOST_DELAY = 0.02
"""The share by which a window's saw time may grow, while a later window is searched beside it."""


class WindowSchedule:
    """Overlapping windows from the front of a draft to its back. One such pass is a *sweep*.

    Each sweep puts the windows' edges in new places. With several threads, each sweeps from a start of
    its own and has a pattern generator of its own.
    """

    def __init__(
        self,
        backlog: Backlog,
        draft: Sequence[DraftRun],
        max_rows: int,
        rng: np.random.Generator,
        threads: int = 1,
    ) -> None:
        n_rows = len({row for run in draft for row in rows_of(backlog, run)})
        self._max_rows, self._rng = max_rows, rng
        self.threads = max(1, min(threads, (n_rows - 1) // max_rows))
        self._backlogs = [backlog, *(backlog.with_own_generator() for _ in range(self.threads - 1))]
        self.steps_per_sweep = 1 if n_rows <= max_rows else (1 + 1.3 * n_rows / max_rows) / self.threads
        """About how many calls of `next_windows` cover the draft, given that windows overlap by a quarter."""
        self._from_end: list[int] = []  # Counted from the back, which a thread's last window has not moved.

    def next_windows(self, draft: Sequence[DraftRun]) -> list[Window]:
        """Each thread's next window, front to back. A thread waits if it would share a line with another."""
        self._from_end = self._from_end or [len(draft) * i // self.threads for i in range(self.threads)]
        windows, taken = [], set[int]()
        for thread, from_end in enumerate(self._from_end):
            first = max(0, len(draft) - from_end) if from_end else 0
            share = 1 if first or self.steps_per_sweep == 1 else self._rng.uniform(0.5, 1)
            end = window_end(self._backlogs[0], draft, first, int(share * self._max_rows))
            lines = {line for run in draft[first:end] for line in run.counts}
            if not lines & taken:
                taken |= lines
                self._from_end[thread] = len(draft) - end + (end - first) // 4 if end < len(draft) else 0
                windows.append(Window(self._backlogs[thread], draft, first, end))
        windows.sort(key=lambda window: len(window.before))
        _share_slack(windows)
        _share_stock(windows)
        return windows


def _share_slack(windows: Sequence[Window]) -> None:
    """Each window would use all the slack behind it, so the later ones plan on being held up."""
    delay = 0.0
    for window in windows:
        slack = max(0.0, window.slack - delay)
        window.delay(delay)
        if window is not windows[-1]:
            own = min(slack / 2, _MOST_DELAY * window.seconds)
            window.tail_deadline, delay = window.seconds + own, delay + own


def _share_stock(windows: Sequence[Window]) -> None:
    """Each window would use all the sheets that are free, so each gets its share of them."""
    for index, window in enumerate(windows):
        free = window.stock - window.sheets_used
        share = (free + (index + np.arange(len(free))) % len(windows)) // len(windows)
        window.stock = np.where(window.stock < UNLIMITED, window.sheets_used + share, UNLIMITED)


def splice(draft: list[DraftRun], changes: Sequence[tuple[Window, list[DraftRun]]]) -> list[DraftRun]:
    """Join changes made side by side. Each is a window, and the draft as that window alone left it."""
    for window, changed in changes:
        untouched = len(draft) - len(window.runs) - len(window.after)
        draft = draft[:untouched] + changed[len(window.before) :]
    return draft

"""Windows taken from a draft in turn, one or several at a time, and put back together."""

from collections.abc import Sequence

import numpy as np

from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.window import Window, window_end

_MOST_DELAY = 0.02
"""How much longer a window may come to take, while a later one is searched beside it."""


class Sweep:
    """Overlapping windows from the front of a draft to its back, again and again, cut at new places.

    Each *lane* makes such a sweep, from a start of its own and with a generator of its own.
    """

    def __init__(self, backlog: Backlog, most_lines: int, rng: np.random.Generator, lanes: int = 1) -> None:
        n_lines = len(backlog.lines)
        self._most_lines, self._rng = most_lines, rng
        self.lanes = max(1, min(lanes, (n_lines - 1) // most_lines))
        self._backlogs = [backlog, *(backlog.with_own_generator() for _ in range(self.lanes - 1))]
        self.turns = 1 if n_lines <= most_lines else (1 + 1.3 * n_lines / most_lines) / self.lanes
        """About how many make one sweep."""
        self._from_end: list[int] = []  # Counted from the back, which a lane's last window has not moved.

    def turn(self, draft: Sequence[DraftRun]) -> list[Window]:
        """Each lane's next window, front to back. A lane waits while it would share a line with another."""
        self._from_end = self._from_end or [len(draft) * lane // self.lanes for lane in range(self.lanes)]
        windows, taken = [], set[int]()
        for lane, from_end in enumerate(self._from_end):
            first = max(0, len(draft) - from_end) if from_end else 0
            share = 1 if first or self.turns == 1 else self._rng.uniform(0.5, 1)
            end = window_end(draft, first, int(share * self._most_lines))
            lines = {line for run in draft[first:end] for line in run.counts}
            if not lines & taken:
                taken |= lines
                self._from_end[lane] = len(draft) - end + (end - first) // 4 if end < len(draft) else 0
                windows.append(Window(self._backlogs[lane], draft, first, end))
        windows.sort(key=lambda window: len(window.before))
        _share_slack(windows)
        return windows


def _share_slack(windows: Sequence[Window]) -> None:
    """Each window would use all the slack behind it, so the later ones plan on being held up."""
    delay = 0.0
    for window in windows:
        window.due -= delay
        window.tail_due -= delay
        if window is not windows[-1]:
            own = min((window.tail_due - window.seconds) / 2, _MOST_DELAY * window.seconds)
            window.tail_due, delay = window.seconds + own, delay + own


def spliced(draft: list[DraftRun], changes: Sequence[tuple[Window, list[DraftRun]]]) -> list[DraftRun]:
    """The draft with all of a turn's changes: each a window, and the draft as that window alone left it."""
    for window, changed in changes:
        untouched = len(draft) - len(window.runs) - len(window.after)
        draft = draft[:untouched] + changed[len(window.before) :]
    return draft

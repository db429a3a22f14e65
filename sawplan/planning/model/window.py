"""A stretch of a draft that is searched by itself, while the runs before and after it stay fixed."""

from collections.abc import Sequence

import numpy as np

from sawplan.planning.model.backlog import NEVER, Backlog
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.postprocessing import trim_surplus


class Window:
    """The runs draft[first:end]. Those around them stay, and so do the stacks open across either edge."""

    def __init__(self, backlog: Backlog, draft: Sequence[DraftRun], first: int, end: int) -> None:
        self.backlog = backlog
        self.before, self.runs, self.after = draft[:first], draft[first:end], draft[end:]
        made_before, made_after = backlog.made(self.before), backlog.made(self.after)
        self.elsewhere = made_before + made_after
        self.demand = np.maximum(0, backlog.needed - self.elsewhere)
        self.lines = np.flatnonzero(self.demand)
        self.open_before, self.open_after = made_before > 0, made_after > 0
        self.open_before[backlog.open_stacks] = True

        start = sum(run.seconds for run in self.before)
        self.due = np.where(self.open_after, NEVER, backlog.due - start)
        # The later lines act as one, due when the first of them would start another late hour.
        slack = (backlog.due - backlog.finishes(draft))[self.open_after]
        late = backlog.priority[self.open_after][slack < 0].sum()
        self.seconds = sum(run.seconds for run in self.runs)
        self.tail_due = self.seconds + np.where(slack < 0, slack % 3600, slack).min(initial=NEVER)
        self.tail_late = float(late)

    def draft_with(self, runs: Sequence[DraftRun]) -> list[DraftRun]:
        """The whole draft, with these runs in place of the window's."""
        return [*self.before, *trim_surplus(self.backlog, runs, self.elsewhere), *self.after]


def window_end(draft: Sequence[DraftRun], first: int, max_lines: int) -> int:
    """Where a window from this run must end, to hold no more lines than this; one run at least."""
    lines: set[int] = set()
    for index in range(first, len(draft)):
        lines.update(draft[index].counts)
        if len(lines) > max_lines and index > first:
            return index
    return len(draft)

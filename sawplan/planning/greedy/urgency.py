"""The due-date weighting. docs/methods.md explains the formula."""

import heapq

import numpy as np
from numpy.typing import NDArray

from sawplan.planning.greedy.kernels.ranking import weigh_lines
from sawplan.planning.greedy.parameters import GreedyParams
from sawplan.planning.model.backlog import NEVER, Backlog, Floats, Ints
from sawplan.planning.model.snapshot import Weighting


class Urgency:
    def __init__(
        self, backlog: Backlog, weighting: Weighting, params: GreedyParams, needed: Ints, clock: float
    ) -> None:
        self._part_seconds, self._book_seconds = backlog.part_seconds, backlog.saw.book_seconds
        self._seconds = needed * self._part_seconds + (needed > 0) * self._book_seconds
        self.horizon = max(1.0, 3600.0 * weighting.slack_hours)
        self._least_slack = self.horizon / params.max_tightness
        targets = {"paced": _paced, "last": _last}.get(params.late_lines)
        self.due = targets(backlog, params, self._seconds, clock) if targets else backlog.due
        """Each line's due time, or a time that it can still meet if the saw is too far behind for that."""
        self._dues, self._due_group = np.unique(self.due, return_inverse=True)
        slowness = backlog.over_median(backlog.part_seconds / backlog.area_cost)
        self._importance = weighting.urgency * backlog.priority * slowness * (needed > 0)
        least_weight = 1 + weighting.urgency * (backlog.priority - 1) / params.priority_steps
        self._least_weight = least_weight * (needed > 0)
        self._pressure, self._slack = np.empty_like(self._dues), np.empty_like(self._dues)

    def note(self, line: int, needed: int) -> None:
        """The line now needs this many parts."""
        if needed:
            self._seconds[line] = needed * self._part_seconds[line] + self._book_seconds
        else:
            self._seconds[line] = self._importance[line] = self._least_weight[line] = 0

    def weigh(self, clock: float) -> Floats:
        """Each line's weight at this time, which is 0 once it is complete."""
        weights = np.empty_like(self._seconds)
        weigh_lines(
            self._dues,
            self._due_group,
            self._seconds,
            self._least_weight,
            self._importance,
            float(clock),
            self.horizon,
            self._least_slack,
            self._pressure,
            self._slack,
            weights,
        )
        return weights

    def slack(self, line: int) -> float:
        """When last weighed, the line's time to spare once all that is due no later than it has been cut."""
        return float(self._slack.item(self._due_group.item(line)))

    def least_slack(self, lines: NDArray[np.bool_]) -> float:
        return float(self._slack.take(self._due_group.compress(lines)).min(initial=np.inf))


def _paced(backlog: Backlog, params: GreedyParams, seconds: Floats, clock: float) -> Floats:
    """When every line is overdue, each is as urgent as can be, and neither age nor waste counts any more.

    So a line that will be late anyway aims at the time when it, and those due a while after it, can be done.
    """
    dues, work = backlog.due[backlog.by_due], clock + seconds[backlog.by_due].cumsum()
    if (params.surely_late * work <= dues).all():
        return backlog.due

    finish = work[np.searchsorted(dues, backlog.due, "right") - 1]
    lateness = np.maximum(0, finish - backlog.due)
    leeway = np.minimum(params.lateness_leeway * lateness, params.work_leeway * (work[-1] - clock))
    # That would grow as a line waits, and never run out. So the younger half of the late lines limits it.
    late = backlog.by_due[lateness[backlog.by_due] > 0]
    most = params.lateness_limit * lateness[late[len(late) // 2 :]].max()
    leeway = np.minimum(leeway, most - lateness).clip(min=0)
    target = clock + (finish + leeway - clock) / backlog.priority**2
    return np.where(params.surely_late * finish > backlog.due, np.maximum(backlog.due, target), backlog.due)


def _last(backlog: Backlog, params: GreedyParams, seconds: Floats, clock: float) -> Floats:
    """Moore and Hodgson's rule: take the lines by due time, and when one is late, put off the longest yet.

    Here a line is as long as its time over its priority. Those that are put off go last, shortest first.
    """
    work, dues = seconds.tolist(), backlog.due.tolist()
    length = (seconds / backlog.priority).tolist()
    kept: list[tuple[float, int]] = []
    hopeless = clock + seconds > backlog.due
    put_off: list[int] = np.flatnonzero(hopeless).tolist()
    for line in backlog.by_due[~hopeless[backlog.by_due]].tolist():
        heapq.heappush(kept, (-length[line], line))
        clock += work[line]
        while clock > dues[line] and put_off[-1:] != [line]:
            put_off.append(heapq.heappop(kept)[1])
            clock -= work[put_off[-1]]
    put_off.sort(key=length.__getitem__)
    begin = clock - sum(work[line] for _, line in kept if dues[line] == NEVER)
    targets = backlog.due.copy()
    targets[put_off] = begin + (1 + params.work_leeway) * seconds[put_off].cumsum()
    return targets

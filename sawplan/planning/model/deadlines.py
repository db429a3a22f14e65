"""Deadlines that keep a late line from waiting for ever.

Once a line is late, each further hour costs the same however long it has waited. So by prices alone a
large or awkward line would give way to every new one. A deadline limits which lines may overtake it.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from sawplan.planning.model.backlog import NEVER, Backlog, DraftRun


@dataclass(frozen=True)
class DeadlineParams:
    """A late line may be overtaken by the lines that are due up to a while after it. These set that while."""

    lateness_share: float = 0.35
    """At most this share of the worst lateness that cutting strictly by due time would give."""
    work_share: float = 0.6
    """At most this share of the time that the whole backlog takes."""
    min_overtaking_seconds: float = 3600
    """At least this, so that lines can still be mixed."""


def with_deadlines(backlog: Backlog, draft: Sequence[DraftRun], params: DeadlineParams) -> Backlog:
    """The same backlog with a deadline for each line that the saw is behind with. The draft meets them all.

    A line must be finished by the time that it takes to cut all that is due up to a while after it. That
    time does not slip from one replan to the next, as a fixed allowance from now would. A line of higher
    priority than others also keeps close to its place in the draft.
    """
    if not (draft and backlog.limits_waiting):
        return backlog
    finishes, made = backlog.finishes(draft), backlog.made(draft)
    late = (finishes > backlog.due) & (made >= backlog.needed)
    if not late.any():
        return backlog
    dues = backlog.due[backlog.by_due]
    work = (made * backlog.part_seconds)[backlog.by_due].cumsum()
    work *= finishes.max() / work[-1]
    overtaking = min(params.lateness_share * (work - dues).max(), params.work_share * finishes.max())
    overtaking = max(overtaking, params.min_overtaking_seconds)
    limit = work[np.searchsorted(dues, backlog.due + overtaking, "right") - 1]
    limit[limit >= work[-1]] = NEVER  # Any line may overtake these, so a deadline would only hurry the saw.
    important = backlog.priority > backlog.priority.min()
    limit[important] = np.minimum(limit, finishes + overtaking / backlog.priority)[important]
    behind = (backlog.due <= backlog.due[late].max()) & (made >= backlog.needed)
    limited = copy(backlog)
    limited.deadline = np.where(behind, np.maximum.reduce([limit, backlog.due + overtaking, finishes]), NEVER)
    return limited


def without_deadlines(backlog: Backlog) -> Backlog:
    free = copy(backlog)
    free.deadline = np.full(len(backlog.lines), NEVER)
    return free

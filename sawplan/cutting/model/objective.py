"""What makes one plan better than another. Whatever compares plans or drafts does so through `Score`."""

import math
from datetime import datetime
from typing import NamedTuple

from sawplan.cutting.model.line import Line

_CENT = 0.011
"""Costs are rounded to two decimals, so two that differ by less than this are equal."""


def late_hours(line: Line, finish: datetime | None) -> int:
    """The hours by which the line is late, rounded up and multiplied by its priority."""
    if line.due is None or finish is None:
        return 0
    return line.priority * max(0, math.ceil((finish.timestamp() - line.due.timestamp()) / 3600))


class Score(NamedTuple):
    """The lower score is the better plan."""

    late_hours: int
    cost: float
    runs: int

    def is_optimal(self, cost_bound: float | None) -> bool:
        """Whether this lower bound on the cost of boards leaves nothing to gain."""
        return cost_bound is not None and not self.late_hours and self.cost <= cost_bound + _CENT

    def gain_over(self, other: "Score") -> float:
        """How much better this is than the other, as a share of its cost."""
        return math.inf if self.late_hours < other.late_hours else 1 - self.cost / (other.cost or 1)

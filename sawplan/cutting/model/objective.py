"""What makes one plan better than another. Whatever compares plans or drafts does so through `Score`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from statistics import median

from sawplan.cutting.model.line import Line
from sawplan.cutting.model.material import Material
from sawplan.cutting.model.saw import Saw

LATE_LINE_SHEETS = 500
"""The default price of a late line: high enough that a due time is met wherever it can be."""
LATE_HOUR_SHEETS = 0.2
"""The default price of a late hour: low enough that a plant which is behind does not waste board."""
_CENT = 0.011
"""Costs are rounded to two decimals, so two that differ by less than this are equal."""


@dataclass(frozen=True)
class Costs:
    """The prices of all that is not board, in the boards' currency."""

    late_line: float = 0
    """Once for each late line, times its priority."""
    late_hour: float = 0
    saw_hour: float = 0
    run: float = 0

    def total(self, board: float, late_priority: int, late_hours: int, seconds: float, runs: int) -> float:
        """The total cost. `late_priority` is the sum of the late lines' priorities."""
        lateness = self.late_line * late_priority + self.late_hour * late_hours
        return round(board + lateness + self.saw_hour * seconds / 3600 + self.run * runs, 2)


def default_costs(materials: Iterable[Material]) -> Costs:
    """Multiples of the median sheet's cost, so that they suit any currency."""
    sheet = median([b.cost for material in materials for b in material.boards if not b.offcut] or [1])
    return Costs(*(float(f"{sheets * sheet:.3g}") for sheets in (LATE_LINE_SHEETS, LATE_HOUR_SHEETS)))


@dataclass(frozen=True)
class CostBasis:
    """What a total cost is worked out from, beside the runs: the prices, and what gives the cutting time."""

    costs: Costs
    saw: Saw
    materials: Mapping[str, Material]


def late_hours(line: Line, finish: datetime | None) -> int:
    """The hours by which the line is late, rounded up and multiplied by its priority."""
    if line.due is None or finish is None:
        return 0
    return line.priority * max(0, math.ceil((finish.timestamp() - line.due.timestamp()) / 3600))


def claim(line: Line) -> tuple[float, int]:
    """Where boards run out, they go to the line with the greater claim: by due time, then by priority."""
    return -line.due.timestamp() if line.due else -math.inf, line.priority


@dataclass(frozen=True, order=True)
class Shortfall:
    """What is left uncut. One line with a greater claim weighs more than any number with a lesser one."""

    claims: tuple[tuple[float, int], ...] = ()
    area: int = 0

    @classmethod
    def of(cls, missing: Iterable[tuple[Line, int]]) -> "Shortfall":
        short = list(missing)
        claims = sorted((claim(line) for line, _ in short), reverse=True)
        return cls(tuple(claims), sum(parts * line.length * line.width for line, parts in short))

    def __bool__(self) -> bool:
        return bool(self.claims)


@dataclass(frozen=True, order=True, kw_only=True)
class Score:
    """The lower score is the better plan: the least total cost, and then the fewest runs.

    What no saving can pay for is compared first. Only a draft can have an excess; a plan has none.
    """

    excess_sheets: int = 0
    """Sheets beyond the stock."""
    shortage: Shortfall = Shortfall()
    excess_wait: int = 0
    """Hours past the deadlines that keep a late line from waiting for ever."""
    total_cost: float
    runs: int
    cost: float = field(compare=False)
    """Of the boards alone."""
    late_hours: int = field(compare=False)

    @property
    def violations(self) -> tuple[int, Shortfall, int]:
        """What is compared before the cost."""
        return self.excess_sheets, self.shortage, self.excess_wait

    def is_optimal(self, cost_bound: float | None) -> bool:
        """Whether this lower bound on the cost of boards leaves nothing to gain."""
        return cost_bound is not None and self.total_cost <= cost_bound + _CENT

    def gain_over(self, other: "Score") -> float:
        """How much better this is than the other, as a share of its boards' cost."""
        if self.shortage != other.shortage:
            return math.inf if self.shortage < other.shortage else -math.inf
        return (other.total_cost - self.total_cost) / (other.cost or 1)

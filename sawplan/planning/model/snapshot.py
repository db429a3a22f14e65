"""Everything that a plan for one saw is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from sawplan.cutting import BoardKey, CostBasis, Costs, Line, Material, OffcutRules, Saw
from sawplan.cutting.model.objective import default_costs
from sawplan.planning.model.calendar import Calendar


@dataclass(frozen=True)
class Weighting:
    """How the greedy turns due dates and priorities into value; docs/planning.md has the formula."""

    urgency: float = 10.0
    """How much more a pressed line is worth. 0 turns due dates and priorities off."""
    slack_hours: float = 2.0
    """The slack, and the time to go, at which a line counts as pressed."""


@dataclass(frozen=True)
class Snapshot:
    saw: Saw
    materials: Mapping[str, Material]
    lines: tuple[Line, ...]
    start: datetime
    """When the saw is free: now, or the end of the jobs already released."""
    stacks: Mapping[str, int] = field(default_factory=dict)
    """The station of each stack that is open at `start`, all different where the saw unloads to pallets.

    A stack whose line is not in `lines` (one on hold) blocks its station for the whole plan.
    """
    calendar: Calendar = field(default_factory=Calendar)
    overrun_percent: float = 1
    weighting: Weighting = field(default_factory=Weighting)
    prices: Mapping[str, float] = field(default_factory=dict)
    """`Plan.prices` of an earlier plan, which the greedy may use in place of areas."""
    costs: Costs | None = None
    """None stands for the defaults."""
    limits_waiting: bool = True
    """Whether late lines get deadlines. They do not where the plant has put its own price on lateness."""
    stock: Mapping[BoardKey, int] = field(default_factory=dict)
    """The sheets that the plan may take. A board that is not here is never short."""
    offcuts: OffcutRules | None = None
    """Which offcuts to keep. Those that are in stock stand among the materials' boards."""

    @property
    def costs_in_force(self) -> Costs:
        return self.costs or default_costs(self.materials.values())

    @property
    def cost_basis(self) -> CostBasis:
        return CostBasis(self.costs_in_force, self.saw, self.materials)

"""A plan: runs in order on one saw's clock, and the figures that follow from them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from sawplan.cutting.model.line import Line, Rejection
from sawplan.cutting.model.material import BoardKey
from sawplan.cutting.model.objective import CostBasis, Costs, Score, Shortfall, late_hours
from sawplan.cutting.model.pattern import Pattern
from sawplan.cutting.model.sizes import square_metres
from sawplan.cutting.model.stacks import open_counts


@dataclass(frozen=True)
class Run:
    pattern: Pattern
    sheets: int
    start: datetime
    end: datetime
    stations: Mapping[str, int]

    @property
    def parts(self) -> dict[str, int]:
        """Of each line, on all its sheets."""
        return {line: count * self.sheets for line, count in self.pattern.yields.items()}

    def without(self, lines: Collection[str]) -> "Run":
        """With waste in place of these lines' parts."""
        if not lines:
            return self
        stations = {line: at for line, at in self.stations.items() if line not in lines}
        return replace(self, pattern=self.pattern.without(lines), stations=stations)


@dataclass(frozen=True)
class Outcome:
    """What a plan does for one line. `late_hours` is rounded up and multiplied by the priority."""

    line: str
    ordered: int
    planned: int
    finish: datetime | None
    late_hours: int


@dataclass(frozen=True)
class Shortage:
    """A line that the boards in stock cannot complete. It has no finish, and does not count as late."""

    line: str
    missing: int
    reason: str


@dataclass(frozen=True)
class BlockedLine:
    """A line that waits because every station holds a pallet that is not being cut. It has no finish."""

    line: str
    reason: str


@dataclass(frozen=True)
class Summary:
    sheets: int
    cost: float
    waste_percent: float
    runs: int
    max_open_stacks: int
    late_lines: int
    late_hours: int
    total_cost: float | None = None
    """None for a plan that was stored without prices."""


@dataclass(frozen=True)
class Plan:
    saw: str
    method: str
    start: datetime
    runs: tuple[Run, ...]
    lines: tuple[Line, ...]
    """The lines that the runs complete, and those that are `short` or `blocked`."""
    rejected: tuple[Rejection, ...] = ()
    cost_bound: float | None = None
    """A proven lower bound on the cost of any plan for these lines."""
    prices: Mapping[str, float] = field(default_factory=dict)
    """The `duals`, under the name that programs know them by."""
    basis: CostBasis | None = None
    short: tuple[Shortage, ...] = ()
    lacking: Mapping[BoardKey, int] = field(default_factory=dict)
    """The sheets, beyond the stock, that would complete every short line."""
    blocked: tuple[BlockedLine, ...] = ()

    @property
    def duals(self) -> Mapping[str, float]:
        """What one more part of each line would cost in board, where an LP has said."""
        return self.prices

    @property
    def costs(self) -> Costs | None:
        return self.basis.costs if self.basis else None

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        planned: dict[str, int] = {}
        finish: dict[str, datetime] = {}
        for run in self.runs:
            for name, count in run.pattern.yields.items():
                planned[name] = planned.get(name, 0) + count * run.sheets
                finish[name] = run.end
        for shortage in self.short:
            finish.pop(shortage.line, None)
        return tuple(
            Outcome(
                line.name,
                line.needed,
                planned.get(line.name, 0),
                finish.get(line.name),
                late_hours(line, finish.get(line.name)),
            )
            for line in self.lines
        )

    @cached_property
    def summary(self) -> Summary:
        gross = sum(run.sheets * run.pattern.board.area for run in self.runs)
        ordered = sum(
            min(it.ordered, it.planned) * square_metres(line.length, line.width)
            for line, it in zip(self.lines, self.outcomes, strict=True)
        )
        cost = sum(run.sheets * run.pattern.board.cost for run in self.runs)
        late = [
            (line, it.late_hours) for line, it in zip(self.lines, self.outcomes, strict=True) if it.late_hours
        ]
        hours, priority = sum(hours for _, hours in late), sum(line.priority for line, _ in late)
        total = (
            self.costs.total(cost - self.offcut_value, priority, hours, self.cutting_seconds, len(self.runs))
            if self.costs
            else None
        )
        stacks = open_counts([run.pattern.yields for run in self.runs])
        return Summary(
            sheets=sum(run.sheets for run in self.runs),
            cost=round(cost, 2),
            waste_percent=round(100 - 100 * ordered / gross, 2) if gross else 0.0,
            runs=len(self.runs),
            max_open_stacks=max((count.during for count in stacks), default=0),
            late_lines=len(late),
            late_hours=hours,
            total_cost=total,
        )

    @cached_property
    def offcut_value(self) -> float:
        return sum(run.sheets * run.pattern.offcut_value for run in self.runs if run.pattern.offcuts)

    @cached_property
    def cutting_seconds(self) -> float:
        """The saw's time, without the breaks between shifts."""
        return sum(map(self._seconds, self.runs))

    @property
    def score(self) -> Score:
        """It leaves out the credit for offcuts, by which a plan could win for cutting more boards."""
        summary, missing = self.summary, {shortage.line: shortage.missing for shortage in self.short}
        return Score(
            shortage=Shortfall.of((line, missing[line.name]) for line in self.lines if line.name in missing),
            total_cost=summary.cost
            if summary.total_cost is None
            else round(summary.total_cost + self.offcut_value, 2),
            runs=summary.runs,
            cost=summary.cost,
            late_hours=summary.late_hours,
        )

    @property
    def gap_percent(self) -> float | None:
        """How far the cost lies above its proven bound."""
        if not self.cost_bound:
            return None
        return round(max(0.0, 100 * (self.summary.cost / self.cost_bound - 1)), 2)

    def _seconds(self, run: Run) -> float:
        # A job that has been started may outlive its material in the settings.
        if self.basis and (material := self.basis.materials.get(run.pattern.material)):
            return self.basis.saw.books(material, run.sheets) * self.basis.saw.cycle_seconds(run.pattern)
        return (run.end - run.start).total_seconds()

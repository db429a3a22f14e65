"""A plan: runs in order on one saw's clock, and the figures that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from sawplan.cutting.model.line import Line, Rejection
from sawplan.cutting.model.objective import Score, late_hours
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


@dataclass(frozen=True)
class Outcome:
    """What a plan does for one line. `late_hours` is rounded up and multiplied by the priority."""

    line: str
    ordered: int
    planned: int
    finish: datetime | None
    late_hours: int


@dataclass(frozen=True)
class Summary:
    sheets: int
    cost: float
    waste_percent: float
    runs: int
    max_open_stacks: int
    late_lines: int
    late_hours: int


@dataclass(frozen=True)
class Plan:
    saw: str
    method: str
    start: datetime
    runs: tuple[Run, ...]
    lines: tuple[Line, ...]
    """The lines that the runs complete."""
    rejected: tuple[Rejection, ...] = ()
    cost_bound: float | None = None
    """A proven lower bound on the cost of any plan for these lines."""
    prices: Mapping[str, float] = field(default_factory=dict)
    """What one more part of each line would cost in board, where an LP has said."""

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        planned: dict[str, int] = {}
        finish: dict[str, datetime] = {}
        for run in self.runs:
            for name, count in run.pattern.yields.items():
                planned[name] = planned.get(name, 0) + count * run.sheets
                finish[name] = run.end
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
        ordered = sum(line.needed * square_metres(line.length, line.width) for line in self.lines)
        stacks = open_counts([run.pattern.yields for run in self.runs])
        return Summary(
            sheets=sum(run.sheets for run in self.runs),
            cost=round(sum(run.sheets * run.pattern.board.cost for run in self.runs), 2),
            waste_percent=round(100 - 100 * ordered / gross, 2) if gross else 0.0,
            runs=len(self.runs),
            max_open_stacks=max((count.during for count in stacks), default=0),
            late_lines=sum(outcome.late_hours > 0 for outcome in self.outcomes),
            late_hours=sum(outcome.late_hours for outcome in self.outcomes),
        )

    @property
    def score(self) -> Score:
        return Score(self.summary.late_hours, self.summary.cost, self.summary.runs)

    @property
    def gap_percent(self) -> float | None:
        """How far the cost lies above its proven bound."""
        if not self.cost_bound:
            return None
        return round(max(0.0, 100 * (self.summary.cost / self.cost_bound - 1)), 2)

"""The tuning constants of the methods, gathered in one `SolveParams`."""

from dataclasses import dataclass, field

from sawplan.planning.colgen.parameters import BoundParams, ColumnGenerationParams
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.greedy.parameters import (
    GreedyParams,
    RationingParams,
    RepairParams,
    ValueCorrectionParams,
)
from sawplan.planning.model.deadlines import DeadlineParams
from sawplan.planning.sequencing.parameters import SequencingParams


@dataclass(frozen=True)
class BestParams:
    """How `best` shares out its budget. A unit of work takes about a hundredth of a second."""

    cores: int = 2
    """Fixed whatever the machine has, so that a seed means one plan. `improve` always takes one."""
    bound_share: float = 0.12
    """The most of the budget that goes to the lower bound."""
    greedy_work: float = 0.15
    """The work of a greedy pass, for each line."""
    finishing_work: float = 0.02
    """Work kept back, for each run, to consolidate, time and check the plan."""
    stacks_to_order: int = 6
    """With no stack limit, a late or a long plan is first searched under this one, to order its lines."""
    max_moved_sheets: int = 12
    """The longest run, or part book, that the last step tries to spread over the other runs."""


@dataclass(frozen=True)
class AlternativeParams:
    """The prices that make the alternatives, as shares of what the first plan's boards cost.

    They are high, but not so high that a plan would waste any amount of board for a small gain.
    """

    late_line_share: float = 0.1
    """For each late line."""
    run_share: float = 0.5
    """For all of that plan's runs together."""
    saw_time_share: float = 2
    """For all of that plan's cutting time."""


@dataclass(frozen=True)
class SolveParams:
    greedy: GreedyParams = field(default_factory=GreedyParams)
    value_correction: ValueCorrectionParams = field(default_factory=ValueCorrectionParams)
    rationing: RationingParams = field(default_factory=RationingParams)
    repair: RepairParams = field(default_factory=RepairParams)
    deadlines: DeadlineParams = field(default_factory=DeadlineParams)
    best: BestParams = field(default_factory=BestParams)
    bound: BoundParams = field(default_factory=BoundParams)
    column_generation: ColumnGenerationParams = field(default_factory=ColumnGenerationParams)
    sequencing: SequencingParams = field(default_factory=SequencingParams)
    finishing: FinishingParams = field(default_factory=FinishingParams)
    alternatives: AlternativeParams = field(default_factory=AlternativeParams)


DEFAULT_PARAMS = SolveParams()

"""The finishing pass's tuning constants."""

from dataclasses import dataclass, field

from sawplan.cutting.parameters import ArrangementParams


@dataclass(frozen=True)
class FinishingParams:
    arrangement: ArrangementParams = field(default_factory=ArrangementParams)
    quick_fill: float = 0.88
    """A sheet that is fuller than this seldom has a better arrangement, so only `best` looks for one."""
    overtime: float = 0.02
    """The share of its time limit by which `best` may overrun while it does so."""
    last_sheets: int = 6
    """How many of a material's emptiest sheets may trade parts, to leave the waste on one of them."""
    min_gain: float = 0.005
    """The share of a sheet's cost that such a trade must gain, since it may add a run."""

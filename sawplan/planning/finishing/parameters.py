"""The finishing pass's tuning constants."""

from dataclasses import dataclass, field

from sawplan.cutting.arrangements import ArrangementParams


@dataclass(frozen=True)
class ReuseParams:
    """How hard the offcuts in stock are tried in place of new sheets, and the other way round."""

    max_runs: int = 60
    """No more sheets are replaced once this many runs are on offcuts. The rest wait until those are cut."""
    max_failures: int = 10
    """Each of the two steps ends after this many tries that gained nothing."""
    max_fill: float = 0.9
    """Parts that would cover more of a sheet than this are not expected to fit on it."""
    hosts: int = 4
    """How many of a material's sheets, those with most free room, are tried for an offcut's parts."""
    guests: int = 4
    """How many offcuts are tried on each."""


@dataclass(frozen=True)
class FinishingParams:
    arrangement: ArrangementParams = field(default_factory=ArrangementParams)
    reuse: ReuseParams = field(default_factory=ReuseParams)
    quick_fill: float = 0.88
    """A sheet that is fuller than this seldom has a better arrangement, so only `best` looks for one."""
    overtime: float = 0.02
    """The share of its time limit by which `best` may overrun while it does so."""
    last_sheets: int = 6
    """How many of a material's emptiest sheets may trade parts, to leave the waste on one of them."""
    min_gain: float = 0.005
    """The share of a sheet's cost that such a trade must gain, since it may add a run."""
    rival_runs: int = 100
    """Up to this many runs, `best` also finishes the draft that it started from, as a rival."""

"""What a live plan is made from, besides its snapshot."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from sawplan.cutting import Run

Change = Literal["arrival", "setback", "rush", "progress", "drift", "other"]
"""A setback is a hold, a cancellation or lost parts. Progress is a job that was cut as planned."""


@dataclass(frozen=True)
class CurrentPlan:
    """What is left of the plan in force, behind the snapshot's start, and the work that it is still owed."""

    runs: tuple[Run, ...] = ()
    """Those that are not released."""
    replaceable: tuple[Run, ...] = ()
    """Jobs in front of them that are released, but neither begun nor shown as next."""
    late_hours: int = 0
    repair_loss: float = 0.0
    """The share that repairs have added to its board since the greedy or the search last tried."""
    greedy_owed: bool = False
    """Whether a replan has left the greedy's turn to the next round of the search."""
    unsearched: frozenset[str] = frozenset()
    """The lines that have come into it since the search last settled."""
    id: int | None = None
    """Its number, where plans are stored."""

    def lacks(self, lines: Iterable[str]) -> set[str]:
        return set(lines) - lines_of((*self.replaceable, *self.runs))


def lines_of(runs: Iterable[Run]) -> set[str]:
    return {name for run in runs for name in run.pattern.yields}

"""What a live plan is made from, besides its snapshot."""

from dataclasses import dataclass
from typing import Literal

from sawplan.cutting import Run

Change = Literal["arrival", "setback", "other"]
"""Why a replan is asked for: new orders alone; a hold, a cancellation or lost parts; or any other mixture."""


@dataclass(frozen=True)
class CurrentPlan:
    """What is left of the plan in force, behind the snapshot's start."""

    runs: tuple[Run, ...] = ()
    """Those that are not released."""
    replaceable: tuple[Run, ...] = ()
    """Jobs in front of them that are released, but neither begun nor shown as next."""
    late_hours: int = 0
    repair_loss: float = 0.0
    """The share that repairs have added to its board since the greedy or the search last tried."""
    id: int | None = None
    """Its number, where plans are stored."""

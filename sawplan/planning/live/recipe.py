"""How a live plan was made, fully enough to make it again."""

from dataclasses import dataclass, replace
from typing import Literal

from sawplan.planning.live.current_plan import Change, CurrentPlan
from sawplan.planning.live.parameters import Pace
from sawplan.planning.model.snapshot import Snapshot


@dataclass(frozen=True)
class Start:
    snapshot: Snapshot
    current: CurrentPlan


@dataclass(frozen=True)
class Recipe:
    task: Literal["replan", "improve"]
    starts: tuple[Start, ...]
    """The task began from the first. Each time the floor moved on, its plan was fitted to the next."""
    pace: Pace
    change: Change = "other"
    seed: int = 0
    work: str = ""
    """The `Stopwatch` record of the search, if there was one."""

    def then(self, start: Start) -> "Recipe":
        return replace(self, starts=(*self.starts, start))

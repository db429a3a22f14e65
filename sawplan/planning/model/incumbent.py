"""The best draft so far, and what is proven about it."""

from collections.abc import Callable
from dataclasses import dataclass

from sawplan.cutting import Score
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.draft import DraftRun


@dataclass(frozen=True)
class Progress:
    seconds: float
    cost: float
    late_hours: int
    cost_bound: float | None


class Incumbent:
    def __init__(
        self,
        backlog: Backlog,
        draft: list[DraftRun],
        budget: Budget,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.backlog, self.budget, self._on_progress = backlog, budget, on_progress
        self.draft, self.score = draft, backlog.score(draft)
        self.bound: float | None = None

    @property
    def optimal(self) -> bool:
        return self.bound is not None and not self.score.late_hours and self.score.cost <= self.bound + 0.011

    def should_continue(self, share: float = 1.0) -> bool:
        """Whether to go on searching, within this share of the budget."""
        return not self.optimal and self.budget.used < share

    def offer(self, draft: list[DraftRun]) -> Score:
        score = self.backlog.score(draft)
        if score < self.score:
            self.draft, self.score = draft, score
        if self._on_progress:
            self._on_progress(
                Progress(self.budget.elapsed, self.score.cost, self.score.late_hours, self.bound)
            )
        return score

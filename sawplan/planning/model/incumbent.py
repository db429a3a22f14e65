"""The best draft so far, and what is proven about it."""

from collections.abc import Callable

from sawplan.cutting import Score
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.budget import Budget, Progress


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
        return self.score.is_optimal(self.bound)

    def should_continue(self, share: float = 1.0) -> bool:
        """Whether to go on searching, within this share of the budget."""
        return not self.optimal and self.budget.used < share

    def offer(self, draft: list[DraftRun]) -> Score:
        """Keep the draft if it is better, and return its score."""
        score = self.backlog.score(draft)
        if score < self.score:
            self.draft, self.score = draft, score
        if self._on_progress:
            self._on_progress(
                Progress(self.budget.stopwatch.seconds(), self.score.cost, self.score.late_hours, self.bound)
            )
        return score

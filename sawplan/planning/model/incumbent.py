"""The best draft so far, and what is proven about it."""

from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.budget import Budget, Progress


class Incumbent:
    def __init__(self, backlog: Backlog, draft: list[DraftRun], budget: Budget) -> None:
        self.backlog, self.budget = backlog, budget
        self.draft, self.score = draft, backlog.score(draft)
        self.bound: float | None = None

    def should_continue(self, share: float = 1.0) -> bool:
        """Whether to go on searching, within this share of the budget."""
        return not self.score.is_optimal(self.bound) and self.budget.used < share

    def offer(self, draft: list[DraftRun]) -> None:
        """Keep the draft if it is better."""
        if (score := self.backlog.score(draft)) < self.score:
            self.draft, self.score = draft, score
        if report := self.budget.on_progress:
            seconds = self.budget.stopwatch.seconds()
            report(Progress(seconds, self.score.cost, self.score.late_hours, self.bound))

"""Each pattern gives way to the best one with the same parts: the least total cost, then the fewest cuts."""

from collections.abc import Callable, Container, Sequence

from sawplan.cutting import Pattern
from sawplan.cutting.arrangements import plain_arrangements, searched_arrangements
from sawplan.cutting.model.offcuts import with_offcuts
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.model.backlog import Backlog, DraftRun


class Arranger:
    """The patterns whose `id` is in `settled` are left as they are, apart from their offcuts."""

    def __init__(
        self,
        backlog: Backlog,
        params: FinishingParams,
        settled: Container[int],
        thorough: Callable[[], bool],
    ) -> None:
        self._backlog, self._params, self._thorough = backlog, params, thorough
        self._rules = backlog.snapshot.offcuts
        self._settled = settled
        self._choices: dict[Pattern, list[Pattern]] = {}

    def arranged(self, draft: Sequence[DraftRun]) -> list[DraftRun]:
        """Fewer cuts can take longer by the saw's time model. They may, unless that makes a line later."""
        free = [self.best(run, may_slow=True) for run in draft]
        if all(new.seconds <= old.seconds for new, old in zip(free, draft, strict=True)):
            return free
        quick = [self.best(run, may_slow=False) for run in draft]
        slower, quicker = self._backlog.score(free), self._backlog.score(quick)
        no_later = slower.late_hours <= quicker.late_hours and slower.excess_wait <= quicker.excess_wait
        return free if no_later else quick

    def best(self, run: DraftRun, *, may_slow: bool) -> DraftRun:
        backlog, saw, pattern = self._backlog, self._backlog.saw, run.pattern
        if id(pattern) in self._settled or not (
            self._rules or pattern.turned or pattern.recuts or self._thorough()
        ):
            pattern = with_offcuts(pattern, saw, self._rules)
            return run if pattern is run.pattern else run._replace(pattern=pattern)
        cycle = saw.cycle_seconds(run.pattern)
        second_cost = backlog.costs.saw_hour / 3600 * run.seconds / cycle

        def rank(pattern: Pattern) -> tuple[float, int]:
            cost = second_cost * saw.cycle_seconds(pattern) - run.sheets * pattern.offcut_value
            return round(cost / backlog.unit, 9), pattern.cuts

        choices = (p for p in self._arrangements(run) if may_slow or saw.cycle_seconds(p) <= cycle)
        best = min(choices, key=rank)
        return run if best == run.pattern else backlog.draft_run(best, run.sheets)

    def _arrangements(self, run: DraftRun) -> list[Pattern]:
        backlog, pattern, params = self._backlog, run.pattern, self._params
        if pattern not in self._choices:
            found = plain_arrangements(pattern, backlog.saw)
            if pattern.parts_area < params.quick_fill * pattern.board.area or self._thorough():
                fewest, board = min(found, key=lambda one: one.cuts), backlog.board_of(pattern)
                found += searched_arrangements(
                    backlog.generator, board, fewest, run.counts, self._rules, params.arrangement
                )
            self._choices[pattern] = [with_offcuts(one, backlog.saw, self._rules) for one in found]
        return self._choices[pattern]

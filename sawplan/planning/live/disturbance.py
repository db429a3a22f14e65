"""What it costs to change a plan from which people stage boards and promise dates."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from sawplan.cutting import Pattern, Run
from sawplan.planning.live.parameters import LiveParams
from sawplan.planning.model.snapshot import Snapshot


@dataclass(frozen=True)
class Disturbance:
    """Prices each change, and the higher the nearer it is to the snapshot's start."""

    snapshot: Snapshot
    provisional: Collection[str]
    """Lines on whose place nobody relies yet. They and their runs change for nothing."""
    jobs: Sequence[Run]
    """Released jobs at the front of the old runs."""
    params: LiveParams

    def between(self, old: Sequence[Run], new: Sequence[Run]) -> float:
        recalled = self.jobs[jobs_kept(self.jobs, new)[0] :]
        recall = self.params.recall_price * board_cost(recalled)
        return self.recutting(old, new) + self._moving(old, new) + recall

    def recutting(self, old: Sequence[Run], new: Sequence[Run]) -> float:
        return self.params.recut_price * sum(
            sheets * run.pattern.board.cost * self._weight(run)
            for run, sheets in zip(old, sheets_recut(old, new), strict=True)
            if sheets and not any(name in self.provisional for name in run.pattern.yields)
        )

    def _moving(self, old: Sequence[Run], new: Sequence[Run]) -> float:
        before, after, moved = closing_runs(old), closing_runs(new), 0.0
        for name in before:
            if name in after and name not in self.provisional:
                sooner, later = sorted((before[name], after[name]), key=lambda run: run.end)
                seconds = self.snapshot.calendar.working_seconds(sooner.end, later.end)
                moved += min(1, seconds / self.params.full_move_seconds) * self._weight(sooner)
        return moved and self.params.move_price * moved * board_cost(old) / len(before)

    def _weight(self, run: Run) -> float:
        # By the wall clock, which is what people plan by.
        ahead = max(0.0, (run.start - self._opens).total_seconds())
        return 1 + self.params.nearness * float(0.5 ** (ahead / self.params.half_life_seconds))

    @cached_property
    def _opens(self) -> datetime:
        return self.snapshot.calendar.next_open(self.snapshot.start)


def board_cost(runs: Sequence[Run]) -> float:
    return sum(run.sheets * run.pattern.board.cost for run in runs)


def sheets_recut(old: Sequence[Run], new: Sequence[Run]) -> list[int]:
    """How many sheets of each old run the new runs cut another way."""
    kept, recut = Counter[Pattern](), []
    for run in new:
        kept[run.pattern] += run.sheets
    for run in old:
        same = min(run.sheets, kept[run.pattern])
        kept[run.pattern] -= same
        recut.append(run.sheets - same)
    return recut


def closing_runs(runs: Sequence[Run]) -> dict[str, Run]:
    return {name: run for run in runs for name in run.pattern.yields}


def jobs_kept(jobs: Sequence[Run], runs: Sequence[Run]) -> tuple[int, tuple[Run, ...]]:
    """How many of the jobs the runs begin with, and what is left of the runs behind those."""
    rest = list(runs)
    for kept, job in enumerate(jobs):
        same = rest and (rest[0].pattern, rest[0].stations) == (job.pattern, job.stations)
        if not same or rest[0].sheets < job.sheets:
            return kept, tuple(rest)
        left = rest[0].sheets - job.sheets
        rest[:1] = [replace(rest[0], sheets=left, start=min(job.end, rest[0].end))] if left else []
    return len(jobs), tuple(rest)

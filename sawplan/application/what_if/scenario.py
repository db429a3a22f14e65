"""A saw's work as it stands, and what a change to some lines would do to it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from operator import attrgetter

from sawplan import planning
from sawplan.cutting import Line, Plan
from sawplan.cutting.model.objective import late_hours
from sawplan.planning.live import policy
from sawplan.planning.live.current_plan import CurrentPlan
from sawplan.planning.live.parameters import Pace
from sawplan.store import Transaction
from sawplan.store.orders import lines
from sawplan.store.plans import publishing
from sawplan.store.stock.supply import Supply
from sawplan.wording import phrase


@dataclass(frozen=True)
class Delay:
    """An open line that would become late, or later than it `was_late` already.

    It has no `finish` if it would be left short of boards.
    """

    line: str
    due: datetime | None
    finish_before: datetime | None
    finish: datetime | None
    was_late: bool


@dataclass(frozen=True)
class Impact:
    plan: Plan
    finishes: Mapping[str, datetime | None]
    """Of the changed lines."""
    in_time: bool
    """Whether each of them is complete by its due time."""
    made_late: list[Delay]
    extra_sheets: int
    extra_cost: float

    @property
    def harmless(self) -> bool:
        return self.in_time and not self.made_late


@dataclass(frozen=True)
class Scenario:
    """It is read in a transaction, and plans outside it."""

    snapshot: planning.Snapshot
    current: CurrentPlan
    pace: Pace
    supply: Supply
    ordered: Mapping[str, Line]
    """Rushed lines as their customers ordered them, since only that time can make a line late."""

    @cached_property
    def baseline(self) -> Plan:
        return policy.replan(self.snapshot, self.current, self.pace).plan

    def try_lines(self, changed: Sequence[Line], snapshot: planning.Snapshot | None = None) -> Impact:
        """Plan as the daemon would, with these lines added or in place of those of the same name."""
        names = {line.name for line in changed}
        snapshot = snapshot or self.snapshot
        others = (line for line in snapshot.lines if line.name not in names)
        trial = self.supply.for_lines_of(replace(snapshot, lines=(*others, *changed)))
        if blocked := trial.blocked:
            raise planning.PlanningError(
                phrase("Saw %(saw)s can cut nothing: %(cause)s", saw=trial.saw.name, cause=blocked[0].reason)
            )
        late_hours, unsearched = self.baseline.summary.late_hours, self.current.unsearched
        current = CurrentPlan(self.baseline.runs, late_hours=late_hours, unsearched=unsearched)
        cheapest = self._impact(policy.replan(trial, current, self.pace).plan, changed)
        if cheapest.harmless or cheapest.plan.method == "repair":
            return cheapest
        # A new plan may be cheaper in all and still delay someone whom the old runs would spare.
        repaired = self._impact(planning.repair(trial, self.baseline.runs), changed)
        return repaired if repaired.harmless else cheapest

    def _impact(self, plan: Plan, changed: Sequence[Line]) -> Impact:
        ends, before = finishes(plan), self.baseline.summary
        own = {line.name: ends[line.name] for line in changed}
        delays = (delay for delay in self._delays(ends) if delay.line not in own)
        return Impact(
            plan,
            own,
            in_time=all(own[line.name] and not late_hours(line, own[line.name]) for line in changed),
            made_late=sorted(delays, key=attrgetter("was_late")),
            extra_sheets=plan.summary.sheets - before.sheets,
            extra_cost=round(plan.summary.cost - before.cost, 2),
        )

    def _delays(self, ends: Mapping[str, datetime | None]) -> Iterator[Delay]:
        for planned, outcome in zip(self.baseline.lines, self.baseline.outcomes, strict=True):
            line, before, after = self.ordered.get(planned.name, planned), outcome.finish, ends[planned.name]
            if before and (after is None or late_hours(line, after) > late_hours(line, before)):
                yield Delay(line.name, line.due, before, after, late_hours(line, before) > 0)


def read(tx: Transaction, saw: str) -> Scenario:
    start = publishing.starting_point(tx, saw)
    ordered = {state.name: replace(state, rush_due=None).line for state in lines.rushed(tx, saw)}
    return Scenario(start.snapshot, start.for_planning.current, tx.settings.pace, start.work.supply, ordered)


def finishes(plan: Plan) -> dict[str, datetime | None]:
    return {outcome.line: outcome.finish for outcome in plan.outcomes}

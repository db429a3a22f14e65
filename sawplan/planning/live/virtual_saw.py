"""A saw and its daemon on a virtual clock. The saw cuts each job in its nominal time; planning takes none."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import reduce
from itertools import count

from sawplan.cutting import Line, Plan, Run
from sawplan.planning import solver
from sawplan.planning.live import policy
from sawplan.planning.live.current_plan import Change, CurrentPlan, lines_of
from sawplan.planning.live.disturbance import jobs_kept
from sawplan.planning.live.job_release import JobSupply
from sawplan.planning.live.offcut_rack import OffcutRack
from sawplan.planning.live.parameters import Pace
from sawplan.planning.model.floor import Floor
from sawplan.planning.model.snapshot import Snapshot


class VirtualSaw:
    """It keeps in memory what the daemon keeps in its tables, and decides nothing by itself."""

    def __init__(self, plant: Snapshot, method: solver.Method, pace: Pace, seed: int) -> None:
        self._method, self._seeds = method, count(seed + 1)
        # With no release time a real saw gets no job, and there would be nothing to show.
        pace = replace(pace, release_seconds=max(1, pace.release_seconds))
        self._pace = pace if method == "best" else replace(pace, improve_seconds=0)
        self._reported = replace(plant, lines=())
        """The saw as of its last report."""
        self._now = plant.start
        self._arrivals: dict[str, datetime] = {}
        self.rack = OffcutRack(plant)
        self.cut: list[Run] = []
        self.queue: list[Run] = []
        """The jobs that are begun or wait."""
        self.current = CurrentPlan()
        self.plan: Plan | None = None
        self.ever_short: set[str] = set()
        """One plan may take such a line's pallet off, and a later one cut more of it."""

    def order(self, lines: Sequence[Line], now: datetime) -> None:
        self._now = now
        self._arrivals |= {line.name: now for line in lines}
        self._reported = replace(self._reported, lines=(*self._reported.lines, *lines))
        self._answer("arrival")

    def work(self, until: datetime | None = None) -> None:
        """Start and report jobs until then, or until there are none."""
        while self.queue:
            job = self.queue[0]
            moment = job.start if job.start > self._now else job.end
            if until and moment > until:
                return
            self._now = moment
            if moment < job.end:
                self._top_up()
            else:
                self.cut.append(self.queue.pop(0))
                self.rack.follow(job)
                self._reported = self._reported.on(self._reported.floor.after(job))
                self._answer("progress")

    def _answer(self, change: Change) -> None:
        """What the two workers do after an event."""
        snapshot = self._behind(self.queue)
        if self._method != "textbook":
            result = policy.replan(snapshot, self.current, self._pace, change)
        elif change == "arrival":  # The published method starts afresh for each new order.
            result = policy.Replanned(solver.solve(snapshot, "textbook"))
        else:
            result = policy.Replanned(solver.repair(snapshot, self.current.runs))
        self._publish(result.plan, self.current)
        self.current = replace(self.current, repair_loss=result.repair_loss, greedy_owed=result.greedy_owed)
        searching = result.search_follows
        self._top_up(searching)
        while searching:
            searching = self._improve()
            self._top_up(searching, searched=True)

    def _improve(self) -> bool:
        """Says whether another round follows."""
        firm, pace = self._begun + 1, self._supply(searching=True).search_pace
        current = replace(self.current, replaceable=tuple(self.queue[firm:]))
        last = policy.improve(self._behind(self.queue[:firm]), current, pace, next(self._seeds))
        if last.better:
            self._publish(last.better, current)
        self.current = replace(self.current, repair_loss=0.0, greedy_owed=False)
        if last.worth_another or pace != self._pace:
            return True
        self._reported = replace(self._reported, duals=last.duals)
        self.current = replace(self.current, unsearched=frozenset())
        return False

    def _publish(self, plan: Plan, over: CurrentPlan) -> None:
        kept, runs = jobs_kept(over.replaceable, plan.runs)
        del self.queue[len(self.queue) - len(over.replaceable) + kept :]
        unsearched = over.unsearched | over.lacks(lines_of(plan.runs))
        self.current = replace(
            self.current, runs=runs, late_hours=plan.summary.late_hours, unsearched=unsearched
        )
        self.plan = plan
        self.ever_short |= {shortage.line for shortage in plan.short}

    def _top_up(self, searching: bool = False, searched: bool = False) -> None:
        """An idle saw starts its first job at once, and may then want a next one."""
        while self.current.runs and (supply := self._supply(searching)).seconds(searched):
            front = supply.topped_up(self._behind(self.queue), self.current.runs, searched)
            self.queue += front.jobs
            self.current = replace(self.current, runs=front.rest)

    def _supply(self, searching: bool) -> JobSupply:
        seconds = [self._reported.calendar.working_seconds(job.start, job.end) for job in self.queue]
        supply = JobSupply(self._pace, self._now, seconds, has_next=len(self.queue) > self._begun)
        if searching:
            return supply.during_search(self.current.runs, self.current.unsearched, self._arrivals)
        return supply

    @property
    def _begun(self) -> int:
        return int(bool(self.queue) and self.queue[0].start <= self._now)

    def _behind(self, jobs: Sequence[Run]) -> Snapshot:
        floor = reduce(Floor.after, jobs, replace(self._reported.floor, clock=self._now))
        return self._reported.on(floor).with_offcuts_in_stock(self.rack.left_by(jobs))

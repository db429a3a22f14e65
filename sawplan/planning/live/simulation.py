"""Orders replayed on a virtual clock, under the daemon's own policy for replans, the search and release."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count, groupby
from statistics import fmean

from sawplan.cutting import Line, Plan, Rejection, Run, Saw
from sawplan.planning.errors import PlanningError
from sawplan.planning.live import policy
from sawplan.planning.live.current_plan import CurrentPlan
from sawplan.planning.live.disturbance import closing_runs, jobs_kept, sheets_recut
from sawplan.planning.live.offcut_rack import OffcutRack
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS, LiveParams, Pace
from sawplan.planning.model.floor import Floor
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.release import release
from sawplan.planning.solver import Method, solve, verify


@dataclass(frozen=True)
class Simulation:
    cut: Plan
    """What the saw really cut, with a run for each job."""
    plans: int
    recut_percent: float
    """The share of planned sheets that the next order's plan cuts another way, on average."""
    moved_minutes: float
    """How far the next order's plan moves a line's finish, on average."""
    max_open_stacks: int
    """Unlike the figure in `cut`, this leaves out a short line's pallet while it is off the saw."""

    @property
    def new_board(self) -> float:
        """The square metres that were cut, without the offcuts among them."""
        boards = ((run.sheets, run.pattern.board) for run in self.cut.runs)
        return round(sum(sheets * board.area for sheets, board in boards if not board.offcut), 2)


def simulate(
    plant: Snapshot,
    arrivals: Sequence[tuple[datetime, Line]],
    method: Method,
    pace: Pace,
    seed: int = 0,
    on_arrival: Callable[[datetime], None] = lambda _: None,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Simulation:
    """`plant` gives the saw and the start. The saw cuts each job in its nominal time; planning takes none."""
    saw = _SimulatedSaw(replace(plant, lines=()), pace, params, seed)
    timed = sorted(((max(at, plant.start), line) for at, line in arrivals), key=lambda pair: pair[0])
    recut, moved, plans = [], [], 0
    for now, batch in groupby(timed, key=lambda pair: pair[0]):
        on_arrival(now)
        saw.cut_until(now)
        before, released = saw.current.runs, len(saw.current.replaceable)
        saw.replan([line for _, line in batch], method)
        if method == "best" and pace.improve_seconds:
            saw.improve()
        plans += 1
        if before:
            after = saw.current.replaceable[released:] + saw.current.runs
            recut.append(100 * sum(sheets_recut(before, after)) / sum(run.sheets for run in before))
            moved.append(_moved_minutes(before, after))
    saw.cut_all()

    whole = replace(plant, lines=tuple(line for _, line in timed))
    lines = tuple(line for line in whole.lines if line.name not in saw.rejected)
    cut = Plan(
        plant.saw.name,
        method,
        plant.start,
        tuple(saw.jobs),
        lines,
        tuple(saw.rejected.values()),
        basis=plant.cost_basis,
        short=saw.last_plan.short if saw.last_plan else (),
        lacking=saw.last_plan.lacking if saw.last_plan else {},
    )
    if faults := verify(cut, saw.rack.supplying(whole, saw.jobs), giving_way=saw.ever_short):
        raise PlanningError(f"What the simulated saw cut failed its check: {'; '.join(faults[:5])}.")
    stacks = _max_open_stacks(cut, plant.saw)
    return Simulation(cut, plans, round(fmean(recut or [0]), 1), round(fmean(moved or [0]), 1), stacks)


class _SimulatedSaw:
    def __init__(self, snapshot: Snapshot, pace: Pace, params: LiveParams, seed: int) -> None:
        self._pace, self._params, self._seeds = pace, params, count(seed)
        self.jobs: list[Run] = []
        """Those that are cut, begun or next."""
        self.snapshot = snapshot
        """The saw behind those jobs."""
        self.rack = OffcutRack(snapshot)
        self.current = CurrentPlan()
        self.last_plan: Plan | None = None
        self.rejected: dict[str, Rejection] = {}
        self.ever_short: set[str] = set()
        """One plan may take such a line's pallet off, and a later one cut more of it."""

    def cut_until(self, now: datetime) -> None:
        """Release what the saw has cut by now, and the near future beyond it."""
        behind = self._behind(self.current.replaceable)
        free_in = behind.calendar.working_seconds(now, behind.start)
        front = policy.next_jobs(behind, self.current.runs, self._pace.release_seconds - free_in, self._pace)
        waiting = self.current.replaceable + front.jobs
        has_next = bool(self.jobs) and self.jobs[-1].start > now
        firm = 0 if has_next else sum(job.start <= now for job in waiting) + 1
        if firm > len(waiting):
            front = policy.next_jobs(front.snapshot, front.rest, 1, self._pace)
            waiting += front.jobs
        self.jobs += waiting[:firm]
        self.rack.follow(self.jobs, now)
        behind = self._behind(waiting[:firm])
        self.snapshot = replace(behind, start=max(now, behind.start))
        self.current = replace(self.current, replaceable=waiting[firm:], runs=front.rest)

    def cut_all(self) -> None:
        behind = self._behind(self.current.replaceable)
        self.jobs += self.current.replaceable
        self.jobs += policy.next_jobs(behind, self.current.runs, math.inf, self._pace).jobs

    def replan(self, new: Sequence[Line], method: Method) -> None:
        waiting = (line for line in self.snapshot.lines if line.name not in self.rejected)
        self.snapshot = replace(self.snapshot, lines=(*waiting, *new)).with_offcuts_in_stock(self.rack.pieces)
        behind = self._behind(self.current.replaceable)
        if method == "best":
            result = policy.replan(behind, self.current, self._pace, "arrival", params=self._params)
        else:
            result = policy.Replanned(solve(behind, method))
        plan = self.last_plan = result.plan
        self.rejected |= {rejection.line: rejection for rejection in plan.rejected}
        self.ever_short |= {shortage.line for shortage in plan.short}
        self.current = CurrentPlan(
            plan.runs, self.current.replaceable, plan.summary.late_hours, result.repair_loss
        )

    def improve(self) -> None:
        """Search until the plan has settled."""
        while True:
            last = policy.improve(
                self.snapshot, self.current, self._pace, next(self._seeds), params=self._params
            )
            if last.better:
                jobs, self.last_plan = self.current.replaceable, last.better
                self.ever_short |= {shortage.line for shortage in last.better.short}
                kept, rest = jobs_kept(jobs, last.better.runs)
                self.current = CurrentPlan(rest, jobs[:kept], last.better.summary.late_hours)
            if not last.worth_another:
                break
        self.snapshot = replace(self.snapshot, prices=last.prices)
        self.current = replace(self.current, repair_loss=0.0)

    def _behind(self, jobs: Sequence[Run]) -> Snapshot:
        return release(self.snapshot, jobs, math.inf, math.inf).snapshot


def _max_open_stacks(cut: Plan, saw: Saw) -> int:
    if saw.unloading != "pallets":
        return cut.summary.max_open_stacks
    floor, most = Floor.before(cut.runs, saw), 0
    for job in cut.runs:
        floor, most = floor.after(job), max(most, len(floor.stacks_during(job)))
    return most


def _moved_minutes(before: Sequence[Run], after: Sequence[Run]) -> float:
    old, new = closing_runs(before), closing_runs(after)
    moves = [abs((new[name].end - old[name].end).total_seconds()) / 60 for name in old if name in new]
    return fmean(moves or [0])

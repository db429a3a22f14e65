"""Orders replayed on a virtual clock, through the daemon's own replan, improve and release."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from statistics import fmean

from sawplan.cutting import Line, Pattern, Plan, Rejection, Run
from sawplan.planning.errors import PlanningError
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.release import release
from sawplan.planning.solver import Method, improve, replan, solve, verify


@dataclass(frozen=True)
class Pace:
    """The daemon's settings that shape what is cut."""

    release_seconds: float
    job_seconds: float
    improve_seconds: float


@dataclass(frozen=True)
class Simulation:
    cut: Plan
    """What the saw really cut, with a run for each job."""
    plans: int
    recut_percent: float
    """The share of planned sheets that the next order's plan cuts another way, on average."""
    moved_minutes: float
    """How far the next order's plan moves a line's finish, on average."""


def simulate(
    plant: Snapshot,
    arrivals: Sequence[tuple[datetime, Line]],
    method: Method,
    pace: Pace,
    seed: int = 0,
    on_arrival: Callable[[datetime], None] = lambda _: None,
) -> Simulation:
    """`plant` gives the saw and the start. The saw cuts each job in its nominal time."""
    saw = _Saw(replace(plant, lines=()), pace)
    timed = sorted(((max(at, plant.start), line) for at, line in arrivals), key=lambda pair: pair[0])
    rejected: dict[str, Rejection] = {}
    recut, moved, plans = [], [], 0
    for now, batch in groupby(timed, key=lambda pair: pair[0]):
        on_arrival(now)
        saw.release_for(now)
        before, state = saw.runs, saw.state
        lines = (*(line for line in state.lines if line.name not in rejected), *(line for _, line in batch))
        saw.state = replace(state, lines=lines, start=max(now, state.start))
        plan = replan(saw.state, before) if method == "best" else solve(saw.state, method)
        rejected |= {rejection.line: rejection for rejection in plan.rejected}
        saw.runs, released = plan.runs, len(saw.jobs)
        saw.release_for(now)
        if method == "best" and pace.improve_seconds:
            better = improve(saw.state, saw.runs, time_limit=pace.improve_seconds, seed=seed + plans)
            saw.runs, saw.state = better.runs, replace(saw.state, prices=better.prices)
        plans += 1
        if before:
            after = [*saw.jobs[released:], *saw.runs]
            recut.append(_recut_percent(before, after))
            moved.append(_moved_minutes(before, after))
    saw.release(sum((run.end - run.start).total_seconds() + 1 for run in saw.runs))

    whole = replace(plant, lines=tuple(line for _, line in timed))
    lines = tuple(line for line in whole.lines if line.name not in rejected)
    cut = Plan(
        plant.saw.name,
        method,
        plant.start,
        tuple(saw.jobs),
        lines,
        tuple(rejected.values()),
        basis=plant.cost_basis,
    )
    if faults := verify(cut, whole):
        raise PlanningError(f"What the simulated saw cut failed its check: {'; '.join(faults[:5])}.")
    return Simulation(cut, plans, round(fmean(recut or [0]), 1), round(fmean(moved or [0]), 1))


class _Saw:
    def __init__(self, state: Snapshot, pace: Pace) -> None:
        self.state, self._pace = state, pace
        self.runs: tuple[Run, ...] = ()
        self.jobs: list[Run] = []

    def release_for(self, now: datetime) -> None:
        """Release what the saw has cut by now, and the near future beyond it."""
        self.release(self.state.calendar.working_seconds(self.state.start, now) + self._pace.release_seconds)

    def release(self, seconds: float) -> None:
        front = release(self.state, self.runs, seconds, self._pace.job_seconds)
        self.jobs += front.jobs
        self.state, self.runs = front.snapshot, front.rest


def _recut_percent(before: Sequence[Run], after: Sequence[Run]) -> float:
    old, new = Counter[Pattern](), Counter[Pattern]()
    for sheets, runs in ((old, before), (new, after)):
        for run in runs:
            sheets[run.pattern] += run.sheets
    return 100 * (old - new).total() / old.total()


def _moved_minutes(before: Sequence[Run], after: Sequence[Run]) -> float:
    old, new = ({name: run.end for run in runs for name in run.pattern.yields} for runs in (before, after))
    return fmean([abs((new[name] - old[name]).total_seconds()) / 60 for name in old if name in new] or [0])

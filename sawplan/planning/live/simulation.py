"""Orders replayed on a virtual clock, under the daemon's own policy for replans, the search and release."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from statistics import fmean

from sawplan.cutting import Line, Plan, Rejection, Run, Saw, obstacle
from sawplan.planning.errors import PlanningError
from sawplan.planning.live.disturbance import closing_runs, sheets_recut
from sawplan.planning.live.parameters import Pace
from sawplan.planning.live.virtual_saw import VirtualSaw
from sawplan.planning.model.floor import Floor
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.solver import Method, verify


@dataclass(frozen=True)
class Simulation:
    cut: Plan
    """What the saw really cut, with a run for each job."""
    plans: int
    """One for each moment at which orders arrive."""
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
) -> Simulation:
    """`plant` gives the saw and the start. The `greedy` method is the daemon with its search off."""
    saw = VirtualSaw(plant, method, pace, seed)
    timed = sorted(((max(at, plant.start), line) for at, line in arrivals), key=lambda pair: pair[0])
    refused = {line.name: why for _, line in timed if (why := obstacle(line, plant.saw, plant.materials))}
    recut, moved, plans = [], [], 0
    for now, batch in groupby(timed, key=lambda pair: pair[0]):
        on_arrival(now)
        saw.work(until=now)
        before, released = saw.current.runs, len(saw.queue)
        saw.order([line for _, line in batch if line.name not in refused], now)
        plans += 1
        if before:
            after = (*saw.queue[released:], *saw.current.runs)
            recut.append(100 * sum(sheets_recut(before, after)) / sum(run.sheets for run in before))
            moved.append(_moved_minutes(before, after))
    saw.work()

    cut = Plan(
        plant.saw.name,
        method,
        plant.start,
        tuple(saw.cut),
        tuple(line for _, line in timed if line.name not in refused),
        tuple(Rejection(*entry) for entry in refused.items()),
        basis=plant.cost_basis,
        short=saw.plan.short if saw.plan else (),
        lacking=saw.plan.lacking if saw.plan else {},
    )
    supplied = saw.rack.supplying(replace(plant, lines=cut.lines), cut.runs)
    if faults := verify(cut, supplied, giving_way=saw.ever_short):
        raise PlanningError(f"What the simulated saw cut failed its check: {'; '.join(faults[:5])}.")
    stacks = _max_open_stacks(cut, plant.saw)
    return Simulation(cut, plans, round(fmean(recut or [0]), 1), round(fmean(moved or [0]), 1), stacks)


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

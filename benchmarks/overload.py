"""Whether any line starves when orders come faster than the saw cuts: `python -m benchmarks.overload`.

Orders arrive at 120 % of the saw's pace for three days, in the daemon's own simulation. The worst lateness
is compared with that of a saw which is as quick, and which always cuts the waiting line that is due first.
"""

import argparse
import heapq
import itertools
import random
from dataclasses import replace
from datetime import datetime, timedelta

from benchmarks.live import verdict
from sawplan import Line, Plan, planning
from sawplan.planning.live.parameters import Pace
from sawplan.planning.live.simulation import simulate
from sawplan.planning.model.backlog import Backlog
from tests.support.books import START, from_file
from tests.support.paths import BOOKS

LOAD = 1.2
HOURS = 72
LEAD_HOURS = {(2, 8): 1.2, (4, 24): 2}
"""From a line's arrival to its due time, with tight dues and with looser ones; and each one's limit."""


def overload(seed: int, lead: tuple[float, float]) -> tuple[planning.Snapshot, list[tuple[datetime, Line]]]:
    """The plant, and lines like the mill's with their arrivals. One in ten has a higher priority."""
    plant, draw = from_file(BOOKS / "dated-2000.csv"), random.Random(seed)
    lines = [replace(line, due=None, priority=1) for line in draw.sample(plant.lines, len(plant.lines))]
    sample = replace(plant, lines=tuple(lines[: 5 * HOURS]))
    seconds, arrivals, work = saw_seconds(planning.solve(sample, "greedy"), sample), [], 0.0
    for line in sample.lines:
        if (work := work + seconds[line.name]) > LOAD * 3600 * HOURS:
            break
        at = START + timedelta(hours=draw.uniform(0, HOURS))
        due = at + timedelta(hours=draw.uniform(*lead))
        arrivals.append((at, replace(line, due=due, priority=3 if draw.random() < 0.1 else 1)))
    return plant, sorted(arrivals, key=lambda arrival: arrival[0])


def saw_seconds(plan: Plan, plant: planning.Snapshot) -> dict[str, float]:
    """The plan's cutting time, shared out by what each line would take alone."""
    backlog = Backlog(replace(plant, lines=plan.lines))
    alone = backlog.needed * backlog.part_seconds
    return dict(zip(backlog.number, alone * plan.cutting_seconds / alone.sum(), strict=True))


def worst_hours(plan: Plan) -> float:
    pairs = zip(plan.lines, plan.outcomes, strict=True)
    return max((outcome.finish - line.due).total_seconds() for line, outcome in pairs) / 3600


def worst_hours_by_due_time(arrivals: list[tuple[datetime, Line]], seconds: dict[str, float]) -> float:
    coming, waiting, clock, worst = arrivals[::-1], [], START, timedelta(0)
    while coming or waiting:
        while coming and (not waiting or coming[-1][0] <= clock):
            at, line = coming.pop()
            clock = max(clock, at)
            heapq.heappush(waiting, (line.due, line.name))
        due, name = heapq.heappop(waiting)
        clock += timedelta(seconds=seconds[name])
        worst = max(worst, clock - due)
    return worst.total_seconds() / 3600


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--methods", nargs="+", choices=["greedy", "best"], default=["greedy", "best"])
    parser.add_argument("--work-limit", type=int, default=2, help="for each round of the search")
    options = parser.parse_args()
    planning.compile_kernels()
    pace, met = Pace(900, 900, options.work_limit / 100, options.work_limit), []
    for seed, lead in itertools.product(options.seeds, LEAD_HOURS):
        plant, arrivals = overload(seed, lead)
        for method in options.methods:
            cut = simulate(plant, arrivals, method, pace, seed).cut
            worst, strict = worst_hours(cut), worst_hours_by_due_time(arrivals, saw_seconds(cut, plant))
            measured = (
                f"at worst {worst:.1f} h late against {strict:.1f} h, ratio {worst / strict:.2f}; "
                f"{cut.summary.late_lines} of {len(arrivals)} lines late, {cut.summary.waste_percent} % waste"
            )
            met.append(
                verdict(
                    f"{method}, due in {lead[0]} to {lead[1]} h, seed {seed}",
                    measured,
                    f"<= {LEAD_HOURS[lead]}",
                    worst <= LEAD_HOURS[lead] * strict,
                )
            )
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())

"""A draft becomes a plan: each run gets its times and each stack its station."""

from collections.abc import Sequence

from sawplan.cutting import Plan, Run
from sawplan.cutting.model.stacks import assign_stations
from sawplan.planning.model.backlog import Backlog, DraftRun


def timetable(backlog: Backlog, draft: Sequence[DraftRun], method: str) -> Plan:
    snapshot = backlog.snapshot
    clock, runs = snapshot.start, []
    stacks = backlog.stacks_without(backlog.made(draft) == 0)
    places = assign_stations(backlog.saw, stacks, [run.pattern.yields for run in draft])
    for run, stations in zip(draft, places, strict=True):
        start = snapshot.calendar.next_open(clock)
        clock = snapshot.calendar.after(start, run.seconds)
        runs.append(Run(run.pattern, run.sheets, start, clock, stations))
    return Plan(
        backlog.saw.name,
        method,
        snapshot.start,
        tuple(runs),
        backlog.lines,
        backlog.rejected,
        basis=snapshot.cost_basis,
    )

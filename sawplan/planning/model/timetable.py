"""A draft becomes a plan: each run gets its times and each stack its station."""

from collections.abc import Iterator, Sequence

from sawplan.cutting import Plan, Run
from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.draft import DraftRun


def timetable(backlog: Backlog, draft: Sequence[DraftRun], method: str) -> Plan:
    snapshot = backlog.snapshot
    clock, runs = snapshot.start, []
    for run, stations in zip(draft, _stations(backlog, draft), strict=True):
        start = snapshot.calendar.next_open(clock)
        clock = snapshot.calendar.after(start, run.seconds)
        runs.append(Run(run.pattern, run.sheets, start, clock, stations))
    return Plan(backlog.saw.name, method, snapshot.start, tuple(runs), backlog.lines, backlog.rejected)


def _stations(backlog: Backlog, draft: Sequence[DraftRun]) -> Iterator[dict[str, int]]:
    saw = backlog.saw
    last = {name: index for index, run in enumerate(draft) for name in run.pattern.yields}
    held = dict(backlog.snapshot.stacks)
    for index, run in enumerate(draft):
        names = run.pattern.yields
        if not backlog.limits_stacks:  # Only a line that goes straight on keeps its station.
            owners = {at: name for name, at in held.items() if name in names and 1 <= at <= saw.stations}
            held = {name: at for at, name in owners.items()}
        taken = set(held.values())
        free = (station for station in range(1, saw.stations + 1) if station not in taken)
        for name in names:
            if name not in held:
                held[name] = next(free, saw.manual_station)
        yield {name: held[name] for name in names}
        held = {name: station for name, station in held.items() if last.get(name) != index}

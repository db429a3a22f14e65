"""Freezing the near future: the front of a plan becomes jobs of whole books."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sawplan.cutting import Run
from sawplan.cutting.model.stacks import unloaded
from sawplan.planning.model.snapshot import Snapshot


@dataclass(frozen=True)
class Release:
    jobs: tuple[Run, ...]
    """Timed from the snapshot's start."""
    rest: tuple[Run, ...]
    """What is left of the runs, with the times they had."""
    snapshot: Snapshot
    """The saw as the jobs leave it: its clock, its open stacks, its stock and the lines still to plan."""


def release(
    snapshot: Snapshot,
    runs: Sequence[Run],
    seconds: float,
    job_seconds: float = 300,
    enough_seconds: float = math.inf,
) -> Release:
    """Slice off jobs until they hold `seconds` of sawing.

    A job ends with its run, with the book that passes `enough_seconds`, or before it passes `job_seconds`.
    No job holds a line that the jobs before it have completed, so a closed stack stays closed.
    """
    saw, calendar = snapshot.saw, snapshot.calendar
    lines = {line.name: line for line in snapshot.lines if line.needed}
    stacks, stock, clock = dict(snapshot.stacks), dict(snapshot.stock), snapshot.start
    jobs: list[Run] = []
    rest = list(runs)
    while rest and seconds > 0:
        run = rest.pop(0)
        pattern = run.pattern.without(run.pattern.yields.keys() - lines.keys())
        if not pattern.yields:
            continue
        material, cycle = snapshot.materials[pattern.material], saw.cycle_seconds(pattern)
        books = max(1, int(min(run.sheets, job_seconds / cycle, enough_seconds / cycle + 1)))
        sheets = min(run.sheets, books * saw.book_sheets(material))
        takes = saw.books(material, sheets) * cycle
        start = calendar.next_open(clock)
        clock, seconds = calendar.after(start, takes), seconds - takes
        stations = {name: run.stations[name] for name in pattern.yields}
        jobs.append(Run(pattern, sheets, start, clock, stations))
        if sheets < run.sheets:
            resumes = min(run.end, calendar.after(run.start, takes))
            rest.insert(0, replace(run, sheets=run.sheets - sheets, start=resumes))
        if pattern.board_key in stock:
            stock[pattern.board_key] -= sheets
        for name, count in pattern.yields.items():
            lines[name] = replace(lines[name], made=lines[name].made + count * sheets)
            if not lines[name].needed:
                del lines[name]
        stacks = unloaded(saw, stacks, stations, closing=stations.keys() - lines.keys())
    after = replace(snapshot, lines=tuple(lines.values()), start=clock, stacks=stacks, stock=stock)
    return Release(tuple(jobs), tuple(rest), after)


def unmade(runs: Sequence[Run], before: Snapshot, now: Snapshot) -> list[Run]:
    """Runs that were planned from `before`, less the first sheets whose parts have been released since.

    A repair would take the surplus from each line's last runs instead, and so upset the whole sequence.
    """
    made = {line.name: line.made for line in before.lines}
    since = {line.name: max(0, line.made - made.get(line.name, 0)) for line in now.lines if line.needed}
    rest = []
    for run in runs:
        counts = {name: count for name, count in run.pattern.yields.items() if name in since}
        sheets = min([run.sheets, *(since[name] // count for name, count in counts.items())])
        for name, count in counts.items():
            since[name] -= sheets * count
        if sheets < run.sheets:
            rest.append(replace(run, sheets=run.sheets - sheets))
    return rest

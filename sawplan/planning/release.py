"""Freezing the near future: the front of a plan becomes jobs of whole books."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sawplan.cutting import Run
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
    saw, floor = snapshot.saw, snapshot.floor
    jobs: list[Run] = []
    rest = list(runs)
    while rest and seconds > 0:
        run = rest.pop(0)
        job = run.without({name for name in run.pattern.yields if floor.needed.get(name, 0) <= 0})
        if not (pattern := job.pattern).yields:
            continue
        cycle = saw.cycle_seconds(pattern)
        books = max(1, int(min(run.sheets, job_seconds / cycle, enough_seconds / cycle + 1)))
        sheets = min(run.sheets, books * saw.book_sheets(snapshot.materials[pattern.material]))
        takes = snapshot.seconds(pattern, sheets)
        jobs.append(floor.timed(replace(job, sheets=sheets), takes))
        floor, seconds = floor.after(jobs[-1]), seconds - takes
        if sheets < run.sheets:
            resumes = min(run.end, snapshot.calendar.after(run.start, takes))
            rest.insert(0, replace(run, sheets=run.sheets - sheets, start=resumes))
    return Release(tuple(jobs), tuple(rest), snapshot.on(floor))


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

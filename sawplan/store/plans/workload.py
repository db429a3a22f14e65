"""What a saw has left to do: its open lines, and the state in which its released jobs will leave it."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from sawplan.cutting import Line
from sawplan.cutting.model.stacks import clashes, displaced, unloaded
from sawplan.planning.model.calendar import Calendar
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.stock import supply
from sawplan.store.stock.supply import Supply
from sawplan.wording import phrase


@dataclass(frozen=True)
class Workload:
    saw: SawState
    lines: tuple[Line, ...]
    """The open lines; `made` counts only what has been reported."""
    jobs: tuple[Job, ...]
    """Started or released, and timed by the clock as it stands."""
    misfits: tuple[Job, ...]
    """Released jobs that want a station which will not be free. They are left out of all the rest."""
    snapshot: Snapshot
    """The saw behind its jobs, where planning starts."""
    supply: Supply
    """The stock behind all saws' jobs. The snapshot has only the offcuts that its own lines could use."""
    displaced: frozenset[str]
    """The short lines whose stations its jobs take over."""
    replaceable: tuple[Job, ...] = ()
    """Released jobs that were asked to be left out, so that a better plan may take their place."""


def read(tx: Transaction, name: str, *, replacing: bool = False) -> Workload:
    state = saws.get(tx, name)
    saw, calendar = saws.rules(tx, state), tx.settings.calendar(name)
    everywhere = jobs.outstanding(tx)
    own = [job for job in everywhere if job.saw == name]
    replaceable = jobs.replaceable(own) if replacing else []
    own = own[: len(own) - len(replaceable)]
    waiting = [entry.line for entry in lines.open_on(tx, name)]
    in_jobs = lines.named(tx, {line for job in own for line in job.run.pattern.yields})
    standing = lines.at_stations(tx, name)
    stacks = {entry.name: entry.station for entry in standing if entry.station}
    giving_way = {entry.name for entry in (*standing, *in_jobs.values()) if entry.gives_way}

    # A material may have moved to this saw while another is still cutting it.
    elsewhere = [job for job in everywhere if job.saw != name]
    coming = sum(map(_parts, elsewhere), Counter[str]())
    kept, misfits, taken_off = [], [], set()
    for job in own:
        leaving = giving_way & displaced(stacks, job.run.stations).keys()
        staying = {line: at for line, at in stacks.items() if line not in leaving}
        if job.state == "released" and clashes(saw, staying, job.run.stations):
            misfits.append(job)
            continue
        taken_off |= leaving
        kept.append(job)
        coming += _parts(job)
        closing = {line for line in job.run.stations if in_jobs[line].closes(name, coming[line])}
        stacks = unloaded(saw, stacks, job.run.stations, closing)

    timed, free_at = timetable(state, kept, calendar, tx.now)
    behind = (replace(ln, made=ln.made + coming[ln.name]) if ln.name in coming else ln for ln in waiting)
    unfinished = [line for line in behind if line.needed]
    prices = {line.name: state.prices[line.name] for line in unfinished if line.name in state.prices}
    snapshot = replace(tx.settings.snapshot(name, unfinished, free_at, stacks, prices), saw=saw)
    stock = supply.left_by(tx, name, (*elsewhere, *kept))
    return Workload(
        state,
        tuple(waiting),
        timed,
        tuple(misfits),
        stock.for_lines_of(snapshot),
        stock,
        frozenset(taken_off),
        tuple(replaceable),
    )


def recall_holding(tx: Transaction, changes: Mapping[str, str]) -> None:
    """Recall the waiting jobs that hold any of these lines, and those that relied on them for a station.

    `changes` says what has happened to each line, for the operator.
    """
    touched = set()
    for job in jobs.outstanding(tx) if changes else ():
        if held := sorted(changes.keys() & job.run.pattern.yields.keys()):
            reason = phrase("line %(line)s changed: %(cause)s", line=held[0], cause=changes[held[0]])
            jobs.recall(tx, [job], reason)
            touched.add(job.saw)
    for saw in touched:
        recall_misfits(tx, saw)


def recall_misfits(tx: Transaction, name: str) -> None:
    if name in tx.settings.saws and jobs.outstanding(tx, name):
        jobs.recall(tx, read(tx, name).misfits, phrase("it no longer fits the stations"))


def timetable(
    state: SawState, queue: list[Job], calendar: Calendar, now: datetime
) -> tuple[tuple[Job, ...], datetime]:
    """The jobs with the times at which they can now be expected, and when the saw is free after them."""
    clock = max(now, state.down_until or now).replace(microsecond=0)
    timed = []
    for job in queue:
        start = calendar.next_open(clock)
        if job.started_at:  # It is later than now only if the clock has been set back.
            start = min(job.started_at, now).replace(microsecond=0)
        clock = max(clock, calendar.after(start, job.seconds))
        timed.append(replace(job, run=replace(job.run, start=start, end=clock)))
    return tuple(timed), clock


def _parts(job: Job) -> Counter[str]:
    return Counter({line: count * job.run.sheets for line, count in job.run.pattern.yields.items()})

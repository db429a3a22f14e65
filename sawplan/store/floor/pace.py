"""How long the saw really took over its jobs, from the times of their claims and reports."""

from dataclasses import dataclass
from statistics import median

from sqlalchemy import select

from sawplan.cutting import Pattern
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs
from sawplan.store.history.listings import jobs_of

FEWEST_JOBS = 10
"""A median of fewer says more about one tea break than about the saw."""
_RECENT_JOBS = 30
_TOLERANCE = 0.15


@dataclass(frozen=True)
class Timing:
    pattern: Pattern
    books: int
    seconds: float
    """Working time, so a job that was left overnight does not count the night."""


def timings(tx: Transaction, saw: str, limit: int) -> list[Timing]:
    """Of the saw's last jobs that were done whole."""
    rules, materials, calendar = (
        tx.settings.saw(saw),
        tx.settings.materials_of(saw),
        tx.settings.calendar(saw),
    )
    job = tables.jobs.c
    whole = select(tables.jobs).where(
        jobs_of(saw), tables.unindexed(job.state) == "done", job.sheets_cut == job.sheets
    )
    found = []
    for done in map(jobs.from_row, tx.execute(whole.order_by(job.id.desc()).limit(limit))):
        material = materials.get(done.run.pattern.material)
        if material and done.started_at and done.finished_at:
            seconds = calendar.working_seconds(done.started_at, done.finished_at)
            if seconds > 0:
                found.append(Timing(done.run.pattern, rules.books(material, done.run.sheets), seconds))
    return found


def warning(tx: Transaction, saw: str) -> str | None:
    """If the saw's recent jobs took clearly more time than its settings say, or clearly less."""
    rules, recent = tx.settings.saw(saw), timings(tx, saw, _RECENT_JOBS)
    if len(recent) < FEWEST_JOBS:
        return None
    off = median(t.seconds / (t.books * rules.cycle_seconds(t.pattern)) for t in recent) - 1
    if abs(off) <= _TOLERANCE:
        return None
    return (
        f"Jobs on saw {saw} take {100 * abs(off):.0f} % {'more' if off > 0 else 'less'} time than planned, "
        "so finish times are wrong; see `sawplan settings calibrate`."
    )

"""What the passing of time alone brings about: overdue jobs, and plans whose times have slipped."""

from datetime import datetime, timedelta

from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs, queues, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.store.plans import tasks


def newly_overdue(tx: Transaction) -> list[Job]:
    grace = 60 * tx.settings.daemon.overdue_minutes

    def overdue(job: Job, started_at: datetime) -> bool:
        # If the clock has been set back past its start, there is no telling how long it has run.
        unknown = (started_at - tx.now).total_seconds() > max(grace, 60)
        return unknown or tx.settings.calendar(job.saw).after(started_at, job.seconds + grace) < tx.now

    unflagged = (job for job in jobs.outstanding(tx) if not job.overdue_at)
    return [job for job in unflagged if job.started_at and overdue(job, job.started_at)]


def drifted(tx: Transaction) -> dict[str, timedelta]:
    """How far each saw is behind its plan, or ahead of it, where that is enough to plan again."""
    found = {}
    busy = lines.count(tx, "open")
    replanning = {task.saw for task in tasks.every(tx) if task.kind == "replan" and task.pending}
    for state in saws.every(tx):
        if state.free_at is None or state.name not in busy or state.name in replanning:
            continue
        behind = queues.read(tx, state.name).floors[-1]
        # In working time, so that a night off is no drift.
        drift = behind.calendar.working_seconds(*sorted((state.free_at, behind.clock)))
        if drift > 60 * tx.settings.daemon.drift_minutes:
            found[state.name] = timedelta(seconds=drift if behind.clock > state.free_at else -drift)
    return found


def follow(tx: Transaction) -> list[Job]:
    """Ask for the plans that the clock calls for, and flag overdue jobs, which are returned.

    Such a job may have been cut, so only a person's report ends it.
    """
    overdue = newly_overdue(tx)
    for job in overdue:
        jobs.amend(tx, job.id, overdue_at=tx.now)
        events.record(tx, "job_overdue", events.SYSTEM, saw=job.saw, job_id=job.id, replans=[job.saw])
    for saw, drift in drifted(tx).items():
        detail = {"minutes": round(drift.total_seconds() / 60, 1)}
        events.record(tx, "clock_drifted", events.SYSTEM, saw=saw, detail=detail, replans=[saw])
    return overdue

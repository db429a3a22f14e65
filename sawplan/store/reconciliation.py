"""Drawing the consequences of what a transaction has changed: recalls, stations, revisions and tasks."""

from sqlalchemy import update

from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.touched import SawChanges, Touched
from sawplan.store.floor import jobs, pallets, queues
from sawplan.store.floor.jobs import Job
from sawplan.store.plans import tasks


def reconcile(tx: Transaction) -> None:
    """The unit of work calls this before it commits."""
    touched, tx.touched = tx.touched, Touched()
    for job in jobs.outstanding(tx) if touched else ():
        if job.state == "released" and (reason := _why_void(job, touched)):
            jobs.recall(tx, job, reason)
            touched.outdate_plan(job.saw)
    for saw, changes in touched.saws.items():
        surprised = saw in tx.settings.saws and _follow_floor(tx, saw, changes)
        if changes.outdated or surprised:
            _outdate(tx, saw)


def reconciled(tx: Transaction) -> Transaction:
    """For a command's answer that has to show its consequences."""
    reconcile(tx)
    return tx


def _why_void(job: Job, touched: Touched) -> str | None:
    changed = sorted(touched.lines.keys() & job.run.stations.keys())
    return (
        touched.jobs.get(job.id)
        or (touched.lines[changed[0]] if changed else None)
        or touched.saws.get(job.saw, SawChanges()).recall_all
    )


def _follow_floor(tx: Transaction, saw: str, changes: SawChanges) -> bool:
    """Give pallets their stations, and recall what no longer fits. Says whether that upsets the plan."""
    restacked = pallets.settle(tx, saw)
    misfits = queues.read(tx, saw).misfits
    for job, reason in misfits:
        jobs.recall(tx, job, reason)
    return bool(misfits) or (restacked and not changes.as_planned)


def _outdate(tx: Transaction, saw: str) -> None:
    """Stop release from the current plan, and refuse any plan that is being made from the past."""
    saws = tables.saws
    advanced = update(saws).filter_by(name=saw).values(revision=saws.c.revision + 1)
    if tx.execute(advanced.returning(saws.c.plan_id)).scalar() is not None:
        tasks.ask(tx, saw, "replan")

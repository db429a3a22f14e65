"""Moving old history to a file: plans with their inputs, recalled jobs, and events.

What figures are worked out from stays: lines, and reported jobs with their events. So does each plan's row
of figures, which others refer to. Only what the finished file holds is removed, a little at a time.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlalchemy import ColumnElement, Table, and_, delete, func, insert, or_, select, union, update

from sawplan.store.access import leadership
from sawplan.store.database import engines, feeds, schema
from sawplan.store.database.connections import Connections, Transaction
from sawplan.store.database.tables import (
    archives,
    causes,
    events,
    job_lines,
    jobs,
    lines,
    metadata,
    plans,
    saws,
    settings_versions,
)
from sawplan.store.database.triggers import SILENT
from sawplan.store.errors import DatabaseUnavailable
from sawplan.store.history import events as history
from sawplan.store.orders.lines import batches
from sawplan.store.plans.stored_plans import WHOLE
from sawplan.store.unit_of_work import Database
from sawplan.store.upkeep import copying, files

_KEPT_KINDS: tuple[history.Kind, ...] = ("saw_stopped", "saw_resumed", "line_held", "line_resumed")
"""Shift reports, and the reasons why a line was late, are worked out from these."""
_ROWS_A_TURN = 500
_QUICK_REWRITE_BYTES = 100 * 2**20
"""SQLite rewrites this much in about a second, and writers can wait that long."""

_OUTSTANDING = jobs.c.state.in_(("released", "started"))
_EARLIER_PLANS = [key.parent for key in plans.foreign_keys if key.column.table is plans]


@dataclass(frozen=True)
class Archived:
    """`file` is None if none was written."""

    file: Path | None
    plans: int
    jobs: int
    events: int


@dataclass(frozen=True)
class _Leaving:
    """The conditions on the rows that leave the database."""

    plans: ColumnElement[bool]
    jobs: ColumnElement[bool]
    events: ColumnElement[bool]


def archive(database: Connections, before: datetime, file: Path, dry_run: bool = False) -> Archived:
    """Write the file, or a new one in it if it is a folder, and then remove what it holds."""
    with database.read() as source:
        copying.allow_pauses(source)
        if not source.on_sqlite:  # A NOT IN whose list does not fit in this memory takes quadratic time.
            feeds.run(source, "SET LOCAL work_mem = '256MB'")
        before = min(before, source.now)
        leaving = _leaving(source, before)
        plan_ids = _ids(source, plans, leaving.plans)
        job_ids = _ids(source, jobs, leaving.jobs)
        event_ids = _ids(source, events, leaving.events)
        counts = len(plan_ids), len(job_ids), len(event_ids)
        if dry_run or not any(counts):
            return Archived(None, *counts)
        file = files.stamped(file, "archive", before) if file.is_dir() else file
        with files.drafting(file, files.Label("archive", source.now)) as draft:
            _write(source, before, leaving, draft)
    with database.plain_write() as tx:
        tx.execute(insert(archives).values(at=tx.now, before=before, file=str(file.absolute())))
        detail = {"before": before.isoformat(), "file": file.name}
        history.record(tx, "history_archived", history.SYSTEM, detail=detail)
    _remove(database, plan_ids, job_ids, event_ids)
    if database.is_sqlite:
        _shrink(database)
    return Archived(file, *counts)


@contextmanager
def opened(file: Path) -> Iterator[Database]:
    """An archive or a backup, to read. One of an older schema is read through a copy."""
    with files.reading(file) as database:
        with database.read() as tx:
            current = schema.revision(tx, database) == schema.newest()
        if current:
            yield database
        else:
            with files.upgraded_copy(file, database) as copy:
                yield copy


def _leaving(tx: Transaction, before: datetime) -> _Leaving:
    plan, job, event, cause = plans.c, jobs.c, events.c, causes.c
    in_use = union(
        select(plan.id).where(plan.created_at >= before),
        select(saws.c.plan_id).where(saws.c.plan_id.is_not(None)),
        select(job.plan_id).where(_OUTSTANDING | (job.finished_at >= before)),
    )
    in_use_ids = select(in_use.subquery()).correlate(None)
    # Comparing or replaying a plan needs the one that it started from.
    old_plans = and_(WHOLE, plan.id.not_in(in_use_ids), ~_precedes(plan.id.in_(in_use_ids)))

    newest_of_each_saw = select(func.max(job.id)).group_by(job.saw).correlate(None)
    old_jobs = and_(
        job.state == "recalled",
        job.finished_at < before,
        job.id.not_in(newest_of_each_saw),  # The next job's number follows from it.
        *_not_referred_to(jobs, but_by=job_lines),
    )

    # Putting a started job back looks through all that has happened since its start.
    of_outstanding_jobs = event.job_id.in_(select(job.id).where(_OUTSTANDING))
    first_needed = tx.execute(select(func.min(event.id)).where(of_outstanding_jobs)).scalar()
    newest_cause = tx.execute(select(func.max(cause.id))).scalar() or 0
    live_causes = or_(cause.plan_id.is_(None), cause.plan_id.in_(in_use_ids), cause.id == newest_cause)
    unfinished = lines.c.status.in_(("open", "held", "rejected")) | lines.c.flag.is_not(None)
    old_events = and_(
        event.at < before,
        event.handled_at.is_not(None),
        event.kind.not_in(_KEPT_KINDS),
        event.line.is_(None) | event.line.not_in(select(lines.c.name).where(unfinished)),
        event.job_id.is_(None) | event.job_id.in_(select(job.id).where(old_jobs)),
        event.id.not_in(select(cause.event_id).where(live_causes).correlate(None)),
        *([] if first_needed is None else [event.id < first_needed]),
        *_not_referred_to(events, but_by=causes),
    )
    return _Leaving(old_plans, old_jobs, old_events)


def _precedes(later: ColumnElement[bool]) -> ColumnElement[bool]:
    """Whether a plan is named by one that meets the condition."""
    named = (select(key).where(later, key.is_not(None)).correlate(None) for key in _EARLIER_PLANS)
    return or_(*(plans.c.id.in_(ids) for ids in named))


def _not_referred_to(target: Table, but_by: Table) -> Iterator[ColumnElement[bool]]:
    for other in metadata.sorted_tables:
        for key in other.foreign_keys:
            if key.column.table is target and other is not but_by:
                yield key.column.not_in(select(key.parent).where(key.parent.is_not(None)).correlate(None))


def _ids(tx: Transaction, table: Table, condition: ColumnElement[bool]) -> Sequence[int]:
    return tx.execute(select(table.c.id).where(condition).order_by(table.c.id)).scalars().all()


def _write(source: Transaction, before: datetime, leaving: _Leaving, draft: Path) -> None:
    """The file also gets copies of what stays from its time, so that it can be read alone."""
    since = source.execute(select(func.max(archives.c.before))).scalar()

    def of_its_time(moment: ColumnElement[datetime]) -> ColumnElement[bool]:
        return (moment < before) & (moment >= since) if since else moment < before

    old_plans = WHOLE & (plans.c.created_at < before)
    old_jobs = leaving.jobs | of_its_time(jobs.c.finished_at)
    old_events = leaving.events | of_its_time(events.c.at)
    # Without their records, the file's last plans would seem to be in force for ever.
    next_plans = plans.c.id.in_(
        select(func.min(plans.c.id)).where(plans.c.created_at >= before).group_by(plans.c.saw).correlate(None)
    )
    chosen: dict[Table, list[ColumnElement[bool]]] = {
        settings_versions: [],
        archives: [],
        plans: [old_plans | _precedes(old_plans) | next_plans],
        jobs: [old_jobs],
        job_lines: [job_lines.c.job_id.in_(select(jobs.c.id).where(old_jobs))],
        events: [old_events],
        causes: [causes.c.event_id.in_(select(events.c.id).where(old_events))],
    }
    with Connections(engines.sqlite_url(draft)) as file:
        schema.migrate(file)
        with files.raw(file) as connection:
            connection.execute("PRAGMA foreign_keys = OFF")  # Its first rows refer to an earlier archive's.
        with file.plain_write() as target:
            for table, conditions in chosen.items():
                copying.copy(source, target, table, *conditions)
            with feeds.acting_as(target, SILENT):
                target.execute(update(plans).where(plans.c.created_at >= before).values(body=b"", inputs=b""))


def _remove(
    database: Connections, plan_ids: Sequence[int], job_ids: Sequence[int], event_ids: Sequence[int]
) -> None:
    for batch in batches(plan_ids, _ROWS_A_TURN):
        with _turn(database) as tx:
            tx.execute(update(plans).where(plans.c.id.in_(batch)).values(body=b"", inputs=b""))
    for batch in batches(event_ids, _ROWS_A_TURN):
        with _turn(database) as tx:
            tx.execute(delete(causes).where(causes.c.event_id.in_(batch)))
            tx.execute(delete(events).where(events.c.id.in_(batch)))
    for batch in batches(job_ids, _ROWS_A_TURN):
        with _turn(database) as tx:
            tx.execute(delete(job_lines).where(job_lines.c.job_id.in_(batch)))
            tx.execute(delete(jobs).where(jobs.c.id.in_(batch)))


@contextmanager
def _turn(database: Connections) -> Iterator[Transaction]:
    with database.plain_write() as tx, feeds.acting_as(tx, SILENT):
        began = time.monotonic()
        yield tx
    time.sleep(time.monotonic() - began)  # SQLite keeps no queue, so other writers need a gap.


def _shrink(database: Connections) -> None:
    """Give the space back to the disk, unless a working plant would have to wait. Then it is used again."""
    with database.read() as tx:
        size = "SELECT (page_count - freelist_count) * page_size FROM "
        size += "pragma_page_count, pragma_freelist_count, pragma_page_size"
        if leadership.leader(tx) and feeds.run(tx, size).scalar_one() > _QUICK_REWRITE_BYTES:
            return
    with suppress(DatabaseUnavailable), database.connection() as connection:
        connection.exec_driver_sql("VACUUM")
        connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)")

"""Looking back: plans, jobs, events and settings, newest first. A cursor is the last id seen."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, Select, Table, select

from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.paging import Page, page_of
from sawplan.store.database.tables import causes, events, job_lines, settings_versions
from sawplan.store.errors import NotFound
from sawplan.store.floor import jobs
from sawplan.store.floor.jobs import Job
from sawplan.store.history.events import Kind, detail_of
from sawplan.store.plans import stored_plans
from sawplan.store.plans.stored_plans import PlanRecord

_ID = attrgetter("id")


@dataclass(frozen=True)
class Event:
    """A change, and who made it. `detail` depends on the kind."""

    id: int
    at: datetime
    kind: str
    actor: str
    saw: str | None
    line: str | None
    job: int | None
    detail: dict[str, Any]


@dataclass(frozen=True)
class SettingsVersion:
    id: int
    at: datetime
    actor: str
    source: str
    settings: dict[str, Any]


def in_force(tx: Transaction, saw: str, at: datetime) -> PlanRecord:
    """The last plan published for the saw by that time. The saw may since have left the settings."""
    plan = tables.plans.c
    earlier = select(*stored_plans.RECORD_COLUMNS).where(plan.saw == saw, plan.created_at <= at)
    if row := tx.execute(earlier.order_by(plan.created_at.desc(), plan.id.desc()).limit(1)).first():
        return PlanRecord(*row)
    raise NotFound(f"No saw named {saw!r} had a plan at {at.isoformat(timespec='seconds')}.")


def plan_page(
    tx: Transaction, saw: str | None = None, cursor: int | None = None, limit: int = 50
) -> Page[PlanRecord]:
    return page_of(stored_plans.page(tx, saw, cursor, limit + 1), limit, _ID)


def job_page(
    tx: Transaction,
    saw: str | None = None,
    states: Collection[jobs.State] = (),
    line: str | None = None,
    cursor: int | None = None,
    limit: int = 50,
) -> Page[Job]:
    job = tables.jobs.c
    query = _newest(tables.jobs, cursor, limit)
    if saw is not None:
        query = query.where(jobs_of(saw))
    if states:
        query = query.where(job.state.in_(states))
    if line is not None:
        query = query.where(job.id.in_(select(job_lines.c.job_id).filter_by(line=line)))
    return page_of([jobs.from_row(row) for row in tx.execute(query)], limit, _ID)


def damage_in(tx: Transaction, reported: Collection[Job]) -> dict[int, dict[str, int]]:
    """The damaged parts of each line, for those of the jobs that had any."""
    row, found = job_lines.c, defaultdict[int, dict[str, int]](dict)
    damaged = select(row.job_id, row.line, row.damaged).where(row.damaged > 0)
    for job, line, count in tx.execute(damaged.where(row.job_id.in_([job.id for job in reported]))):
        found[job][line] = count
    return dict(found)


def jobs_of(saw: str) -> ColumnElement[bool]:
    """SQLite would prefer the saw's index, and read every job ever cut."""
    return tables.unindexed(tables.jobs.c.saw) == saw


def event_page(
    tx: Transaction,
    plan: int | None = None,
    line: str | None = None,
    job: int | None = None,
    saw: str | None = None,
    kind: Kind | None = None,
    cursor: int | None = None,
    limit: int = 50,
) -> Page[Event]:
    """`plan` selects the events that caused that plan."""
    query = _newest(events, cursor, limit, line=line, job_id=job, saw=saw, kind=kind)
    if plan is not None:
        query = query.where(events.c.id.in_(select(causes.c.event_id).filter_by(plan_id=plan)))
    found = [
        Event(e.id, e.at, e.kind, e.actor, e.saw, e.line, e.job_id, detail_of(e)) for e in tx.execute(query)
    ]
    return page_of(found, limit, _ID)


def settings_page(tx: Transaction, cursor: int | None = None, limit: int = 50) -> Page[SettingsVersion]:
    rows = tx.execute(_newest(settings_versions, cursor, limit))
    return page_of([SettingsVersion(*row) for row in rows], limit, _ID)


def _newest(table: Table, cursor: int | None, limit: int, **equal: object) -> Select[*tuple[Any, ...]]:
    query = select(table).filter_by(**{key: value for key, value in equal.items() if value is not None})
    if cursor is not None:
        query = query.where(table.c.id < cursor)
    return query.order_by(table.c.id.desc()).limit(limit + 1)

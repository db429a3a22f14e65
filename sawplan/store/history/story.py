"""One line's story: its arrival, the plans that held it and the jobs that cut it, with who did what."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, and_, func, or_, select

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import causes, events, former_names, job_lines, jobs, plan_spans, plans
from sawplan.store.history.events import SYSTEM, detail_of
from sawplan.store.orders import progress
from sawplan.store.orders.progress import LineProgress


@dataclass(frozen=True)
class Entry:
    """An event, or `planned` or `job_released`. An event's `plan` is the one that answered it."""

    at: datetime
    kind: str
    actor: str
    plan: int | None
    job: int | None
    detail: dict[str, Any]


@dataclass(frozen=True)
class Story:
    line: LineProgress
    entries: list[Entry]


_Told = Iterator[tuple[tuple[int, int], Entry]]
"""Each entry with its place among those of the same moment: events, then plans, then their jobs."""


def of_line(tx: Transaction, name: str) -> Story:
    line = progress.get(tx, name)
    names = _names(tx, name)
    told = [*_events(tx, name, names), *_plans(tx, names), *_releases(tx, name)]
    told.sort(key=lambda pair: (pair[1].at, pair[0]))
    return Story(line, [entry for _, entry in told])


@dataclass(frozen=True)
class _Name:
    """A name of the line, and when it was this line's: as conditions on events, and on plans."""

    text: str
    in_events: ColumnElement[bool]
    in_plans: ColumnElement[bool]


def _names(tx: Transaction, line: str) -> list[_Name]:
    """A line may have been renamed, and its name may have been another's before."""
    former, found = former_names.c, []
    for own in (*tx.execute(select(former_names).filter_by(line=line)), None):
        name = own.name if own else line
        in_events, in_plans = [events.c.line == name], [plan_spans.c.line == name]
        earlier = select(former_names).filter_by(name=name).order_by(former.until_event_id.desc())
        if own:
            earlier = earlier.where(former.until_event_id < own.until_event_id)
            in_events.append(events.c.id < own.until_event_id)
            in_plans.append(plans.c.created_at < own.until)
        if other := tx.execute(earlier.limit(1)).first():
            in_events.append(events.c.id >= other.until_event_id)
            in_plans.append(plans.c.created_at >= other.until)
        found.append(_Name(name, and_(*in_events), and_(*in_plans)))
    return found


def _events(tx: Transaction, name: str, names: list[_Name]) -> _Told:
    shares = {row.job_id: row for row in tx.execute(select(job_lines).filter_by(line=name))}
    answer = select(func.min(causes.c.plan_id)).where(causes.c.event_id == events.c.id).scalar_subquery()
    own = select(events.c.id).where(or_(*(each.in_events for each in names)))
    of_its_jobs = select(events.c.id).join(job_lines, job_lines.c.job_id == events.c.job_id)
    wanted = events.c.id.in_(own.union_all(of_its_jobs.where(job_lines.c.line == name)))
    for event in tx.execute(select(events, answer.label("plan")).where(wanted)):
        detail = detail_of(event)
        if "damaged" in detail:
            # A report is about all of the job's lines; this story is about one.
            share, counts = shares[event.job_id], detail["damaged"]
            damaged = next((counts[each.text] for each in names if each.text in counts), 0)
            if event.kind == "parts_damaged" and not damaged:
                continue
            made = share.planned * detail["sheets"] // detail["planned"]
            detail |= {"cut": made - damaged, "damaged": damaged}
        yield (0, event.id), Entry(event.at, event.kind, event.actor, event.plan, event.job_id, detail)


def _plans(tx: Transaction, names: list[_Name]) -> _Told:
    spans = select(plan_spans, plans.c.created_at).join(plans, plans.c.id == plan_spans.c.first_plan_id)
    for span in tx.execute(spans.where(or_(*(each.in_plans for each in names)))):
        detail = {"saw": span.saw, "last_plan": span.last_plan_id}
        entry = Entry(span.created_at, "planned", SYSTEM, span.first_plan_id, None, detail)
        yield (1, span.first_plan_id), entry


def _releases(tx: Transaction, name: str) -> _Told:
    columns = (jobs.c.id, jobs.c.released_at, jobs.c.plan_id, jobs.c.sheets, job_lines)
    for job in tx.execute(select(*columns).join_from(job_lines, jobs).where(job_lines.c.line == name)):
        detail = {"sheets": job.sheets, "parts": job.planned, "station": job.station}
        yield (2, job.id), Entry(job.released_at, "job_released", SYSTEM, job.plan_id, job.id, detail)

"""What people and other systems did, and what each act changed. Routine sawing is only counted."""

from dataclasses import dataclass
from itertools import groupby

from sqlalchemy import func, or_, select

from sawplan.store.database.connections import Transaction
from sawplan.store.database.paging import Page
from sawplan.store.database.tables import causes, events, jobs, plans, unindexed
from sawplan.store.history import listings
from sawplan.store.history.events import SYSTEM
from sawplan.store.history.listings import Event
from sawplan.store.orders import selections
from sawplan.store.plans import comparison, stored_plans

_EVENTS_A_PAGE = 20_000
"""How far back one page looks, so that a long quiet spell does not make it slow."""

_report = events.c.detail
_ROUTINE = or_(
    events.c.actor == SYSTEM,
    events.c.kind == "job_started",
    (events.c.kind == "job_done")
    & (_report["sheets"].as_integer() == _report["planned"].as_integer())
    & (_report["damaged"].as_string() == "{}"),
)


@dataclass(frozen=True)
class Effect:
    """The plan that answered an act, less the plan before it."""

    plan: int
    sheets: int
    late_lines: int
    finishes_moved: int


@dataclass(frozen=True)
class Act:
    """All that one actor did at one moment, such as an import. `kinds` counts its events, and `event` is one.

    `routine_plans` were made after it and before the next act, as jobs were cut and better plans found.
    """

    event: Event
    kinds: dict[str, int]
    recalled: list[int]
    effect: Effect | None
    routine_plans: int
    undo: int | None
    """The id of its change to several lines, while that can be undone."""


def page(tx: Transaction, saw: str, cursor: int | None = None, limit: int = 50) -> Page[Act]:
    """Newest first. A page may be short, or empty, and still have a next one."""
    event = events.c
    top = cursor or (tx.execute(select(func.max(event.id))).scalar() or 0) + 1
    bottom = max(0, top - _EVENTS_A_PAGE)
    first = func.min(event.id).label("first")
    query = (
        select(event.actor, event.handled_at, event.kind, first, func.count().label("events"))
        .where(event.id >= bottom, event.id < top, event.handled_at.is_not(None), ~_ROUTINE)
        .where(func.coalesce(event.saw, saw) == saw)
        .group_by(event.actor, event.handled_at, event.kind)
    )
    rows = tx.execute(query.order_by(first.desc()))
    acts: list[Act] = []
    next_plan = _answer(tx, saw, top)
    for (_, moment), grouped in groupby(rows, lambda row: (row.actor, row.handled_at)):
        if len(acts) == limit:
            return Page(acts, str(acts[-1].event.id))
        group = list(grouped)
        change = next((row.first for row in group if row.kind == "lines_changed"), None)
        (example,) = listings.event_page(tx, cursor=group[-1].first + 1, limit=1).items
        own = select(func.min(causes.c.plan_id)).filter_by(saw=saw)
        plan = tx.execute(own.where(causes.c.event_id.in_([row.first for row in group]))).scalar()
        recalled = select(jobs.c.id).filter_by(finished_at=moment).where(listings.jobs_of(saw))
        acts.append(
            Act(
                example,
                kinds={row.kind: row.events for row in reversed(group) if row.first != change},
                recalled=sorted(tx.execute(recalled.where(jobs.c.sheets_cut.is_(None))).scalars()),
                effect=_effect(tx, plan) if plan else None,
                routine_plans=_plans_between(tx, saw, plan, next_plan) if plan else 0,
                undo=change if change and not selections.is_undone(tx, change) else None,
            )
        )
        next_plan = plan or next_plan
    return Page(acts, str(bottom) if bottom > 1 else None)


def _answer(tx: Transaction, saw: str, event_id: int) -> int | None:
    """The first of the saw's plans that was made for this event or a later one."""
    later = select(causes.c.plan_id).where(causes.c.event_id >= event_id, unindexed(causes.c.saw) == saw)
    return tx.execute(later.order_by(causes.c.event_id).limit(1)).scalar()


def _plans_between(tx: Transaction, saw: str, after: int, before: int | None) -> int:
    counted = select(func.count()).where(plans.c.saw == saw, plans.c.id > after)
    return tx.execute(counted if before is None else counted.where(plans.c.id < before)).scalar_one()


def _effect(tx: Transaction, plan_id: int) -> Effect | None:
    after = stored_plans.record(tx, plan_id)
    try:
        moved = comparison.finishes_moved(tx, after)
    except stored_plans.PlanArchived:
        return None
    sheets, late_lines = after.sheets, after.late_lines
    if after.previous_id:
        before = stored_plans.record(tx, after.previous_id)
        sheets, late_lines = sheets - before.sheets, late_lines - before.late_lines
        # A plan starts behind the released jobs, so releases and recalls move sheets that are no change.
        total = select(func.coalesce(func.sum(jobs.c.sheets), 0)).where(listings.jobs_of(before.saw))
        ended_since = jobs.c.finished_at > before.created_at
        recent = ended_since | jobs.c.state.in_(("released", "started"))  # So that the indexes serve.
        sheets += tx.execute(total.where(recent, jobs.c.plan_id == before.id)).scalar_one()
        recalled = (ended_since, jobs.c.finished_at <= after.created_at, jobs.c.sheets_cut.is_(None))
        sheets -= tx.execute(total.where(*recalled)).scalar_one()
    return Effect(plan_id, sheets, late_lines, moved)

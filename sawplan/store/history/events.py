"""The record of every change, written in the change's own transaction."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Row, delete, func, insert, select, update

from sawplan.store.database.connections import Transaction
from sawplan.store.database.phrases import dumped, restored
from sawplan.store.database.tables import causes, events, unindexed
from sawplan.store.orders.lines import batches
from sawplan.store.plans import tasks

SYSTEM = "sawplan"
"""The actor of what no person or saw asked for."""

# SQLite would take the index of lines, and read through every event there has been.
_line = unindexed(events.c.line)
UNHANDLED_OF_ORDERS = events.c.handled_at.is_(None) & _line.is_not(None)
UNHANDLED_OF_STOCK = events.c.handled_at.is_(None) & _line.is_(None)

Kind = Literal[
    # Written by the triggers on order_lines.
    "line_added",
    "line_changed",
    "line_held",
    "line_resumed",
    "line_cancelled",
    "line_deleted",
    "line_renamed",
    "line_closed",
    # Written here.
    "table_restored",
    "lines_changed",
    "change_undone",
    "line_rushed",
    "rush_undone",
    "line_flagged",
    "flag_cleared",
    "line_retired",
    "line_rejected",
    "line_completed",
    "job_started",
    "job_done",
    "job_failed",
    "job_recalled",
    "job_overdue",
    "job_corrected",
    "job_put_back",
    "parts_damaged",
    "stock_counted",
    "stock_received",
    "stock_scrapped",
    "stock_forgotten",
    "stock_rejected",
    "saw_stopped",
    "saw_resumed",
    "station_freed",
    "unloading_switched",
    "settings_changed",
    "clock_drifted",
    "planning_failed",
    "token_created",
    "token_revoked",
    "database_restored",
    "count_confirmed",
    "restore_confirmed",
    "history_archived",
]


def record(
    tx: Transaction,
    kind: Kind,
    actor: str,
    *,
    saw: str | None = None,
    line: str | None = None,
    job_id: int | None = None,
    detail: Mapping[str, Any] | None = None,
    replans: Iterable[str] = (),
) -> int:
    """Write an event, and ask for a new plan on the saws that `replans` names."""
    row = {"kind": kind, "actor": actor, "saw": saw, "line": line, "job_id": job_id, "detail": detail or {}}
    own = {"at": tx.now, "handled_at": tx.now, "reason_phrase": dumped(detail and detail.get("reason"))}
    event_id: int = tx.execute(insert(events).returning(events.c.id), row | own).scalar_one()
    ask_for_plans(tx, [(event_id, name) for name in replans])
    return event_id


def detail_of(event: Row[Any]) -> dict[str, Any]:
    """With its reason as the phrase that was recorded."""
    detail = dict(event.detail)
    if event.reason_phrase:
        detail["reason"] = restored(detail["reason"], event.reason_phrase)
    return detail


def mark_handled(tx: Transaction, ids: Sequence[int]) -> None:
    """A trigger's events have been taken in, and are a record from now on."""
    for batch in batches(ids):
        tx.execute(update(events).where(events.c.id.in_(batch)).values(handled_at=tx.now))


def discard(tx: Transaction, ids: Sequence[int]) -> None:
    """A trigger's events that changed nothing, in place of marking them handled."""
    for batch in batches(ids):
        tx.execute(delete(events).where(events.c.id.in_(batch)))


def ask_for_plans(tx: Transaction, reasons: Iterable[tuple[int, str]]) -> None:
    """Each reason is an event's id and a saw. The saw's next plan will list the event as a cause."""
    rows = [{"event_id": event_id, "saw": saw} for event_id, saw in reasons if saw in tx.settings.saws]
    if rows:
        tx.execute(insert(causes), rows)
    for saw in {str(row["saw"]) for row in rows}:
        tasks.ask(tx, saw, "replan")


def unanswered(tx: Transaction, saw: str, limit: int = 20) -> list[int]:
    """The ids of the oldest events that wait for a plan on this saw."""
    waiting = select(causes.c.event_id).where(causes.c.plan_id.is_(None), causes.c.saw == saw)
    return list(tx.execute(waiting.order_by(causes.c.id).limit(limit)).scalars())


def backlog(tx: Transaction) -> tuple[int, datetime | None]:
    """How many events wait to be taken in or answered by a plan, and since when."""
    unhandled = select(events.c.at).where(events.c.handled_at.is_(None))
    unplanned = select(events.c.at).join_from(causes, events).where(causes.c.plan_id.is_(None))
    waiting = unhandled.union_all(unplanned.where(causes.c.saw.in_(tx.settings.saws))).subquery()
    count, since = tx.execute(select(func.count(), func.min(waiting.c.at))).one()
    return count, since

"""One change to many lines: whole orders, or a selection. It is recorded as one, and can be undone as one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import func, select

from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, NotFound
from sawplan.store.history import events
from sawplan.store.orders import editing, intake, lines, order_rows, renaming, whole_orders
from sawplan.store.orders.lines import Status
from sawplan.wording import phrase

Action = Literal["hold", "resume", "cancel", "redate"]

_APPLIES_TO: dict[Action, tuple[Status, ...]] = {
    "hold": ("open", "rejected"),
    "resume": ("held", "cancelled"),
    "cancel": whole_orders.UNFINISHED,
    "redate": whole_orders.UNFINISHED,
}
_DECISIONS: dict[Action, str] = {"hold": "held", "resume": "open", "cancel": "cancelled"}
_OFFERED_FOR = timedelta(minutes=30)
_RECENT_EVENTS = 5000

_event = tables.events.c


@dataclass(frozen=True)
class SelectionChange:
    """`id` is what undoes it, and is null if nothing changed."""

    id: int | None
    action: Action
    actor: str
    changed: list[str]
    skipped: list[str]


def change(
    tx: Transaction,
    action: Action,
    orders: Collection[str],
    names: Collection[str],
    actor: str,
    due: datetime | None = None,
) -> SelectionChange:
    """Change those of the lines that the action applies to. `due` is for `redate`, where None clears it."""
    chosen = _chosen(tx, action, orders, names)
    applies = [name for name, status in chosen.items() if status in _APPLIES_TO[action]]
    present = _values(tx, action, applies)
    new = editing.due_cell(due) if action == "redate" else _DECISIONS[action]
    _write(tx, action, {name: new for name, old in present.items() if old != new}, actor)
    # The table may spell a time in its own way, so what it now holds is what an undo must find there.
    after = _values(tx, action, applies)
    moved = {name: [old, after.get(name)] for name, old in present.items() if old != after.get(name)}
    detail = {"action": action, "lines": moved}
    event = events.record(tx, "lines_changed", actor, detail=detail) if moved else None
    return SelectionChange(event, action, actor, list(moved), [name for name in chosen if name not in moved])


def undo(tx: Transaction, change_id: int, actor: str) -> SelectionChange:
    """Put each line back as it was. One that has been changed again since is skipped."""
    found = tx.execute(select(tables.events).filter_by(id=change_id, kind="lines_changed")).first()
    if found is None:
        raise NotFound(f"There is no change {change_id} to undo.")
    if is_undone(tx, change_id):
        raise Conflict("already_undone", f"Change {change_id} has been undone already.")
    action, renamed = found.detail["action"], renaming.since(tx, change_id)
    moved = {renamed.get(name, name): values for name, values in found.detail["lines"].items()}
    present = _values(tx, action, moved)
    old = {name: was for name, (was, new) in moved.items() if name in present and present[name] == new}
    _write(tx, action, old, actor)
    events.record(tx, "change_undone", actor, detail={"change": change_id})
    return SelectionChange(None, action, actor, list(old), [name for name in moved if name not in old])


def is_undone(tx: Transaction, change_id: int) -> bool:
    undoing = (_event.kind == "change_undone", _event.detail["change"].as_integer() == change_id)
    return tx.execute(select(_event.id).where(_event.id > change_id, *undoing)).first() is not None


def last(tx: Transaction) -> SelectionChange | None:
    """The latest change, while it is fresh and stands."""
    recent = _event.id > select(func.max(_event.id) - _RECENT_EVENTS).scalar_subquery()
    changes = select(tables.events).where(recent).filter_by(kind="lines_changed")
    found = tx.execute(changes.order_by(_event.id.desc()).limit(1)).first()
    if found is None or tx.now - found.at > _OFFERED_FOR or is_undone(tx, found.id):
        return None
    return SelectionChange(found.id, found.detail["action"], found.actor, list(found.detail["lines"]), [])


def _chosen(
    tx: Transaction, action: Action, orders: Collection[str], names: Collection[str]
) -> dict[str, Status]:
    chosen: dict[str, Status] = {}
    for own in whole_orders.lines_of(tx, orders).values():
        # A line that was cancelled by itself must not come back because the rest of its order does.
        if action == "resume" and any(line.status in whole_orders.UNFINISHED for line in own):
            own = [line for line in own if line.status != "cancelled"]
        chosen |= {line.name: line.status for line in own}
    states = lines.named(tx, names)
    if unknown := [name for name in names if name not in states]:
        raise NotFound(phrase("There is no line %(line)s. Nothing was changed.", line=repr(unknown[0])))
    return chosen | {name: states[name].status for name in names}


def _values(tx: Transaction, action: Action, names: Collection[str]) -> dict[str, str | None]:
    """What the action is about, for each of the lines that has a row."""
    intake.require_table(tx)
    rows, states = order_rows.named(tx, names), lines.named(tx, names)
    present = (name for name in names if name in rows and name in states)
    if action == "redate":
        return {name: rows[name].values.get("due") for name in present}
    return {name: states[name].decision or "open" for name in present}


def _write(tx: Transaction, action: Action, values: Mapping[str, str | None], actor: str) -> None:
    if action == "redate":
        editing.set_column(tx, "due", values, actor)
    else:
        editing.decide(tx, values, actor)

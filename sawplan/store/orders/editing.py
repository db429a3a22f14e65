"""What a planner does to order lines. It goes through order_lines and its triggers, as plain SQL does."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import delete, insert, update

from sawplan.cutting import Line, Rejection, millimetres
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import order_lines
from sawplan.store.errors import Conflict, Invalid, NotFound
from sawplan.store.orders import intake, lines, order_rows
from sawplan.store.orders.lines import LineState
from sawplan.store.orders.order_rows import OrderRow, Unreadable


@dataclass(frozen=True)
class Receipt:
    added: tuple[str, ...]
    unchanged: tuple[str, ...]
    rejected: tuple[Rejection, ...]
    """Those of either kind that cannot be cut. They are stored, so that they can be mended."""


def add(tx: Transaction, new: Sequence[Line], actor: str) -> Receipt:
    """Store the lines that are not there yet. A different line under a known name refuses them all."""
    names = list(dict.fromkeys(line.name for line in new))
    known = written(tx, names)
    unchanged = tuple(name for name in names if name in known)
    fresh, clashes = [], []
    for sent in new:
        line = replace(sent, material=tx.settings.material_code(sent.material) or sent.material, made=0)
        if line.name not in known:
            known[line.name] = line
            fresh.append(line)
        elif known[line.name] != line:
            clashes.append(line.name)
    if clashes:
        listed = ", ".join(clashes[:10]) + (f" and {len(clashes) - 10} more" if len(clashes) > 10 else "")
        raise Conflict(
            "line_differs",
            f"{listed}: a different line has that name; change it, or use another name. Nothing was added.",
        )
    with intake.acting(tx, actor):
        if fresh:
            tx.execute(insert(order_lines), [_columns(line) for line in fresh])
    states = lines.named(tx, names)
    refused = (states[name] for name in names if name in states and states[name].status == "rejected")
    rejected = tuple(Rejection(state.name, state.reason or "") for state in refused)
    return Receipt(tuple(line.name for line in fresh), unchanged, rejected)


def written(tx: Transaction, names: Sequence[str]) -> dict[str, Line | None]:
    """What order_lines has under these names. None stands for a row that cannot be read."""
    found: dict[str, Line | None] = {}
    for batch in lines.batches(names):
        for name, row in order_rows.where(tx, order_lines.c.name.in_(batch)).items():
            found[name] = None
            with suppress(Unreadable):
                found[name] = row.line(tx.settings)
    return found


def change(tx: Transaction, name: str, changes: Mapping[str, Any], actor: str) -> LineState:
    """Set fields of the JSON order line, other than its name. A time without a zone is UTC here."""
    if unknown := changes.keys() - (order_rows.COLUMNS.keys() - {"order", "line"}):
        raise Invalid(f"{name}: {', '.join(sorted(unknown))} cannot be changed.")
    row = existing_row(tx, name)
    merged = {field: str(value) for field, value in {**row.values, **changes}.items() if value is not None}
    try:
        line = replace(row, values=merged).line(tx.settings)
    except Unreadable as fault:
        raise Invalid(f"{name}: {fault}") from None
    before = lines.get(tx, name)
    if (before.cut or name in intake.on_the_saw(tx)) and (reason := intake.reshaping(before, line)):
        raise Conflict("cutting_begun", f"{name}: {reason}")
    columns = _columns(line)
    return _update(tx, name, {field: columns[field] for field in changes}, actor)


def hold(tx: Transaction, name: str, actor: str) -> LineState:
    """Stop planning the line. Its part pallet keeps its station until an operator frees that."""
    _require_unfinished(tx, name, "put on hold")
    return _update(tx, name, {"status": "held"}, actor)


def resume(tx: Transaction, name: str, actor: str) -> LineState:
    """Plan a held or cancelled line again, or judge a rejected one afresh."""
    unchanged = existing_row(tx, name).status in ("open", "completed")
    return _update(tx, name, {} if unchanged else {"status": "new"}, actor)


def cancel(tx: Transaction, name: str, actor: str) -> LineState:
    if existing_row(tx, name).status != "cancelled":
        _require_unfinished(tx, name, "cancelled")
    return _update(tx, name, {"status": "cancelled"}, actor)


def remove(tx: Transaction, name: str, actor: str) -> LineState:
    """Delete the row. What was cut stays counted under the line's name."""
    row = existing_row(tx, name)
    with intake.acting(tx, actor):
        tx.execute(delete(order_lines).filter_by(id=row.id))
    return lines.get(tx, name)


def _require_unfinished(tx: Transaction, name: str, verb: str) -> None:
    existing_row(tx, name)
    state = lines.get(tx, name)
    if state.status in ("completed", "cancelled"):
        raise Conflict("line_not_open", f"{name} is {state.status}, so it cannot be {verb}.")


def existing_row(tx: Transaction, name: str) -> OrderRow:
    if row := order_rows.where(tx, order_lines.c.name == name).get(name):
        return row
    raise NotFound(f"There is no line {name!r}.")


def _update(tx: Transaction, name: str, values: Mapping[str, Any], actor: str) -> LineState:
    if values:
        with intake.acting(tx, actor):
            tx.execute(update(order_lines).filter_by(name=name).values(values))
    return lines.get(tx, name)


def _columns(line: Line) -> dict[str, Any]:
    return {
        "order_no": line.order,
        "line_no": line.number,
        "material": line.material,
        "length": millimetres(line.length),
        "width": millimetres(line.width),
        "quantity": line.quantity,
        "due": line.due and line.due.isoformat(sep=" "),
        "priority": line.priority,
        "grain": line.grain,
        "customer": line.customer,
    }

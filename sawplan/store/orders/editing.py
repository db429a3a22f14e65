"""What a planner does to order lines. What a row can say goes through order_lines, as plain SQL does."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, delete, insert, update

from sawplan.cutting import DESCRIPTION, Line, Rejection, millimetres
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import order_lines
from sawplan.store.errors import Conflict, Invalid, NotFound
from sawplan.store.history import events
from sawplan.store.orders import consequences, intake, judging, lines, order_rows, renaming
from sawplan.store.orders.order_rows import OrderRow, Unreadable
from sawplan.wording import joined, phrase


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
        elif not repeats(known[line.name], line):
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


def repeats(stored: Line | None, sent: Line) -> bool:
    """Whether a line is only being sent again. A description that one of the two lacks is no difference."""
    if stored is None:
        return False
    lacking: dict[str, Any] = {f: "" for f in DESCRIPTION if not (getattr(stored, f) and getattr(sent, f))}
    return replace(stored, **lacking) == replace(sent, **lacking)


def written(tx: Transaction, names: Sequence[str]) -> dict[str, Line | None]:
    """What order_lines has under these names. None stands for a row that cannot be read."""
    found: dict[str, Line | None] = {}
    intake.require_table(tx)
    for name, row in order_rows.named(tx, names).items():
        found[name] = None
        with suppress(Unreadable):
            found[name] = row.line(tx.settings)
    return found


def change(tx: Transaction, name: str, changes: Mapping[str, Any], actor: str) -> None:
    """Set fields of the JSON order line, other than its name. A time without a zone is UTC here."""
    if unknown := changes.keys() - (order_rows.COLUMNS.keys() - {"order", "line"}):
        raise Invalid(f"{name}: {', '.join(sorted(unknown))} cannot be changed.")
    row = existing_row(tx, name)
    merged = {field: str(value) for field, value in {**row.values, **changes}.items() if value is not None}
    try:
        line = replace(row, values=merged).line(tx.settings)
    except Unreadable as fault:
        raise Invalid(joined(": ", [name, str(fault)])) from None
    before = lines.get(tx, name)
    if (before.cut or name in judging.on_the_saw(tx)) and (reason := judging.reshaping(before, line)):
        raise Conflict("cutting_begun", joined(": ", [name, reason]))
    if values := {column: cell for column, cell in _columns(line).items() if column in changes}:
        with intake.acting(tx, actor):
            tx.execute(update(order_lines).where(order_rows.named_as(name)).values(values))


def hold(tx: Transaction, name: str, actor: str) -> None:
    """Stop planning the line. Its part pallet keeps its station until an operator frees that."""
    _require_unfinished(tx, name, "put on hold")
    decide(tx, {name: "held"}, actor)


def resume(tx: Transaction, name: str, actor: str) -> None:
    """Plan a held, cancelled or closed line again, or judge a rejected one afresh."""
    existing_row(tx, name)
    state = lines.get(tx, name)
    if state.decision or state.status == "rejected":
        decide(tx, {name: "open"}, actor)


def cancel(tx: Transaction, name: str, actor: str) -> None:
    if existing_row(tx, name).status != "cancelled":
        _require_unfinished(tx, name, "cancelled")
    decide(tx, {name: "cancelled"}, actor)


def remove(tx: Transaction, name: str, actor: str) -> None:
    """Delete the row. What was cut stays counted under the line's name."""
    existing_row(tx, name)
    with intake.acting(tx, actor):
        tx.execute(delete(order_lines).where(order_rows.named_as(name)))


def set_rush(tx: Transaction, name: str, due: datetime | None, actor: str) -> None:
    """Plan the line at the top priority for this time, or with None as its row says again."""
    before = lines.get(tx, name)
    if due != before.rush_due:
        kind: events.Kind = "line_rushed" if due else "rush_undone"
        event = events.record(tx, kind, actor, line=name, detail={"due": due.isoformat()} if due else {})
        consequences.apply(tx, [consequences.LineUpdate(before, replace(before, rush_due=due), (event,))])


def renew(tx: Transaction, name: str, actor: str) -> None:
    """Say that the row is a new order under an old name. The old line keeps its parts, as NAME~1."""
    row, old = existing_row(tx, name), lines.get(tx, name)
    if not old.cut or (old.status in ("open", "held") and not old.flag):
        cause = f"is {old.status}" if old.cut else "has had nothing cut"
        raise Conflict("line_not_finished", f"{name} {cause}, so it cannot start again as a new order.")
    old_import, new_import = (None, old.import_id) if old.flag == "name_reused" else (old.import_id, None)
    retired = replace(old, name=renaming.retire(tx, old, actor), flag=None, import_id=old_import)
    consequences.apply(
        tx, [consequences.LineUpdate(replace(retired, flag=old.flag), judging.Judge(tx).as_deleted(retired))]
    )
    intake.adopt(tx, row, actor)
    lines.save(tx, [replace(lines.get(tx, name), import_id=new_import)])


def clear_flag(tx: Transaction, name: str, actor: str) -> None:
    """Say that a name which was used again is the same order, or that missing parts are not wanted."""
    state = lines.get(tx, name)
    if state.flag:
        event = events.record(tx, "flag_cleared", actor, line=name, detail={"flag": state.flag})
        intake.accept(tx, state)
        if state.status != "deleted" and (saw := lines.get(tx, name).saw):
            events.ask_for_plans(tx, [(event, saw)])


def decide(tx: Transaction, statuses: Mapping[str, str | None], actor: str) -> None:
    set_column(tx, "status", statuses, actor)
    # Where the row said so already, now a person has, and that outlives the row.
    states = lines.named(tx, statuses).values()
    lines.save(tx, [replace(state, decided_in_row=False) for state in states if state.decided_in_row])


def set_column(tx: Transaction, column: str, cells: Mapping[str, str | None], actor: str) -> None:
    """Give each named row its own value, and take them all in at once."""
    if cells:
        change = update(order_lines).where(bindparam("key") == order_rows.NAME)
        with intake.acting(tx, actor):
            tx.execute(change, [{"key": name, column: cell} for name, cell in cells.items()])


def due_cell(due: datetime | None) -> str | None:
    return due.isoformat(sep=" ") if due else None


def _require_unfinished(tx: Transaction, name: str, verb: str) -> None:
    existing_row(tx, name)
    state = lines.get(tx, name)
    if state.status in ("completed", "cancelled"):
        raise Conflict("line_not_open", f"{name} is {state.status}, so it cannot be {verb}.")


def existing_row(tx: Transaction, name: str) -> OrderRow:
    intake.require_table(tx)
    if row := order_rows.named(tx, [name]).get(name):
        return row
    raise NotFound(phrase("There is no line %(line)s.", line=repr(name)))


def _columns(line: Line) -> dict[str, Any]:
    return {
        "order_no": line.order,
        "line_no": line.number,
        "material": line.material,
        "length": millimetres(line.length),
        "width": millimetres(line.width),
        "quantity": line.quantity,
        "due": due_cell(line.due),
        "priority": line.priority,
        "grain": line.grain,
        "customer": line.customer,
        **{field: getattr(line, field) or None for field in DESCRIPTION},
    }

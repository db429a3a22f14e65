"""Storing changed lines, and saying what of the floor each change touches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from sawplan.store.database.connections import Transaction
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.store.orders.lines import LineState
from sawplan.wording import figure, phrase

_demand = attrgetter("saw", "material", "length", "width", "grain", "quantity")
_urgency = attrgetter("due", "priority", "rush_due")


@dataclass(frozen=True)
class LineUpdate:
    before: LineState
    after: LineState
    causes: tuple[int, ...] = ()
    """The ids of the events behind it."""
    new: bool = False


def apply(tx: Transaction, changes: Sequence[LineUpdate]) -> None:
    lines.add(tx, [change.after for change in changes if change.new])
    lines.save(tx, [change.after for change in changes if not change.new and change.after != change.before])
    reasons = []
    for change in changes:
        before, after = change.before, change.after
        _announce(tx, before, after)
        _touch(tx, before, after)
        concerned = {s.saw for s in (before, after) if s.saw and (s.status == "open" or s.station)}
        reasons += [(event, saw) for event in change.causes for saw in concerned]
    events.ask_for_plans(tx, reasons)


def _touch(tx: Transaction, before: LineState, after: LineState) -> None:
    """A new line touches nothing, and a new due time only the jobs that hold the line."""
    if after.saw and after.cut and not after.station and not after.closes(after.saw):
        tx.touched.check_floor(after.saw)  # Its pallet may still stand where it did.
    if before.status != "open" or not before.saw:
        return
    wanted_as_before = after.status == "open" or (after.status == "completed" and after.complete)
    if not wanted_as_before or _demand(after) != _demand(before):
        tx.touched.outdate_plan(before.saw)
    elif _urgency(after) == _urgency(before):
        return
    tx.touched.void_line(after.name, _what_changed(before, after))


def _what_changed(before: LineState, after: LineState) -> str:
    ended = {
        "held": phrase("it was put on hold"),
        "cancelled": phrase("it was cancelled"),
        "deleted": phrase("it was deleted"),
        "completed": phrase("no more of it is needed"),
        "rejected": phrase("it cannot be cut as it is"),
    }
    if after.status != "open":
        return ended[after.status]
    as_many = replace(after, quantity=before.quantity)
    if after.quantity != before.quantity and _demand(as_many) == _demand(before):
        return phrase("its quantity is now %(count)s", count=figure(after.quantity or 0))
    if _demand(after) != _demand(before):
        return phrase("its size, grain, material or saw is different")
    if after.rush_due and not before.rush_due:
        return phrase("it was rushed")
    return phrase("its due time or priority is different")


def _announce(tx: Transaction, before: LineState, after: LineState) -> None:
    kind: events.Kind
    detail: dict[str, object]
    if after.flag and after.reason and after.reason != before.reason:
        kind, detail = "line_flagged", {"flag": after.flag, "reason": after.reason}
    elif after.status == "rejected" and after.reason != before.reason:
        kind, detail = "line_rejected", {"reason": after.reason}
    elif after.completed_at and not before.completed_at:
        kind, detail = "line_completed", {"cut": after.cut, "quantity": after.quantity}
        if before.rush_due:
            detail["rush_due"] = before.rush_due.isoformat()
    else:
        return
    events.record(tx, kind, events.SYSTEM, saw=after.saw, line=after.name, detail=detail)

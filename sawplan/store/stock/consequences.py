"""Storing a change of the stock, and saying which saw it touches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from sawplan.cutting import millimetres
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import saws
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.store.stock import boards, movements
from sawplan.store.stock.boards import BoardState, Source


@dataclass(frozen=True)
class StockUpdate:
    kind: events.Kind
    actor: str
    before: BoardState
    after: BoardState


def recounted(tx: Transaction, state: BoardState, sheets: int | None, source: Source = "count") -> BoardState:
    """The board with a figure that takes the place of all that was known. None is no limit."""
    movements.forget(tx, state.key)
    if sheets is None:
        return replace(state, on_hand=None, counted=None, counted_at=None, source=None)
    return replace(state, on_hand=sheets, counted=sheets, counted_at=tx.now, source=source)


def apply(tx: Transaction, changes: Sequence[StockUpdate]) -> list[int]:
    """Returns the ids of their events."""
    if not changes:
        return []
    busy = lines.count(tx, "open").keys() | {state.name for state in saws.every(tx) if state.plan_id}
    recorded, reasons = [], []
    for change in changes:
        before, after = change.before, change.after
        boards.save(tx, after)
        detail = {
            "material": after.material,
            "length": millimetres(after.length),
            "width": millimetres(after.width),
            "was": before.sheets,
            "on_hand": after.sheets,
        }
        recorded.append(events.record(tx, change.kind, change.actor, saw=after.saw, detail=detail))
        if after.saw and after.saw in busy:
            reasons.append((recorded[-1], after.saw))
        if after.saw and _most(after) < _most(before):
            tx.touched.outdate_plan(after.saw)
    events.ask_for_plans(tx, reasons)
    return recorded


def _most(state: BoardState) -> float:
    return inf if state.sheets is None else state.sheets

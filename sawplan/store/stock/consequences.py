"""What the floor must do when the stock has changed: recall what cannot be cut, and plan again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from sawplan.cutting import millimetres
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs, saws
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.store.plans import workload
from sawplan.store.stock import boards, movements, supply
from sawplan.store.stock.boards import BoardState, Source
from sawplan.wording import phrase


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
    recorded, reasons, poorer = [], [], set()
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
            poorer.add(after.saw)
    events.ask_for_plans(tx, reasons)
    for saw in poorer:
        saws.outdate(tx, saw)
    recall_uncovered(tx)
    return recorded


def recall_uncovered(tx: Transaction) -> None:
    """Recall the waiting jobs that there are no sheets for, and those that relied on them for a station."""
    uncovered = list(supply.uncovered(tx, jobs.outstanding(tx)))
    for job in uncovered:
        board = str(job.run.pattern.board_key)
        jobs.recall(tx, [job], phrase("too few sheets of %(board)s are in stock", board=board))
    for saw in {job.saw for job in uncovered}:
        workload.recall_misfits(tx, saw)


def _most(state: BoardState) -> float:
    return inf if state.sheets is None else state.sheets

"""Taking in what was written to board_stock.

The table is small, so any change has all of it read and compared with the figure that each row last had.
A row with the same figure is no new count, however it was written; a row that is deleted leaves its count
standing. The triggers' events say who wrote and what happened in between, and give way to one for each count.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

from sqlalchemy import delete, exists, func, insert, select, update

from sawplan.cutting import BoardKey
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import rejected_counts
from sawplan.store.database.triggers import COUNTS
from sawplan.store.errors import Invalid
from sawplan.store.history import events
from sawplan.store.history.events import UNHANDLED_OF_STOCK
from sawplan.store.orders.judging import RETURN_TIME
from sawplan.store.stock import admission, boards, consequences, count_rows
from sawplan.store.stock.boards import BoardState
from sawplan.store.stock.consequences import StockUpdate
from sawplan.store.stock.count_rows import CountRow
from sawplan.wording import phrase

_SHARED_BOARD = phrase("several rows count this board; keep one.")

_event, _board = tables.events.c, tables.boards.c
_OUTLOOK = select(
    select(tables.feeds.c.fault).filter_by(name=COUNTS.name).scalar_subquery(),
    exists().where(UNHANDLED_OF_STOCK),
    select(func.min(_board.missing_since)).where(_board.missing_since.is_not(None)).scalar_subquery(),
)


@dataclass(frozen=True)
class _Write:
    """Something that was done to a board's row."""

    at: datetime
    actor: str
    deleted: bool = False
    quantity: int | None = None


def waiting(tx: Transaction) -> bool:
    return any(_work(tx))


def catch_up(tx: Transaction, afresh: bool = False) -> list[int]:
    """Handle the triggers' events, and return the ids of the events that they led to.

    `afresh` has the table read in any case: it was without triggers, or the settings have changed.
    """
    if afresh:
        event = {"at": tx.now, "kind": "count_changed", "actor": "sql", "detail": {}}
        tx.execute(insert(tables.events), event)
    written, gone_for_good = _work(tx)
    recorded = _take_in(tx) if written else []
    if gone_for_good:
        for state in boards.where(tx, _board.missing_since.is_not(None)).values():
            if tx.is_over(state.missing_since, RETURN_TIME):
                boards.save(tx, replace(state, written=None, missing_since=None))
    return recorded


def _work(tx: Transaction) -> tuple[bool, bool]:
    fault, unhandled, missing_since = tx.execute(_OUTLOOK).one()
    return (False, False) if fault else (bool(unhandled), tx.is_over(missing_since, RETURN_TIME))


def _take_in(tx: Transaction) -> list[int]:
    # Events first: a row that is newer than they are has another event on its way.
    told = tx.execute(select(tables.events).where(UNHANDLED_OF_STOCK).order_by(_event.id)).all()
    if (rows := count_rows.read(tx)) is None:
        return []
    history: dict[BoardKey, list[_Write]] = defaultdict(list)
    for event in told:
        for side in ("old",) if event.kind == "count_deleted" else event.detail.keys() & {"new"}:
            row = CountRow(event.detail[side])
            if size := row.size():
                write = _Write(event.at, event.actor, side == "old", _quantity(row))
                history[admission.key_of(tx.settings, size)].append(write)
    events.discard(tx, [event.id for event in told])

    by_board: dict[BoardKey | None, list[CountRow]] = defaultdict(list)
    for row in rows:
        size = row.size()
        by_board[admission.key_of(tx.settings, size) if size else None].append(row)
    known = boards.where(tx, _board.written.is_not(None))
    changes, reasons = [], {}
    for key, own in by_board.items():
        for row in own:
            try:
                quantity = row.count().quantity
                assert key, "a readable row names a board"
                state = known.get(key)
                state = state if state and state.kind != "removed" else admission.identify(tx, key)
                if len(own) > 1:
                    raise Invalid(_SHARED_BOARD)
            except Invalid as fault:
                reasons[row.name] = str(fault)
            else:
                changes += _follow_row(tx, state, quantity, history[key])
    for key, state in known.items():
        if key not in by_board and not state.missing_since:
            boards.save(tx, replace(state, missing_since=tx.now))
    count_rows.show(tx, {r.name: reasons.get(r.name) for r in rows if r.reason != reasons.get(r.name)})
    rejections = _note_rejections(tx, reasons, {row.name for row in rows}, told[-1].actor)
    return rejections + consequences.apply(tx, changes)


def _quantity(row: CountRow) -> int | None:
    with suppress(Invalid):
        return row.count().quantity
    return None


def _follow_row(
    tx: Transaction, state: BoardState, quantity: int, history: Sequence[_Write]
) -> list[StockUpdate]:
    """The count that the row makes, if it is a new one."""
    present = replace(state, written=quantity, missing_since=None)
    figures = {quantity, *(write.quantity for write in history if not write.deleted)} - {None}
    if figures == {state.written} and not _long_away(tx, state, history):
        if present != state:
            boards.save(tx, present)
        return []
    actor = history[-1].actor if history else "sql"
    return [StockUpdate("stock_counted", actor, state, consequences.recounted(tx, present, quantity))]


def _long_away(tx: Transaction, state: BoardState, history: Sequence[_Write]) -> bool:
    """By the events' own times, so that it does not matter whether the daemon was running."""
    if any(one.deleted and other.at - one.at > RETURN_TIME for one, other in pairwise(history)):
        return True
    back = min([tx.now, *(write.at for write in history)])
    return state.missing_since is not None and back - state.missing_since > RETURN_TIME


def _note_rejections(tx: Transaction, reasons: Mapping[str, str], present: set[str], actor: str) -> list[int]:
    """One event for each new reason. A bad row that is only reloaded is remembered, and makes none."""
    recorded, known = [], {row.name: row for row in tx.execute(select(rejected_counts))}
    for name, row in known.items():
        if name in present or tx.is_over(row.missing_since, RETURN_TIME):
            if (reasons.get(name), None) != (row.reason, row.missing_since):
                tx.execute(delete(rejected_counts).filter_by(name=name))
        elif not row.missing_since:
            tx.execute(update(rejected_counts).filter_by(name=name).values(missing_since=tx.now))
    for name, reason in reasons.items():
        same = name in known and known[name].reason == reason
        if not same or known[name].missing_since:
            tx.execute(insert(rejected_counts).values(name=name, reason=reason))
        if not same:
            recorded.append(
                events.record(tx, "stock_rejected", actor, detail={"row": name, "reason": reason})
            )
    return recorded

"""What is known of each board and of each size of offcut."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Literal

from sqlalchemy import ColumnElement, insert, select, text, update

from sawplan.cutting import BoardKey, Tenths
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import IN_USE, boards

Kind = Literal["board", "offcut", "removed"]
"""A board that has left the settings is `removed`. It keeps its count, in case it comes back."""
Source = Literal["settings", "count"]


@dataclass(frozen=True)
class BoardState:
    material: str
    length: Tenths
    width: Tenths
    kind: Kind
    saw: str | None = None
    cost: float | None = None
    """A board's price. For offcuts, the mean of what they were credited."""
    on_hand: int | None = None
    """None for a board that is never short. Below 0 if more has been cut than was counted."""
    source: Source | None = None
    counted: int | None = None
    """The figure that `on_hand` started from."""
    counted_at: datetime | None = None
    written: int | None = None
    """The quantity that its row of board_stock last had. Only another figure is a new count."""
    missing_since: datetime | None = None
    """Set from when that row is deleted until it comes back, or has been away too long to be the same."""
    lacking: int = 0
    """The sheets beyond the stock that would complete the current plan's short lines."""

    @property
    def key(self) -> BoardKey:
        return BoardKey(self.material, self.length, self.width)

    @property
    def sheets(self) -> int | None:
        return self.on_hand and max(0, self.on_hand)


_COLUMNS = [boards.c[field.name] for field in fields(BoardState)]


def where(tx: Transaction, *conditions: ColumnElement[bool]) -> dict[BoardKey, BoardState]:
    states = (BoardState(*row) for row in tx.execute(select(*_COLUMNS).where(*conditions)))
    return {state.key: state for state in states}


def get(tx: Transaction, key: BoardKey) -> BoardState | None:
    row = tx.execute(select(*_COLUMNS).filter_by(**key._asdict())).first()
    return BoardState(*row) if row else None


def limited(tx: Transaction, saw: str) -> Iterable[BoardState]:
    """The saw's boards that can run out, and the offcuts that it has."""
    own = (boards.c.saw == saw, boards.c.on_hand.is_not(None))
    query = select(*_COLUMNS).where(text(f"({IN_USE})"), *own).order_by(*boards.primary_key)
    return [BoardState(*row) for row in tx.execute(query)]


def save(tx: Transaction, state: BoardState) -> None:
    if not tx.execute(update(boards).filter_by(**state.key._asdict()), vars(state)).rowcount:
        tx.execute(insert(boards), vars(state))

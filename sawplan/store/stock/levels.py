"""The stock as people ask about it: what there is of each board, and what is short."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from sqlalchemy import Boolean, column, func, select, table, update
from sqlalchemy.types import TypeEngine

from sawplan.cutting import BoardKey, Shortage, dimensions, millimetres, tenths
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import UtcDateTime, boards, forecasts, lines, rejected_counts
from sawplan.store.stock.boards import Source


@dataclass(frozen=True)
class StockLevel:
    """A board or a size of offcut, in millimetres. `on_hand` is null for a board that is never short.

    Jobs have reserved `released` of the sheets on hand, and the rest of the plan takes `planned`.
    `lacking` more would complete the short lines. `counted` is the figure that `on_hand` started from.
    """

    material: str
    length: int | float
    width: int | float
    on_hand: int | None
    released: int
    planned: int
    lacking: int
    offcut: bool
    cost: float | None
    saw: str | None
    source: Source | None
    counted: int | None
    counted_at: datetime | None

    @property
    def key(self) -> BoardKey:
        return BoardKey(self.material, tenths(self.length), tenths(self.width))

    @property
    def size(self) -> str:
        return dimensions(*self.key[1:])


@dataclass(frozen=True)
class ShortLine:
    """An open line that the boards in stock cannot complete. `missing` counts parts."""

    line: str
    saw: str
    material: str
    due: datetime | None
    missing: int
    reason: str


@dataclass(frozen=True)
class RejectedCount:
    """A row of board_stock, as MATERIAL/LENGTH/WIDTH, that counts for nothing until it is mended."""

    row: str
    reason: str


_SHORT = (
    forecasts.c.missing > 0,
    forecasts.c.saw == lines.c.saw,
    forecasts.c.line == lines.c.name,
    lines.c.status == "open",
)
_TYPES: dict[str, TypeEngine[Any]] = {"offcut": Boolean(), "counted_at": UtcDateTime()}
_VIEW = table("stock_levels", *(column(field.name, _TYPES.get(field.name)) for field in fields(StockLevel)))


def every(tx: Transaction, material: str | None = None) -> list[StockLevel]:
    """By material: its boards, and then its offcuts, the largest first."""
    query = select(_VIEW)
    if material is not None:
        query = query.filter_by(material=tx.settings.material_code(material) or material)
    found = (StockLevel(*row) for row in tx.execute(query))
    exact = (replace(x, length=millimetres(x.key.length), width=millimetres(x.key.width)) for x in found)
    return sorted(exact, key=lambda x: (x.material, x.offcut, -x.length * x.width, x.length))


def short_lines(tx: Transaction, saw: str | None = None) -> list[ShortLine]:
    """As of each saw's current plan, the soonest due first."""
    own = (lines.c.name, lines.c.saw, lines.c.material, lines.c.due)
    query = select(*own, forecasts.c.missing, forecasts.c.shortage).where(*_SHORT)
    if saw is not None:
        query = query.where(forecasts.c.saw == saw)
    return [ShortLine(*row) for row in tx.execute(query.order_by(lines.c.due.nulls_last(), lines.c.name))]


def count_short(tx: Transaction, saw: str) -> int:
    return tx.execute(select(func.count()).where(*_SHORT, forecasts.c.saw == saw)).scalar_one()


def shortages(tx: Transaction, saw: str) -> tuple[Shortage, ...]:
    """As a plan gives them."""
    return tuple(Shortage(short.line, short.missing, short.reason) for short in short_lines(tx, saw))


def lacking(tx: Transaction, saw: str | None = None) -> dict[BoardKey, int]:
    """The sheets, beyond the stock, that would complete every short line."""
    board = boards.c
    query = select(board.material, board.length, board.width, board.lacking).where(board.lacking > 0)
    if saw is not None:
        query = query.filter_by(saw=saw)
    return {BoardKey(*key): sheets for *key, sheets in sorted(tx.execute(query))}


def note_lacking(tx: Transaction, saw: str, sheets: Mapping[BoardKey, int]) -> None:
    before = lacking(tx, saw)
    for key in before.keys() | sheets.keys():
        if before.get(key) != sheets.get(key):
            tx.execute(update(boards).filter_by(**key._asdict()).values(lacking=sheets.get(key, 0)))


def rejected(tx: Transaction) -> list[RejectedCount]:
    row = rejected_counts.c
    query = select(row.name, row.reason).where(row.missing_since.is_(None)).order_by(row.name)
    return [RejectedCount(*found) for found in tx.execute(query)]

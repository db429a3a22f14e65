"""The rows of board_stock, which any program may have filled with anything: reading them, and answering."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from pydantic import ValidationError
from sqlalchemy import ColumnElement, Text, cast, exc, literal_column, select, update

from sawplan.formats.stock.counts import BoardSize, StockCount
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import board_stock
from sawplan.store.database.triggers import COUNTS
from sawplan.store.errors import Invalid
from sawplan.store.orders.order_rows import explain
from sawplan.wording import joined

_NAME: ColumnElement[str] = literal_column(COUNTS.key_sql(), Text)


@dataclass(frozen=True)
class CountRow:
    values: Mapping[str, str | None]
    """By column, as text."""
    name: str = ""
    """MATERIAL/LENGTH/WIDTH, as they are written."""
    reason: str | None = None

    def count(self) -> StockCount:
        """Raises `Invalid`, with a message that names each bad column."""
        try:
            return StockCount.model_validate({k: v for k, v in self.values.items() if v is not None})
        except ValidationError as error:
            raise Invalid(joined(" ", map(explain, error.errors()))) from None

    def size(self) -> BoardSize | None:
        """Which may be readable where the quantity is not."""
        with suppress(ValidationError):
            return BoardSize.model_validate({column: self.values[column] for column in COUNTS.key})
        return None


def read(tx: Transaction) -> list[CountRow] | None:
    """None while another program is replacing the table, or holds it locked. That must not stop the saws."""
    cells = (cast(board_stock.c[column], Text) for column in ("reason", *COUNTS.values))
    try:
        with tx.connection.begin_nested():
            found = tx.execute(select(_NAME, *cells)).all()
    except (exc.OperationalError, exc.ProgrammingError) as error:
        if error.connection_invalidated:
            raise
        return None
    return [CountRow(dict(zip(COUNTS.values, rest, strict=True)), name, why) for name, why, *rest in found]


def show(tx: Transaction, reasons: Mapping[str, str | None]) -> None:
    """Write a reason to the rows of each name, if that can be done without waiting. It is no event."""
    for name, reason in reasons.items():
        free = select(_NAME).select_from(board_stock).where(_NAME.in_([name]))
        # A recreated table may have a constraint of its own, or Sawplan no right to write to it.
        with suppress(exc.IntegrityError, exc.ProgrammingError), tx.connection.begin_nested():
            locked = free.with_for_update(skip_locked=True).correlate(None)
            tx.execute(update(board_stock).where(_NAME.in_(locked)).values(reason=reason))

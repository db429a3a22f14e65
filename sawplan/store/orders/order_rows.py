"""The rows of order_lines, which any program may have filled with anything: reading them, and answering."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails
from sqlalchemy import ColumnElement, Select, Text, bindparam, cast, exc, literal_column, select, update

from sawplan.cutting import Line
from sawplan.formats.order_line import CONTROL_CHARACTER, MAX_TEXT, OrderLine
from sawplan.settings import Settings
from sawplan.settings.table import broken_bound
from sawplan.store.database import feeds
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import order_lines
from sawplan.store.database.triggers import ORDERS, SILENT
from sawplan.store.errors import DatabaseUnavailable
from sawplan.store.orders import lines
from sawplan.wording import joined, phrase, term

COLUMNS = {"order": "order_no", "line": "line_no"} | {
    field: field for field in OrderLine.model_fields if field not in ("order", "line")
}
"""The column for each field of an order line."""

NAME: ColumnElement[str] = literal_column(ORDERS.key_sql(), Text)
STATUSES = ("new", "open", "held", "cancelled", "rejected", "completed")
SHARED_NAME = phrase("several rows have this order_no and line_no; keep one, or give each its own.")

_NO_SUCH_TABLE_OR_COLUMN = ("42P01", "42703")
_UNDECODED = "\ufffd"
_ROWID: ColumnElement[Any] = literal_column("rowid")


class Unreadable(ValueError):
    """Its message names each bad column, and is the line's reason."""


@dataclass(frozen=True)
class OrderRow:
    id: int | None
    """Its place in the table."""
    name: str
    status: str
    reason: str | None
    values: Mapping[str, str]
    """By field, as text. Nulls are left out."""
    shares_name: bool = False

    def line(self, settings: Settings) -> Line:
        if self.shares_name:
            raise Unreadable(SHARED_NAME)
        if self.status not in STATUSES:
            cause = phrase("it should be one of %(codes)s", codes=", ".join(STATUSES))
            raise Unreadable(_bad_value("status", self.status, cause))
        values = dict(self.values)
        if "grain" in values:
            values["grain"] = values["grain"].strip().lower()
        for field in MAX_TEXT.keys() & values.keys():
            values[field] = _tidied(values[field], MAX_TEXT[field])
        try:
            order = OrderLine.model_validate(values)
        except ValidationError as error:
            raise Unreadable(joined(" ", map(explain, error.errors()))) from None
        if isinstance(order.due, datetime) and order.due.tzinfo is None:
            order = order.model_copy(update={"due": order.due.replace(tzinfo=UTC)})
        line = order.to_line(settings.zone)
        if line.name != self.name or _UNDECODED in self.name:
            raise Unreadable(
                phrase("order_no and line_no must be UTF-8 text, with no tab or line break at an end.")
            )
        return replace(line, material=settings.material_code(line.material) or line.material)


def named(tx: Transaction, names: Collection[str], *, lock: bool = False) -> dict[str, OrderRow]:
    """With `lock`, for writing to them; those that another program has locked are then left out."""
    found: dict[str, OrderRow] = {}
    for batch in lines.batches(list(names)):
        wanted, query = set(batch), _query(tx.on_sqlite, lock, any(_UNDECODED in name for name in batch))
        for number, name, status, reason, *cells in _fetch(tx, query, batch):
            if name in wanted:
                values = {field: cell for field, cell in zip(COLUMNS, cells, strict=True) if cell is not None}
                place = int(number) if number and number.isdecimal() and len(number) < 19 else None
                found[name] = OrderRow(place, name, status or "new", reason, values, name in found)
    return found


def named_as(name: str) -> ColumnElement[bool]:
    return NAME.in_([name])


def show(tx: Transaction, answers: Collection[tuple[OrderRow, str, str | None]]) -> None:
    """Write a status and a reason to each row. That is no event."""
    if not answers:
        return
    found_by = _ROWID if tx.on_sqlite else NAME
    values = [
        {"key": row.id if tx.on_sqlite else row.name, "status": status, "reason": reason}
        for row, status, reason in answers
    ]
    # A recreated table may have a constraint of its own on them, which must not stop the saw.
    with suppress(exc.IntegrityError), tx.connection.begin_nested(), feeds.acting_as(tx, SILENT):
        tx.execute(update(order_lines).where(found_by == bindparam("key")), values)


def _fetch(tx: Transaction, query: Select[*tuple[Any, ...]], names: Sequence[str]) -> Sequence[Sequence[Any]]:
    try:
        return tx.execute(query, {"names": names}).all()
    except exc.ProgrammingError as error:
        # On PostgreSQL an ERP does not wait for Sawplan's writers, so the table can go at any moment.
        if getattr(error.orig, "sqlstate", None) in _NO_SUCH_TABLE_OR_COLUMN:
            raise DatabaseUnavailable("The table order_lines is being replaced; try again.") from error
        raise


@cache
def _query(on_sqlite: bool, lock: bool, undecoded: bool) -> Select[*tuple[Any, ...]]:
    row = order_lines.c
    place = _ROWID if on_sqlite else row.id
    cells = (cast(row[column], Text) for column in ("status", "reason", *COLUMNS.values()))
    wanted: ColumnElement[bool] = NAME.in_(bindparam("names", expanding=True))
    if on_sqlite and undecoded:  # Bytes that are not UTF-8 cannot be asked for by name.
        wanted |= NAME.op("GLOB", is_comparison=True)("*[^ -~]*")
    query = select(cast(place, Text), NAME, *cells).where(wanted)
    return query.with_for_update(skip_locked=True) if lock else query


def _tidied(text: str, most: int) -> str:
    """A description changes no part, so none is a reason to leave a line uncut."""
    text = " ".join(CONTROL_CHARACTER.sub(" ", text).split())
    return text if len(text) <= most else text[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def explain(fault: ErrorDetails) -> str:
    column = term(COLUMNS[str(fault["loc"][0])])
    if fault["type"] == "missing":
        return phrase("%(column)s is missing.", column=column)
    return _bad_value(column, fault["input"], _cause(fault))


def _cause(fault: ErrorDetails) -> str:
    match fault["type"]:
        case "value_error":
            return str(fault["ctx"]["error"])
        case "float_parsing":
            return phrase("it should be a number")
        case "int_parsing" | "int_parsing_size":
            return phrase("it should be a whole number")
        case "literal_error":
            return phrase("it should be 'none', 'length' or 'width'")
        case _:
            return broken_bound(fault) or phrase("it cannot be read")


def _bad_value(column: str, value: object, cause: str) -> str:
    return phrase("%(column)s is %(value)s; %(cause)s.", column=column, value=f"{value!r:.60}", cause=cause)

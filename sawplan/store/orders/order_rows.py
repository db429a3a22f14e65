"""Reading rows of order_lines, which any program may have filled with anything."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from pydantic import ValidationError
from pydantic_core import ErrorDetails
from sqlalchemy import ColumnElement, Text, cast, select

from sawplan.cutting import Line
from sawplan.formats.order_line import OrderLine
from sawplan.settings import Settings
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import order_lines

COLUMNS = {"order": "order_no", "line": "line_no"} | {
    field: field for field in OrderLine.model_fields if field in order_lines.c
}
"""The column for each field of an order line."""


class Unreadable(ValueError):
    """Its message names each bad column, and is the line's reason."""


@dataclass(frozen=True)
class OrderRow:
    id: int
    name: str
    status: str
    reason: str | None
    values: Mapping[str, str]
    """By field, as text. Nulls are left out."""

    def line(self, settings: Settings) -> Line:
        values = dict(self.values)
        if "grain" in values:
            values["grain"] = values["grain"].strip().lower()
        try:
            order = OrderLine.model_validate(values)
        except ValidationError as error:
            raise Unreadable(" ".join(_explain(fault) for fault in error.errors())) from None
        if isinstance(order.due, datetime) and order.due.tzinfo is None:
            order = order.model_copy(update={"due": order.due.replace(tzinfo=UTC)})
        line = order.to_line(settings.zone)
        if line.name != self.name or "\ufffd" in self.name:
            raise Unreadable("order_no and line_no must be UTF-8 text, with no tab or line break at an end.")
        return replace(line, material=settings.material_code(line.material) or line.material)


def where(tx: Transaction, condition: ColumnElement[bool]) -> dict[str, OrderRow]:
    """By name, in the order in which they were written."""
    row = order_lines.c
    as_text = [cast(row[column], Text) for column in COLUMNS.values()]
    query = select(row.id, row.name, row.status, row.reason, *as_text).where(condition).order_by(row.id)
    found = {}
    for number, name, status, reason, *cells in tx.execute(query):
        values = {field: cell for field, cell in zip(COLUMNS, cells, strict=True) if cell is not None}
        found[name] = OrderRow(number, name, status, reason, values)
    return found


def _explain(fault: ErrorDetails) -> str:
    column = COLUMNS[str(fault["loc"][0])]
    match fault["type"]:
        case "missing":
            return f"{column} is missing."
        case "value_error":
            cause = str(fault["ctx"]["error"])
        case "float_parsing":
            cause = "it should be a number"
        case "int_parsing":
            cause = "it should be a whole number"
        case _:
            cause = "it " + fault["msg"].partition(" ")[2]
    return f"{column} is {fault['input']!r:.60}; {cause}."

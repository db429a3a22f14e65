"""How a file writes its numbers and dates, judged over all of its rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, CellError, CellRow, written
from sawplan.formats.orders.dates import judge_date_order, read_moment
from sawplan.formats.orders.numbers import Number, judge_decimal_mark, read_number
from sawplan.formats.orders.table import PartsTable
from sawplan.settings import Column, DateOrder, DecimalMark, ImportSettings, Unit

T = TypeVar("T")


@dataclass(frozen=True)
class FileNotation:
    decimal_mark: DecimalMark
    date_order: DateOrder
    unit: Unit
    """Of the sizes whose unit is stated nowhere."""


def judge_notation(table: PartsTable, settings: ImportSettings) -> FileNotation:
    sizes = [
        (number, stated_unit(table, record, column, number))
        for record, column, number in _readable(table, read_number, "length", "width")
    ]
    unit = settings.unit
    if unit == "auto":
        unit = "in" if any(number.is_fraction and not stated for number, stated in sizes) else "mm"
    counts = (number for _, _, number in _readable(table, read_number, "quantity"))
    moments = (moment for _, _, moment in _readable(table, read_moment, "due", "arrives"))
    return FileNotation(
        judge_decimal_mark(((size, stated or unit) for size, stated in sizes), counts, settings.decimal_mark),
        judge_date_order(moments, settings.date_order),
        unit,
    )


def stated_unit(table: PartsTable, record: CellRow, column: Column, size: Number) -> Unit | None:
    """The nearest statement wins: the cell's, its heading's, its row's, the other size's heading's."""
    columns = table.header.columns
    return (
        size.unit
        or columns[column].unit
        or vocabulary.UNITS.get(vocabulary.key(written(table.cell(record, "unit"))))
        or columns["length"].unit
        or columns["width"].unit
    )


def _readable(
    table: PartsTable, read: Callable[[Cell], T], *columns: Column
) -> Iterator[tuple[CellRow, Column, T]]:
    for column in columns:
        for record in table.records if column in table.header.columns else ():
            try:
                yield record, column, read(table.cell(record, column))
            except CellError:
                continue

"""Turning each row of a table into a line, or into every reason why it is none."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime, time
from typing import TypeVar

from sawplan.cutting import MAX_QUANTITY, Grain, Line, Tenths, tenths
from sawplan.formats.order_line import CONTROL_CHARACTER, MAX_CUSTOMER, MAX_NAME, MAX_SIZE, instant
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import AmbiguousError, Cell, CellError, CellRow, is_blank, written
from sawplan.formats.orders.dates import read_moment
from sawplan.formats.orders.notation import FileNotation, stated_unit
from sawplan.formats.orders.numbers import MILLIMETRES, read_number
from sawplan.formats.orders.order_file import FileRow, OrderFileError, RowFault
from sawplan.formats.orders.table import PartsTable
from sawplan.settings import Column, Settings

T = TypeVar("T")

_SHOWN = 60


class RowReader:
    """Give it each record in turn; it gathers `rows` and `faults`."""

    def __init__(
        self, table: PartsTable, notation: FileNotation, settings: Settings, order: str, material: str
    ) -> None:
        """`order` and `material` stand in where the file gives none."""
        self.rows: list[FileRow] = []
        self.faults: list[RowFault] = []
        self.disabled = 0
        self._table, self._notation, self._settings = table, notation, settings
        self._stand_in_order, self._stand_in_material = order, material
        self._materials: dict[str, str | None] = {}
        self._rows_of_order: Counter[str] = Counter()
        self._first_row: dict[tuple[str, str], int] = {}
        self._record = table.header.record
        self._complaints: list[tuple[str, Cell, str]] = []

    def read(self, record: CellRow) -> None:
        self._record, self._complaints = record, []
        order, number = self._names()
        if not self._optional("enabled", _flag, True):
            self.disabled += 1
            return
        self._check_overflow()
        if not self._complaints:
            self._check_name_is_new(order, number)
        line = Line(
            order=order,
            number=number,
            material=self._required("material", self._material, ""),
            length=self._required("length", lambda cell: self._size(cell, "length"), 0),
            width=self._required("width", lambda cell: self._size(cell, "width"), 0),
            quantity=self._required("quantity", lambda cell: self._count(cell, MAX_QUANTITY), 0),
            due=self._optional("due", self._due, None),
            priority=self._optional("priority", lambda cell: self._count(cell, 10), 1),
            grain=self._grain(),
            customer=self._optional("customer", lambda cell: _text(cell, MAX_CUSTOMER), ""),
        )
        arrives = self._optional("arrives", self._arrival, None)
        for column, cell, cause in self._complaints:
            self.faults.append(RowFault(record.number, line.name, column, _shortened(cell), cause))
        if not self._complaints:
            self.rows.append(FileRow(record.number, line, arrives))

    def _required(self, column: Column, convert: Callable[[Cell], T], placeholder: T) -> T:
        cell = self._table.cell(self._record, column)
        try:
            return convert(cell)
        except CellError as error:
            self._complaints.append((self._heading(column), cell, str(error)))
            return placeholder
        except AmbiguousError as readings:
            place = f"row {self._record.number}: {self._heading(column)}"
            raise OrderFileError(f"{place} is {written(cell)!r}, which could be {readings}.") from None

    def _optional(self, column: Column, convert: Callable[[Cell], T], default: T) -> T:
        if is_blank(self._table.cell(self._record, column)):
            return default
        return self._required(column, convert, default)

    def _heading(self, column: Column) -> str:
        heading = self._table.header.columns.get(column)
        return heading.text if heading else column

    def _names(self) -> tuple[str, str]:
        columns = self._table.header.columns
        order = self._required("order", _name, "?") if "order" in columns else self._stand_in_order
        # Counting only an order's own rows keeps its lines' names when titles or empty rows are added.
        self._rows_of_order[order] += 1
        if "line" in columns:
            return order, self._required("line", _line_number, "?")
        return order, str(self._rows_of_order[order])

    def _check_name_is_new(self, order: str, number: str) -> None:
        first = self._first_row.setdefault((order, number), self._record.number)
        if first != self._record.number:
            cause = f"row {first} has the same order and line, and each needs a name of its own"
            self._complaints.append((self._heading("line"), number, cause))

    def _check_overflow(self) -> None:
        width = len(self._table.header.record.cells)
        for index, cell in enumerate(self._record.cells[width:], width + 1):
            if cell != "":
                cause = "it has no heading, so a separator inside a value may have shifted the row"
                self._complaints.append((f"column {index}", cell, cause))
                return

    def _material(self, cell: Cell) -> str:
        text = written(cell) or self._stand_in_material
        if not text:
            raise CellError("name one here or with --material")
        if text not in self._materials:
            self._materials[text] = self._settings.material_code(text)
        if code := self._materials[text]:
            return code
        raise CellError(
            f"that material is unknown; the settings have {', '.join(self._settings.materials):.200}"
        )

    def _size(self, cell: Cell, column: Column) -> Tenths:
        number = read_number(cell)
        unit = stated_unit(self._table, self._record, column, number) or self._notation.unit
        size = tenths(number.value(self._notation.decimal_mark) * MILLIMETRES[unit])
        if not 0 < size <= tenths(MAX_SIZE):
            raise CellError(f"a size must be from 0.1 to {MAX_SIZE:,} mm")
        return size

    def _count(self, cell: Cell, most: int) -> int:
        number = read_number(cell)
        count = number.value(self._notation.decimal_mark)
        if number.unit or count % 1 or not 1 <= count <= most:
            raise CellError(f"it must be a whole number from 1 to {most:,}")
        return int(count)

    def _due(self, cell: Cell) -> datetime:
        return instant(read_moment(cell).value(self._notation.date_order), self._settings.zone)

    def _arrival(self, cell: Cell) -> datetime:
        moment = read_moment(cell).value(self._notation.date_order)
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment, time())
        return instant(moment, self._settings.zone)

    def _grain(self) -> Grain:
        grain: Grain = self._optional("grain", _grain, "none")
        turns = self._optional("can_rotate", _flag, True)
        return "length" if grain == "none" and not turns else grain


def _text(cell: Cell, longest: int) -> str:
    text = written(cell)
    if len(text) > longest:
        raise CellError(f"it may have at most {longest} characters")
    if CONTROL_CHARACTER.search(text):
        raise CellError("it may not hold a control character")
    return text


def _name(cell: Cell) -> str:
    if cell == "":
        raise CellError("every row needs one")
    return _text(cell, MAX_NAME)


def _line_number(cell: Cell) -> str:
    if "/" in (number := _name(cell)):
        raise CellError("a line may not hold '/', which parts it from its order in ORDER/LINE")
    return number


def _flag(cell: Cell) -> bool:
    flag = vocabulary.FLAGS.get(vocabulary.key(written(cell)))
    if flag is None:
        raise CellError("write yes or no")
    return flag


def _grain(cell: Cell) -> Grain:
    word = vocabulary.key(written(cell))
    if word in vocabulary.FLAGS:
        return "length" if vocabulary.FLAGS[word] else "none"
    if word not in vocabulary.GRAINS:
        raise CellError("write none, length or width")
    return vocabulary.GRAINS[word]


def _shortened(cell: Cell) -> str:
    text = written(cell).encode(errors="backslashreplace").decode()
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."

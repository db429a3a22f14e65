"""Turning each row of a table into a line, or into every reason why it is none."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields
from datetime import datetime, time
from itertools import repeat
from typing import TypeVar

from sawplan.cutting import MAX_QUANTITY, Line
from sawplan.formats.order_line import CONTROL_CHARACTER, MAX_CUSTOMER, MAX_NAME, MAX_TEXT, instant
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, CellError, is_blank, shortened, why_broken, written
from sawplan.formats.orders.columns.choice import Columns
from sawplan.formats.orders.columns.edges import EDGES
from sawplan.formats.orders.converter import Complaint, Converter
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.notation import FileNotation
from sawplan.formats.orders.order_file import FileRow, RowFault
from sawplan.formats.orders.parts import PartReader, Parts
from sawplan.formats.orders.values.dates import read_moment
from sawplan.formats.orders.values.grain import flag
from sawplan.formats.orders.values.materials import Catalogue
from sawplan.formats.orders.values.numbers import Numbers, required
from sawplan.settings import Column, Settings
from sawplan.wording import figure, phrase, term

T = TypeVar("T")

_OF_THE_ORDER: tuple[Column, ...] = ("material", "due", "priority", "customer", "arrives")


class RowReader:
    """Give it each table in turn; it gathers `rows` and `faults`."""

    def __init__(self, settings: Settings, numbers: Numbers, catalogue: Catalogue, material: str) -> None:
        """`material` stands in where the file gives none."""
        self.rows: list[FileRow] = []
        self.faults: list[RowFault] = []
        self.disabled = 0
        self.shortened = 0
        """How many different names, notes and edges were too long to keep whole."""
        self._settings, self._material = settings, material
        self._numbers, self._catalogue = numbers, catalogue
        self._rows_of_order: Counter[str] = Counter()
        self._first_row: dict[tuple[str, str], int] = {}

    def read(
        self, table: PartsTable, columns: Columns, notation: FileNotation, order: str, sheet: str
    ) -> None:
        """`order` stands in where the table gives none. `sheet` is empty unless there are several."""
        self._table, self._fields, self._notation = table, columns.fields, notation
        row_numbers = [record.number for record in table.records]
        convert = self._convert = Converter(row_numbers)
        self._continued = self._continuing_rows()
        orders, numbers = self._names(order)
        self._leave_out(row_numbers)
        self._check_overflow()
        self._check_names_are_new(orders, numbers, row_numbers)
        reader = PartReader(table, columns, notation, self._numbers, self._catalogue, convert)
        parts = reader.read(self._material_names(), self._material)
        quantities = self._required("quantity", lambda cell: self._count(cell, MAX_QUANTITY), 1)
        dues = self._optional("due", self._due, None)
        priorities = self._optional("priority", lambda cell: self._count(cell, 10), 1)
        customers = self._optional("customer", lambda cell: _text(cell, MAX_CUSTOMER), "")
        arrivals = self._optional("arrives", self._arrival, None)
        names, notes, made = self._description("part"), self._description("note"), [0] * len(orders)
        lines = _lines(
            *(orders, numbers, parts.materials, parts.lengths, parts.widths, quantities, dues, priorities),
            *(parts.grains, customers, made, names, notes),
            *self._edges(parts, columns.edges_follow_sides),
        )
        rows = map(FileRow, row_numbers, lines, arrivals, repeat(sheet))
        unsound = convert.left_out | convert.complaints.keys()
        self.rows += (row for at, row in enumerate(rows) if at not in unsound) if unsound else rows
        self.faults += (
            RowFault(
                row_numbers[at],
                f"{orders[at]}/{numbers[at]}",
                column,
                shortened(cell),
                cause,
                sheet,
                (column, kind or cause),
                is_of_material,
            )
            for at in sorted(convert.complaints.keys() - convert.left_out)
            for column, cell, cause, kind, is_of_material in convert.complaints[at]
        )

    def _cells(self, field: Column) -> list[Cell]:
        """With what an order's first row gives to its other rows."""
        cells = self._table.column(self._fields[field].index)
        is_inherited = field == "order" or (
            field in _OF_THE_ORDER and all(cells[at] == "" for at in self._continued)
        )
        for at in self._continued if is_inherited else ():
            cells[at] = cells[at - 1]
        if field in ("order", "material") and not vocabulary.DITTOS.isdisjoint(cells):
            for at in range(1, len(cells)):
                cells[at] = cells[at - 1] if cells[at] in vocabulary.DITTOS else cells[at]
        return cells

    def _continuing_rows(self) -> list[int]:
        """Those that name no order, and so belong to the one above."""
        heading = self._fields.get("order")
        cells = self._table.column(heading.index) if heading and self._table.grid.is_laid_out else []
        return [at for at, cell in enumerate(cells) if cell == "" and at] if "" in cells else []

    def _required(self, field: Column, read: Callable[[Cell], T], default: T) -> list[T]:
        """`default` is for a table without that column."""
        if field not in self._fields:
            return [default] * len(self._table.records)
        return self._convert.column(self._fields[field].name, self._cells(field), read, default)

    def _optional(self, field: Column, read: Callable[[Cell], T], default: T) -> list[T]:
        return self._required(field, lambda cell: default if is_blank(cell) else read(cell), default)

    def _names(self, stand_in: str) -> tuple[list[str], list[str]]:
        orders = self._required("order", _name, "?" if "order" in self._fields else stand_in)
        if "line" in self._fields:
            return orders, self._required("line", _line_number, "?")
        # Counting only an order's own rows keeps its lines' names when titles or empty rows are added.
        numbers, counts = [], self._rows_of_order
        for order in orders:
            count = counts[order] = counts.get(order, 0) + 1
            numbers.append(str(count))
        return orders, numbers

    def _leave_out(self, row_numbers: list[int]) -> None:
        """Hidden and disabled rows keep their places in the count, so that the others keep their names."""
        left_out, hidden = self._convert.left_out, self._table.grid.hidden
        if hidden and self._settings.imports.hidden_rows != "read":
            left_out.update(at for at, number in enumerate(row_numbers) if number in hidden)
        if "enabled" in self._fields:
            disabled = {at for at, is_on in enumerate(self._optional("enabled", _flag, True)) if not is_on}
            self.disabled += len(disabled - left_out)
            left_out |= disabled

    def _check_overflow(self) -> None:
        width = max(self._table.width, self._table.header.headings[-1].index + 1)
        cause = phrase("it has no heading, so a separator inside a value may have shifted the row")
        for at, (_, cells) in enumerate(self._table.records) if self._table.longest_row > width else ():
            if len(cells) > width and (extra := [i for i in range(width, len(cells)) if cells[i] != ""]):
                column = phrase("column %(number)s", number=extra[0] + 1)
                self._convert.complaints[at].append(Complaint(column, cells[extra[0]], cause))

    def _check_names_are_new(self, orders: list[str], numbers: list[str], row_numbers: list[int]) -> None:
        convert, first_row = self._convert, self._first_row
        own = dict(zip(zip(orders, numbers, strict=True), row_numbers, strict=True))
        if len(own) == len(orders) and not (first_row or convert.left_out or convert.complaints):
            self._first_row = own
            return
        column = self._fields["line"].name if "line" in self._fields else term("line")
        for at, name in enumerate(zip(orders, numbers, strict=True)):
            if at in convert.left_out or at in convert.complaints:
                continue
            if name in first_row:
                cause = phrase(
                    "row %(row)s has the same order and line, and each needs a name of its own",
                    row=first_row[name],
                )
                convert.complaints[at].append(Complaint(column, name[1], cause, "twice"))
            else:
                first_row[name] = row_numbers[at]

    def _material_names(self) -> list[Cell]:
        titles: list[Cell] = list(self._table.materials)
        if "material" not in self._fields:
            return titles
        cells = self._cells("material")
        return [cell or title for cell, title in zip(cells, titles, strict=True)] if any(titles) else cells

    def _count(self, cell: Cell, most: int) -> int:
        number = required(self._numbers[cell])
        count = number.value(self._notation.decimal_mark)
        if number.unit or count % 1 or not 1 <= count <= most:
            raise CellError(phrase("it must be a whole number from 1 to %(most)s", most=figure(most)))
        return int(count)

    def _due(self, cell: Cell) -> datetime:
        return instant(read_moment(cell).value(self._notation.date_order), self._settings.zone)

    def _arrival(self, cell: Cell) -> datetime:
        moment = read_moment(cell).value(self._notation.date_order)
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment, time())
        return instant(moment, self._settings.zone)

    def _description(self, field: Column) -> list[str]:
        """Text for labels. It changes no cut, so its length never costs a row."""

        def read(cell: Cell) -> str:
            if why_broken(cell):
                raise CellError
            text = CONTROL_CHARACTER.sub(" ", written(cell)).strip()
            if field in EDGES and (
                flag(text) is False or vocabulary.DIRECTIONS.get(vocabulary.key(text)) == "none"
            ):
                return ""
            self.shortened += len(text) > MAX_TEXT[field]
            return text[: MAX_TEXT[field]].rstrip()

        return self._optional(field, read, "")

    def _edges(self, parts: Parts, follow_sides: bool) -> list[list[str]]:
        """The long edges first."""
        edges = [self._description(edge) for edge in EDGES]
        if follow_sides and self._fields.keys() & EDGES:
            for at, (length, width) in enumerate(zip(parts.lengths, parts.widths, strict=True)):
                if length < width:
                    for long, short in ((edges[0], edges[2]), (edges[1], edges[3])):
                        long[at], short[at] = short[at], long[at]
        return edges


def _lines(*columns: Sequence[object]) -> list[Line]:
    """`map(Line, *columns)` in half the time. A field that is left unset has its class's default."""
    lines = list(map(object.__new__, repeat(Line, len(columns[0]))))
    for field, values in zip(fields(Line), columns, strict=True):
        if field.default is MISSING or values.count(field.default) < len(values):
            deque(map(object.__setattr__, lines, repeat(field.name), values), maxlen=0)
    return lines


def _text(cell: Cell, longest: int) -> str:
    if isinstance(cell, str) and len(cell) <= longest and cell.isprintable() and cell[:1] not in "#E":
        return cell
    text = written(cell)
    if len(text) > longest or why_broken(cell):
        raise CellError(phrase("it may have at most %(most)s characters", most=longest))
    if not text.isprintable() and CONTROL_CHARACTER.search(text):
        raise CellError(phrase("it may not hold a control character"))
    return text


def _name(cell: Cell) -> str:
    if cell == "":
        raise CellError(phrase("every row needs one"))
    return _text(cell, MAX_NAME)


def _line_number(cell: Cell) -> str:
    if "/" in (number := _name(cell)):
        raise CellError(phrase("a line may not hold '/', which parts it from its order in ORDER/LINE"))
    return number


def _flag(cell: Cell) -> bool:
    if (answer := flag(cell)) is None:
        raise CellError(phrase("write yes or no"))
    return answer

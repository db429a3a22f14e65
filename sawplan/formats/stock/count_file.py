"""A stock list as a file: a row for each board, with its material, its size and the sheets on hand.

It is saved in the same ways as an order file, and its headings are known in the same languages.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse, islice

from pydantic import ValidationError

from sawplan.cutting import tenths
from sawplan.formats.orders import OrderFileError, vocabulary
from sawplan.formats.orders.cells import (
    AmbiguousError,
    Cell,
    CellError,
    CellRow,
    Grid,
    is_blank,
    shortened,
    why_broken,
    words,
    written,
)
from sawplan.formats.orders.columns.headings import Certainty, Heading, read_heading
from sawplan.formats.orders.sources.text import decode, text_grids
from sawplan.formats.orders.sources.workbooks import is_workbook, workbook_grids
from sawplan.formats.orders.values.materials import wrong_thickness
from sawplan.formats.orders.values.numbers import (
    MILLIMETRES,
    Number,
    judge_decimal_mark,
    read_number,
    required,
    split_size,
)
from sawplan.formats.stock.counts import MAX_COUNTS, StockCount
from sawplan.settings import Column, DecimalMark, Settings, Unit
from sawplan.wording import figure, phrase, term

_NO_LIST = phrase("no stock list was found; it needs the headings material, length, width and quantity.")
_TITLE_ROWS = 50
_FIELDS: tuple[Column, ...] = ("material", "length", "width", "size", "thickness", "quantity")
_OF_PARTS: tuple[Column, ...] = ("order", "due", "edge_1")
_OF_STOCK = vocabulary.STOCK | vocabulary.BOARDS | {"in", "on", "em", "en", "im", "auf", "counted", "count"}


@dataclass(frozen=True)
class CountedRow:
    """It has a `count`, or else the `reason` why not."""

    number: int
    sheet: str
    count: StockCount | None = None
    reason: str = ""


@dataclass(frozen=True)
class _Table:
    grid: Grid
    headings: Sequence[Heading]


def read_counts(
    data: bytes,
    name: str,
    settings: Settings,
    *,
    sheet: str | None = None,
    columns: Mapping[str, Column] | None = None,
    unit: Unit | None = None,
    decimal_mark: DecimalMark | None = None,
) -> list[CountedRow]:
    """The rows of a CSV, TSV, JSON, xlsx, xls or ods file. One that cannot be trusted raises an error."""
    own = settings.imports.overridden({"columns": columns, "unit": unit, "decimal_mark": decimal_mark})
    try:
        grids = workbook_grids(data) if is_workbook(data) else text_grids(decode(data, own.encoding)[0])
        tables = _chosen([table for grid in grids if (table := _table(grid, own.columns))], sheet)
        return [row for table in tables for row in _rows(table, settings.model_copy(update={"imports": own}))]
    except OrderFileError as error:
        error.file = name
        raise


def _table(grid: Grid, asked: Mapping[str, Column]) -> _Table | None:
    """Under the first row that names a material and a quantity."""
    for record in islice(grid.records, _TITLE_ROWS):
        headings = [_heading(written(cell), index, asked) for index, cell in enumerate(record.cells)]
        if {"material", "quantity"} <= {heading.field for heading in headings}:
            return _Table(grid, headings)
    return None


def _heading(text: str, index: int, asked: Mapping[str, Column]) -> Heading:
    """To a list of parts, `Sheet length` and `In stock` are beside the point. Here they are the point."""
    heading, found = replace(read_heading(text), index=index), words(text[:200])
    for key, field in asked.items():
        if key == str(index + 1) or (found and words(key) == found):
            return replace(heading, field=field, certainty=Certainty.ASKED)
    rest = [word for word in found if word not in _OF_STOCK]
    if rest == found:
        return heading
    if rest:
        plain = read_heading(" ".join(rest))
        return replace(heading, field=plain.field, certainty=plain.certainty)
    if heading.has(vocabulary.STOCK | {"counted", "count"}):
        return replace(heading, field="quantity", certainty=Certainty.KNOWN)
    several = found[-1].endswith(("s", "n"))  # Boards is a count, and Board a name.
    return replace(heading, field="quantity" if several else "material", certainty=Certainty.LOOSE)


def _chosen(tables: list[_Table], sheet: str | None) -> list[_Table]:
    """A workbook's sheets that are named for stock, or else the only one that could be it."""
    names = [table.grid.sheet for table in tables]
    if sheet is not None and any(names):
        tables = [table for table in tables if words(table.grid.sheet) == words(sheet)]
    elif named := [table for table in tables if vocabulary.says_stock(table.grid.sheet)]:
        return named
    elif len(tables) > 1 and all(names):
        raise OrderFileError(
            phrase("each of %(codes)s could be the stock list; name the sheet.", codes=", ".join(names))
        )
    if not tables:
        raise OrderFileError(_NO_LIST)
    return tables[:1]


def _columns(headings: Sequence[Heading]) -> dict[Column, Heading]:
    sure = [heading for heading in headings if heading.certainty >= Certainty.LOOSE]
    if part := next((h for h in sure if h.field in _OF_PARTS and h.certainty >= Certainty.KNOWN), None):
        raise OrderFileError(
            phrase("it has a column '%(title)s', so it is a list of parts and not of stock.", title=part.text)
        )
    chosen: dict[Column, Heading] = {}
    for field in _FIELDS:
        rivals = [heading for heading in sure if heading.field == field]
        for level in (Certainty.ASKED, Certainty.INFERRED):
            rivals = [heading for heading in rivals if heading.certainty >= level] or rivals
        if len(rivals) > 1:
            first, second = (heading.text for heading in rivals[:2])
            raise OrderFileError(
                phrase(
                    "columns '%(first)s' and '%(second)s' could both be the %(field)s; keep one, or name it.",
                    first=first,
                    second=second,
                    field=term(field),
                )
            )
        chosen |= dict.fromkeys([field], rivals[0]) if rivals else {}
    sides = chosen.keys() & {"length", "width"}
    sized = any(heading.field in ("length", "width", "height", "depth", "size") for heading in headings)
    if not {"material", "quantity"} <= chosen.keys() or (sized and len(sides) < 2 and "size" not in chosen):
        raise OrderFileError(_NO_LIST)
    return chosen


def _rows(table: _Table, settings: Settings) -> Iterator[CountedRow]:
    columns = _columns(table.headings)
    records = list(islice(filterfalse(_is_total, table.grid.records), MAX_COUNTS + 1))
    if len(records) > MAX_COUNTS:
        raise OrderFileError(
            phrase("it has more than %(most)s rows; split it into smaller files.", most=figure(MAX_COUNTS))
        )
    reader = _CountReader(columns, records, settings)
    for record in records:
        row = CountedRow(record.number, table.grid.sheet)
        try:
            yield replace(row, count=reader.count(record))
        except CellError as fault:
            yield replace(row, reason=str(fault))


def _is_total(record: CellRow) -> bool:
    first = words(written(record.filled[0])[:200]) if record.filled else ["total"]
    return bool(first) and set(first) <= vocabulary.TOTALS


class _CountReader:
    def __init__(
        self, columns: Mapping[Column, Heading], records: Sequence[CellRow], settings: Settings
    ) -> None:
        self._columns, self._settings, self._mark = columns, settings, settings.imports.decimal_mark
        if self._mark == "auto":
            numbers: dict[Unit | None, list[Number]] = {}
            for field in columns.keys() - {"material", "size"}:
                cells = (read_number(record.cell(columns[field].index)) for record in records)
                numbers.setdefault(self._unit(field), []).extend(filter(None, cells))
            self._mark = judge_decimal_mark(numbers)

    def count(self, record: CellRow) -> StockCount:
        cells = {field: record.cell(heading.index) for field, heading in self._columns.items()}
        code = self._material(cells)
        if "length" in cells and "width" in cells:
            length, width = (self._number(side, cells[side]) for side in ("length", "width"))
        elif "size" in cells and (sides := split_size(cells["size"])):
            length, width = (self._number("size", side) for side in sides[:2])
        elif "size" not in cells and len(boards := self._settings.materials[code].boards) == 1:
            length, width = boards[0].length, boards[0].width
        else:
            raise CellError(phrase("the size is missing; give the length and the width."))
        quantity = self._number("quantity", cells["quantity"])
        try:
            return StockCount.model_validate(
                {"material": code, "length": length, "width": width, "quantity": quantity}
            )
        except ValidationError as error:
            field: Column = "quantity" if error.errors()[0]["loc"] == ("quantity",) else "size"
            shown = cells["quantity"] if field == "quantity" else f"{length:g} x {width:g}"
            raise _bad(field, shown, phrase("no stock can be that")) from None

    def _material(self, cells: Mapping[Column, Cell]) -> str:
        """A thickness may complete its name, as in MDF and 18, and must agree with it."""
        settings, name, given = self._settings, written(cells["material"]), cells.get("thickness", "")
        thickness = None if is_blank(given) else self._number("thickness", given)
        names = [name] if thickness is None else [f"{name} {thickness:g}", f"{name}-{thickness:g}", name]
        if not (code := next(filter(None, map(settings.material_code, names)), None)):
            cause = phrase(
                "that material is unknown; the settings have %(codes)s", codes=", ".join(settings.materials)
            )
            raise _bad("material", name, cause)
        if thickness is not None and tenths(thickness) != tenths(own := settings.materials[code].thickness):
            raise _bad("thickness", given, str(wrong_thickness(code, own)))
        return code

    def _number(self, field: Column, cell: Cell) -> float:
        """A size is in millimetres."""
        try:
            if broken := why_broken(cell):
                raise CellError(broken)
            number = required(read_number(cell))
            value, unit = number.value(self._mark), self._unit(field)
        except AmbiguousError as doubt:
            raise _bad(field, cell, doubt.remedy) from None
        except CellError as fault:
            raise _bad(field, cell, str(fault)) from None
        return value if unit is None else round(value * MILLIMETRES[number.unit or unit], 1)

    def _unit(self, field: Column) -> Unit | None:
        stated = self._settings.imports.unit
        if field == "quantity":
            return None
        return self._columns[field].unit or ("mm" if stated == "auto" or field == "thickness" else stated)


def _bad(field: Column, cell: Cell, cause: str) -> CellError:
    if is_blank(cell):
        return CellError(phrase("%(column)s is empty; %(cause)s.", column=term(field), cause=cause))
    value = repr(shortened(cell))
    return CellError(
        phrase("%(column)s is %(value)s; %(cause)s.", column=term(field), value=value, cause=cause)
    )

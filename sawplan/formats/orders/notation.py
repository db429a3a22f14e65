"""How a table writes its numbers and dates, judged over all of its rows unless the user has said."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, Memo, written
from sawplan.formats.orders.columns.choice import Columns
from sawplan.formats.orders.columns.headings import Heading
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.order_file import Doubt, OrderFileError
from sawplan.formats.orders.values.dates import judge_date_order
from sawplan.formats.orders.values.materials import Catalogue
from sawplan.formats.orders.values.numbers import Number, Numbers, judge_decimal_mark, split_size
from sawplan.settings import DateOrder, DecimalMark, ImportSettings, Unit
from sawplan.wording import figure, phrase

_SAMPLE = 1000
_SMALL = 100
_THIN = 2.5
"""A thickness below this, such as 1.8 or 0.75, is seldom in millimetres."""
_LONGEST_IN_CM = 300
_USUAL_DEPTH_IN_CM = 62
"""Few of a cabinet's parts are wider than this, and few parts of any kind are narrower in millimetres."""


@dataclass(frozen=True)
class SizeColumn:
    heading: Heading
    cells: list[Cell]
    units: list[Unit | None] | None
    """Each row's, where a column gives them and the heading gives none."""
    unit: Unit | None
    """What the headings or a title state."""

    def by_unit(self) -> dict[Unit | None, set[Cell]]:
        """Its different cells, under the unit that is stated outside them."""
        if not self.units:
            return {self.unit: set(self.cells)}
        cells: dict[Unit | None, set[Cell]] = defaultdict(set)
        for cell, unit in zip(self.cells, self.units, strict=True):
            cells[unit or self.unit].add(cell)
        return cells


@dataclass(frozen=True)
class FileNotation:
    sizes: list[SizeColumn]
    decimal_mark: DecimalMark
    date_order: DateOrder
    unit: Unit
    """Of the sizes whose unit is stated nowhere."""
    units: set[Unit]
    """All that are in use."""
    is_unit_assumed: bool


def judge_notation(
    table: PartsTable, columns: Columns, numbers: Numbers, settings: ImportSettings, catalogue: Catalogue
) -> FileNotation:
    size_columns = _size_columns(table, columns)
    cells: dict[Unit | None, set[Cell]] = defaultdict(set)
    for column in size_columns:
        for outer, found in column.by_unit().items():
            cells[outer] |= found
    sizes = {outer: list(filter(None, map(numbers.__getitem__, found))) for outer, found in cells.items()}
    bare = [number for number in sizes.get(None, ()) if not number.unit]
    stated = {unit for outer, found in sizes.items() for unit in {n.unit or outer for n in found} if unit}
    unit = settings.unit
    if unit == "auto":
        unit = "in" if any(number.is_fraction for number in bare) else "mm"

    def values(*fields: str) -> Iterator[Cell]:
        return (
            cell for field, h in columns.fields.items() if field in fields for cell in table.values[h.index]
        )

    mark, order = settings.decimal_mark, settings.date_order
    if mark == "auto":
        sizes[unit] = sizes.get(unit, []) + sizes.pop(None, [])
        mark = judge_decimal_mark(
            sizes | {None: list(filter(None, map(numbers.__getitem__, values("quantity"))))}
        )
    if order == "auto":
        order = judge_date_order(values("due", "arrives"))
    is_assumed = settings.unit == "auto"
    if is_assumed and unit == "mm" and bare and "mm" not in stated:
        thicknesses = [number.roughly for number in map(numbers.__getitem__, values("thickness")) if number]
        is_thin = bool(thicknesses) and all(t < _THIN and not catalogue.has_thickness(t) for t in thicknesses)
        _refuse_small(size_columns, bare, numbers, mark, catalogue, is_thin)
    return FileNotation(size_columns, mark, order, unit, stated | ({unit} if bare else set()), is_assumed)


def _size_columns(table: PartsTable, columns: Columns) -> list[SizeColumn]:
    """The nearest unit wins: the cell's, its heading's, its row's, another size's, a title's."""
    sides, row_units = columns.sides, None
    if heading := columns.fields.get("unit"):
        unit_of: Memo[Cell, Unit | None] = Memo(
            lambda cell: vocabulary.UNITS.get(vocabulary.key(written(cell)))
        )
        row_units = list(map(unit_of.__getitem__, table.column(heading.index)))
    shared = sides[0].unit or sides[1].unit or table.unit
    found = []
    for side in sides:
        cells = table.column(side.index)
        if "size" in columns.fields:
            cells = list(map(Memo(lambda cell, side=side: _piece(cell, side, sides)).__getitem__, cells))  # type: ignore[misc]
        found.append(SizeColumn(side, cells, None if side.unit else row_units, side.unit or shared))
    return found if any(cell != "" for cell in found[-1].cells) else found[: max(2, len(found) - 1)]


def _piece(cell: Cell, side: Heading, sides: list[Heading]) -> Cell:
    pieces = split_size(cell)
    if len(pieces) == 2:
        pieces.insert(sides[-1].piece, "")
    return pieces[side.piece] if pieces else ""


def _refuse_small(
    sizes: list[SizeColumn],
    bare: list[Number],
    numbers: Numbers,
    mark: DecimalMark,
    catalogue: Catalogue,
    is_thin: bool,
) -> None:
    """Sizes that are tiny in millimetres, and would all fit the boards in a larger unit, are in doubt."""

    def amount(number: Number) -> float:
        return {"point": number.point, "comma": number.comma}.get(mark) or number.roughly

    fits_in_cm = min(_LONGEST_IN_CM, max(map(max, catalogue.boards)) / 10)
    if any(amount(number) > fits_in_cm for number in bare):
        return
    longest = max(map(amount, bare))
    rows = zip(*(column.cells[:_SAMPLE] for column in sizes), strict=True)
    ascending = (sorted(amount(number) for cell in row if (number := numbers[cell])) for row in rows)
    widths = [row[-2] for row in ascending if len(row) > 1]
    narrow = _SMALL if any(amount(number) % 1 for number in bare) else _USUAL_DEPTH_IN_CM
    if widths and longest > 0 and (is_thin or longest <= _SMALL or median(widths) <= narrow):
        cause = phrase(
            "its sizes have no unit, and the longest is %(longest)s, which is very small in millimetres",
            longest=figure(longest, "g"),
        )
        raise OrderFileError(Doubt(cause, phrase("say which unit it is with --unit m, cm, in or mm"), "unit"))

"""What each row says to cut: its material, its two sides and its grain. Each can depend on the others."""

import weakref
from collections.abc import Callable, Sequence
from functools import partial
from operator import ge
from typing import NamedTuple

from sawplan.cutting import Grain, Tenths, tenths
from sawplan.formats.order_line import MAX_SIZE
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, CellError, Memo, is_blank, why_broken, written
from sawplan.formats.orders.columns.choice import Columns
from sawplan.formats.orders.columns.headings import TURNING, Heading
from sawplan.formats.orders.converter import Converter
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.notation import FileNotation, SizeColumn
from sawplan.formats.orders.values.grain import GrainColumn, grain_of, may_turn
from sawplan.formats.orders.values.materials import (
    UNNAMED,
    Catalogue,
    OpenCatalogue,
    ThicknessError,
    only_thickness,
)
from sawplan.formats.orders.values.numbers import MILLIMETRES, Numbers, required, split_size
from sawplan.formats.orders.vocabulary import Direction
from sawplan.settings import Unit
from sawplan.wording import figure, phrase, term

_TOLERANCE = 0.25
_TOLERANCE_IN_INCHES = 0.5
"""In millimetres. A quarter of an inch is sold as 6 mm."""
_LEAST_SIDE, _LEAST_LENGTH = tenths(5), tenths(10)
"""Below these, a size with no unit is taken for a slip."""
_LARGEST = tenths(MAX_SIZE)

Thickness = tuple[float, ...]
"""Each way to read it, in millimetres."""


class Shape(NamedTuple):
    material: str
    length: Tenths
    width: Tenths
    places: tuple[int, int]
    """Which of the size columns gave the two."""

    @classmethod
    def of(cls, material: str, sides: dict[int, Tenths]) -> "Shape":
        (first, length), (second, width) = sides.items()
        return cls(material, length, width, (first, second))


_NO_SHAPE = Shape("", 0, 0, (0, 1))


class Parts(NamedTuple):
    materials: list[str]
    lengths: list[Tenths]
    widths: list[Tenths]
    grains: list[Grain]


class PartReader:
    def __init__(
        self,
        table: PartsTable,
        columns: Columns,
        notation: FileNotation,
        numbers: Numbers,
        catalogue: Catalogue,
        convert: Converter,
    ) -> None:
        self._table, self._fields, self._notation = table, columns.fields, notation
        self._numbers, self._catalogue, self._convert = numbers, catalogue, convert
        self._sides = [column.heading for column in notation.sizes]
        self._scales = {MILLIMETRES[unit] for unit in notation.units}
        self._tolerance = _TOLERANCE_IN_INCHES if notation.units & {"in", "ft"} else _TOLERANCE
        heading = self._fields.get("material")
        self._material_column = heading.name if heading else term("material")

    def read(self, names: list[Cell], stand_in: str) -> Parts:
        """`names` are the materials as written. `stand_in` is for those that are empty or a thickness."""
        self._stand_in, self._picks = stand_in, Memo(partial(PartReader._try_pick, weakref.proxy(self)))
        self._needs_name = stand_in == UNNAMED and isinstance(self._catalogue, OpenCatalogue) and any(names)
        thickness = self._fields.get("thickness")
        if len(self._sides) == 2 and not thickness:
            materials = self._convert.column(self._material_column, names, self._pick, "")
            lengths, widths = self._sizes()
            pairs: Sequence[tuple[int, int]] = [(0, 1)] * len(names)
        else:
            shapes = self._by_thickness(names)
            materials, pairs = [shape.material for shape in shapes], [shape.places for shape in shapes]
            lengths, widths = [shape.length for shape in shapes], [shape.width for shape in shapes]
        self._check_for_slips(lengths, widths, pairs)
        return Parts(materials, lengths, widths, self._grains(lengths, widths, pairs))

    def _pick(self, name: Cell, thickness: Thickness = ()) -> str:
        text = written(name)
        if why_broken(name):
            raise CellError(text)
        if self._needs_name and not text:
            raise CellError(phrase("name one here or with --material"))
        if not self._catalogue.knows(text) and (alone := only_thickness(text)):
            text, thickness = "", thickness or (alone,)
        return self._catalogue.pick(text or self._stand_in, thickness, self._tolerance)

    def _sizes(self) -> list[list[Tenths]]:
        if whole := self._fields.get("size"):
            self._convert.column(whole.name, self._table.column(whole.index), _check_whole_size, None)
        return [
            self._side(column, is_optional=bool(whole) or len(self._sides) > 2)
            for column in self._notation.sizes
        ]

    def _side(self, column: SizeColumn, is_optional: bool) -> list[Tenths]:
        """0 where there is none."""
        mark, default = self._notation.decimal_mark, column.unit or self._notation.unit

        def size(cell: Cell, unit: Unit | None = None) -> Tenths:
            if is_optional and is_blank(cell):
                return 0
            number = required(self._numbers[cell])
            found = round(number.value(mark) * MILLIMETRES[number.unit or unit or default] * 10)
            if not (0 < found <= _LARGEST or (is_optional and found == 0)):
                raise CellError(phrase("a size must be from 0.1 to %(most)s mm", most=figure(MAX_SIZE)))
            return found

        name = column.heading.name
        if column.units is None:
            return self._convert.column(name, column.cells, size, 0)
        keys = list(zip(column.cells, column.units, strict=True))
        return self._convert.column(name, keys, lambda key: size(*key), 0)

    def _by_thickness(self, names: list[Cell]) -> list[Shape]:
        stated: list[Thickness] = [()] * len(names)
        if heading := self._fields.get("thickness"):
            stated = self._convert.column(
                heading.name, self._table.column(heading.index), self._thickness, ()
            )
        rows = zip(names, stated, zip(*self._sizes(), strict=True), strict=True)
        return [self._shape(at, *row) or _NO_SHAPE for at, row in enumerate(rows)]

    def _shape(self, at: int, name: Cell, stated: Thickness, sizes: tuple[Tenths, ...]) -> Shape | None:
        """Of a row's three sizes, the one that is the material's thickness is no side."""
        sides = {place: size for place, size in enumerate(sizes) if size}
        if len(sides) < 2:
            if at not in self._convert.complaints:
                self._blame_size(at, sizes.index(0), CellError(phrase("a number belongs here")))
            return None
        picked = self._picks[name, stated] if stated or len(sides) == 2 else None
        if len(sides) == 2 and isinstance(picked, str):
            return Shape.of(picked, sides)
        thinnest_first = sorted(sides, key=lambda place: (sides[place], -place))
        if len(sides) == 2 and isinstance(picked, ThicknessError) and stated:
            # A model's axes may put the thickness under Width, and the width under Thickness.
            place, other = thinnest_first[0], tenths(stated[0])
            if sides[place] < other and isinstance(
                found := self._picks[name, self._readings(sides[place])], str
            ):
                return Shape.of(found, sides | {place: other})
        if not isinstance(picked, CellError):
            for place in thinnest_first if len(sides) == 3 else ():
                found = self._picks[name, self._readings(sides[place])]
                if isinstance(found, str) and picked in (None, found):
                    return Shape.of(found, {own: size for own, size in sides.items() if own != place})
            picked = self._picks[name, self._readings(sides[thinnest_first[0]])]
            if isinstance(picked, str | ThicknessError):
                cause = phrase("of three sizes, one must be the material's thickness")
                self._blame_size(at, thinnest_first[0], ThicknessError(cause))
                return None
        if stated and isinstance(picked, ThicknessError):
            heading = self._fields["thickness"]
            self._convert.complain(at, heading.name, self._table.records[at].cell(heading.index), picked)
        else:
            self._convert.complain(at, self._material_column, name, picked)
        return None

    def _try_pick(self, key: tuple[Cell, Thickness]) -> str | CellError:
        try:
            return self._pick(*key)
        except CellError as error:
            return error.with_traceback(None)

    def _thickness(self, cell: Cell) -> Thickness:
        """A list in centimetres or inches often has its thickness in millimetres all the same."""
        if is_blank(cell):
            return ()
        number = required(self._numbers[cell])
        unit = number.unit or self._fields["thickness"].unit or ("in" if number.is_fraction else None)
        if unit == "in":
            self._tolerance = _TOLERANCE_IN_INCHES
        scales = [MILLIMETRES[unit]] if unit else [*sorted(self._scales, reverse=True), 1]
        return tuple(dict.fromkeys(value * scale for scale in scales for value in number.readings if value))

    def _readings(self, size: Tenths) -> Thickness:
        return tuple(dict.fromkeys(size / 10 / scale for scale in (1, *self._scales)))

    def _check_for_slips(
        self, lengths: list[Tenths], widths: list[Tenths], pairs: Sequence[tuple[int, int]]
    ) -> None:
        """A row in metres among rows in millimetres."""
        notation = self._notation
        if (
            not notation.is_unit_assumed
            or notation.unit != "mm"
            or min(filter(None, lengths + widths), default=_LARGEST) >= _LEAST_LENGTH
        ):
            return
        for at, (length, width, pair) in enumerate(zip(lengths, widths, pairs, strict=True)):
            if at not in self._convert.complaints and (
                min(length, width) < _LEAST_SIDE or max(length, width) < _LEAST_LENGTH
            ):
                column = notation.sizes[pair[width < length]]
                number = self._numbers[column.cells[at]]
                if number and not (number.unit or column.unit or (column.units and column.units[at])):
                    cause = phrase(
                        "that is too small for millimetres; write its unit, as in 0.72 m, or give --unit"
                    )
                    self._blame_size(at, pair[width < length], CellError(cause))

    def _grains(
        self, lengths: list[Tenths], widths: list[Tenths], pairs: Sequence[tuple[int, int]]
    ) -> list[Grain]:
        """A column of grain has the first word, and then each column that may forbid turning."""
        grains: list[Grain] = ["none"] * len(pairs)
        rules = [self._fields[field] for field in TURNING if field in self._fields]
        marked = [side for side in self._sides if side.is_along_grain]
        if not rules and len(marked) != 1:
            return grains
        shapes = list(zip(pairs, map(ge, lengths, widths), strict=True))
        for heading in rules or marked:
            keys = list(zip(self._table.column(heading.index), grains, shapes, strict=True))
            read = partial(self._grain, self._direction_reader(heading))
            grains = self._convert.column(heading.name, keys, read, "none")
        return grains

    def _grain(
        self, direction: Callable[[Cell], Direction], key: tuple[Cell, Grain, tuple[tuple[int, int], bool]]
    ) -> Grain:
        cell, before, ((first, second), is_oblong) = key
        said = direction(cell)
        if before != "none":
            return before
        return grain_of(said, self._sides[first], self._sides[second], is_oblong)

    def _direction_reader(self, heading: Heading) -> Callable[[Cell], Direction]:
        values = self._table.values[heading.index]
        if heading.field == "grain":
            return GrainColumn(heading, values, self._sides).direction
        if heading.field not in TURNING:
            return lambda _: "along"
        # Where the parts that may turn are ticked, the others may not.
        is_ticked = heading.field == "can_rotate" and values and vocabulary.TICKS.issuperset(values)
        return lambda cell: (
            "along" if (is_ticked and is_blank(cell)) or not may_turn(cell, heading) else "none"
        )

    def _blame_size(self, at: int, place: int, error: CellError) -> None:
        column = self._notation.sizes[place]
        self._convert.complain(at, column.heading.name, column.cells[at], error)


def _check_whole_size(cell: Cell) -> None:
    if not split_size(cell):
        raise CellError(phrase("write a size like 720 x 560"))

"""Columns that no heading gave a field, but whose values look as if they bear on the cut."""

import re
from collections.abc import Iterator
from itertools import pairwise

from sawplan.formats.orders import vocabulary as v
from sawplan.formats.orders.cells import Cell, is_blank, why_broken, words, written
from sawplan.formats.orders.columns.headings import SIDES, TURNING, Heading
from sawplan.formats.orders.layout.sections import Section
from sawplan.formats.orders.layout.stock import is_whole_boards
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.limits import MAX_HEADINGS
from sawplan.formats.orders.order_file import Doubt
from sawplan.formats.orders.values.grain import direction_in, flag
from sawplan.formats.orders.values.materials import (
    THICKEST,
    Catalogue,
    OpenCatalogue,
    looks_like_material,
    thickness_in,
)
from sawplan.formats.orders.values.numbers import Number, Numbers, split_size
from sawplan.settings import Column
from sawplan.wording import phrase, term

_SAMPLE = 500
_USUAL_THICKNESSES = {2.5, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 19, 22, 25, 28, 30, 38}
_TELLING_THICKNESSES = {15, 16, 18, 19, 22, 25}
_MOST_USUAL_COUNT = 12
_COUNT_IN_TEXT = re.compile(
    r"^[2-9][0-9]? ?[x\xd7] +\D|\D [x\xd7] ?[2-9][0-9]?$|\b[0-9]+ ?(pcs|off|stk|uds|un)\b", re.IGNORECASE
)
_GRAIN_LETTERS = ({"L", "W"}, {"L", "Q"}, {"L", "T"}, {"H", "V"})
_NEAR = 0.06
"""A cutting size differs from the finished one by its edges or oversize: by less than this share."""


class Suspects:
    def __init__(
        self,
        table: PartsTable,
        fields: dict[Column, Heading],
        numbers: Numbers,
        catalogue: Catalogue,
        material: str,
    ) -> None:
        self._table, self._fields, self._numbers, self._catalogue = table, fields, numbers, catalogue
        self._records = table.records[:_SAMPLE]
        column = fields.get("material")
        self._materials = [
            catalogue.code((column and written(record.cell(column.index))) or title or material)
            for record, title in zip(self._records, table.materials, strict=False)
        ]

    def doubts(self, settled: set[int]) -> Iterator[Doubt]:
        headings = {heading.index: heading for heading in self._table.header.headings}
        for index in range(min(self._table.width, MAX_HEADINGS)):
            heading = headings.get(index, Heading("", index=index))
            if index in settled or heading.has(v.EDGES):
                continue
            cells = [record.cell(index) for record in self._records]
            if not (values := [cell for cell in cells if not (is_blank(cell) or why_broken(cell))]):
                continue
            if "quantity" not in self._fields and self._is_for_several(heading, cells):
                cause = phrase(
                    "no column gives the quantity, since '%(column)s' is money", column=heading.name
                )
                yield Doubt(cause, _remedy(heading, "quantity"), "column", (index + 1,))
            elif cause := self._rows_not_to_cut(heading, cells):
                remedy = phrase(
                    "delete them, or if they are parts, give --column '%(title)s=ignore'",
                    title=heading.text or index + 1,
                )
                yield Doubt(cause, remedy, "column", (index + 1,))
            elif field := self._likeness(heading, cells, values):
                yield self.doubt(heading, field, is_missing=field == "quantity" and field not in self._fields)

    @staticmethod
    def doubt(heading: Heading, field: Column, is_missing: bool = False) -> Doubt:
        cause = (
            phrase("no column gives the quantity, but '%(column)s' may", column=heading.name)
            if is_missing
            else phrase(
                "'%(column)s' looks like the %(field)s, which would change the cut",
                column=heading.name,
                field=term(field),
            )
        )
        return Doubt(cause, _remedy(heading, field), "column", (heading.index + 1,))

    def _likeness(self, heading: Heading, cells: list[Cell], values: list[Cell]) -> Column | None:
        numbers = [number for cell in values if (number := self._numbers[cell])]
        is_description = heading.field in ("part", "note") or heading.has(v.NOTES)
        if self._is_material(heading, cells, values, is_description):
            return "material"
        if is_description and self._names_another_thickness(cells):
            return "thickness"
        if 4 * len(numbers) >= 3 * len(values):
            return self._numeric_likeness(heading, cells, numbers, is_description)
        texts = list(dict.fromkeys(map(written, values)))
        if "quantity" not in self._fields and any(_COUNT_IN_TEXT.search(text[:200]) for text in texts):
            return "quantity"
        if "unit" not in self._fields and self._is_unit(texts):
            return "unit"
        if not self._fields.keys() & TURNING and (field := _turning_likeness(texts, is_description)):
            return field
        is_free = not (is_description or heading.is_of_something_else)
        return (
            "size"
            if is_free and all(map(split_size, texts)) and not self._are_sizes_repeated(cells)
            else None
        )

    def _is_material(
        self, heading: Heading, cells: list[Cell], values: list[Cell], is_description: bool
    ) -> bool:
        catalogue, has_column = self._catalogue, "material" in self._fields
        if heading.has(v.MEASURES) or (is_description and has_column):
            return False
        names = [written(cell) for cell in cells]
        if isinstance(catalogue, OpenCatalogue) and heading.has(v.DECORS | v.COLOUR_HEADINGS):
            # With no settings to say otherwise, two decors of one core are two boards.
            cores = (
                [record.cell(self._fields["material"].index) for record in self._records]
                if has_column
                else self._table.materials
            )
            decors = {(core, name.casefold()) for core, name in zip(cores, names, strict=False) if name}
            return len(decors) > len({core for core, _ in decors})
        if not has_column:
            names = [catalogue.mentioned_in(name) or name for name in names]
        known = [
            (name, own) for name, own in zip(names, self._materials, strict=True) if catalogue.knows(name)
        ]
        if known:
            return any(own is None or not catalogue.may_mean(name, own) for name, own in known)
        if has_column or is_description or all(self._table.materials):
            return False
        if heading.has(v.DECORS):
            return len(set(values)) > 1
        # A colour alone may be paint.
        alike = sum(
            looks_like_material(name) and not v.COLOURS.issuperset(words(name[:200])) for name in names
        )
        return 2 * alike > len(values) and (not heading.has(v.ASSEMBLIES) or all(map(thickness_in, names)))

    def _names_another_thickness(self, cells: list[Cell]) -> bool:
        """As Back 6mm does, in a list that is to be cut from one material of 18."""
        catalogue = self._catalogue
        if self._fields.keys() & {"material", "thickness"}:
            return False
        return any(
            catalogue.has_thickness(stated) and catalogue.thicknesses[code] != stated
            for text, code in zip(map(written, cells), self._materials, strict=True)
            if code and "mm" in text.lower() and (v.EDGES | v.MEASURES).isdisjoint(words(text[:200]))
            for stated in filter(None, [thickness_in(text[:200])])
        )

    def _is_unit(self, texts: list[str]) -> bool:
        """A column of nothing but mm changes nothing, and one of M may be anything."""
        units = {v.UNITS.get(v.key(text)) if len(text) > 1 else None for text in texts}
        is_stated = all(heading.unit for field, heading in self._fields.items() if field in (*SIDES, "size"))
        return None not in units and units != {"mm"} and not is_stated

    def _rows_not_to_cut(self, heading: Heading, cells: list[Cell]) -> str:
        keys = {
            cell: v.key(cell) for cell in dict.fromkeys(cells) if isinstance(cell, str) and len(cell) < 30
        }
        if self._marks_stock(cells, {c for c, key in keys.items() if v.says_stock(c) or key in v.BOARDS}):
            return phrase("'%(column)s' marks some rows as stock, which is not cut", column=heading.name)
        for cell, key in keys.items():
            is_example = key in v.EXAMPLES and cell == cells[0] and cells.count(cell) < len(cells)
            if is_example or key in v.CANCELLED:
                return phrase(
                    "'%(column)s' marks some rows as '%(value)s', which may not be meant for cutting",
                    column=heading.name,
                    value=cell,
                )
        return ""

    def _marks_stock(self, cells: list[Cell], marks: set[str]) -> bool:
        marked = [record for record, cell in zip(self._records, cells, strict=True) if cell in marks]
        section = Section(self._table.header, records=marked)
        return len(marked) < len(cells) and is_whole_boards(section, self._catalogue)

    def _numeric_likeness(
        self, heading: Heading, cells: list[Cell], numbers: list[Number], is_description: bool
    ) -> Column | None:
        amounts = [number.roughly for number in numbers]
        # A Total, or a Stock, may be one of parts.
        is_other = heading.field == "line" or heading.has(v.MEASURES | v.ASSEMBLIES | v.IDENTIFIERS)
        if any(number.is_count for number in numbers) and not (is_other or heading.is_of_board):
            return None if self._repeats("quantity", cells) else "quantity"
        is_unknown = not (
            is_other or is_description or heading.is_of_something_else or heading.has(v.NUMBERING)
        )
        if is_unknown and heading.field != "order":
            if "thickness" not in self._fields and self._is_thickness(amounts):
                if self._thickness_differs(cells):
                    return "thickness"
                if "quantity" in self._fields or min(amounts) > _MOST_USUAL_COUNT:
                    return None
            elif self._is_other_size(cells, numbers):
                return "length"
            elif max(amounts) > THICKEST and (
                heading.words in (("d",), ("t",)) or self._has_thickness_for_a_side()
            ):
                return "depth"
        is_part_number = heading.has(v.PART_WORDS) and (heading.has(v.NUMBERING) or "#" in heading.text)
        if "quantity" in self._fields or is_other or is_part_number:
            return None
        are_counts = all(number.roughly % 1 == 0 and not number.unit for number in numbers)
        return "quantity" if are_counts and max(amounts) > 1 and not _is_numbering(heading, amounts) else None

    def _is_thickness(self, amounts: list[float]) -> bool:
        distinct, stocked = set(amounts), set(self._catalogue.thicknesses.values())
        is_telling = distinct <= stocked or any(t in _TELLING_THICKNESSES or t % 1 for t in distinct)
        are_possible = len(distinct) <= 5 and distinct <= stocked | _USUAL_THICKNESSES
        return are_possible and is_telling and not _is_counting(amounts, 3)

    def _has_thickness_for_a_side(self) -> bool:
        """Then the part's true side stands in another column."""
        sides = [heading.index for field, heading in self._fields.items() if field in SIDES]
        return len(sides) == 2 and any(
            (number := self._numbers[record.cell(index)])
            and number.roughly == self._catalogue.thicknesses.get(code or "")
            for record, code in zip(self._records, self._materials, strict=True)
            for index in sides
        )

    def _thickness_differs(self, cells: list[Cell]) -> bool:
        given = zip(map(self._numbers.__getitem__, cells), self._materials, strict=False)
        return any(
            number and self._catalogue.thicknesses.get(code or "") != number.roughly for number, code in given
        )

    def _is_other_size(self, cells: list[Cell], numbers: list[Number]) -> bool:
        if any(self._repeats(side, cells) for side in SIDES):
            return False
        return all(number.unit and number.roughly > 5 for number in numbers) or any(
            all(abs(other - own) <= _NEAR * own and own > 20 for own, other in self._beside(side, cells))
            for side in SIDES
            if self._beside(side, cells)
        )

    def _beside(self, field: Column, cells: list[Cell]) -> list[tuple[float, float]]:
        return self._pairs(self._fields[field], cells) if field in self._fields else []

    def _pairs(self, heading: Heading, cells: list[Cell]) -> list[tuple[float, float]]:
        """That column's value and the cell's, on each row that has both."""
        own = [self._numbers[record.cell(heading.index)] for record in self._records]
        pairs = zip(own, map(self._numbers.__getitem__, cells), strict=False)
        return [(one.roughly, other.roughly) for one, other in pairs if one and other]

    def _repeats(self, field: Column, cells: list[Cell]) -> bool:
        pairs = self._beside(field, cells)
        return bool(pairs) and all(own == other for own, other in pairs)

    def _are_sizes_repeated(self, cells: list[Cell]) -> bool:
        pieces = [[*split_size(cell), "", ""] for cell in cells]
        return all(
            any(self._repeats(side, [piece[at] for piece in pieces]) for side in SIDES) for at in (0, 1)
        )

    def _is_for_several(self, heading: Heading, cells: list[Cell]) -> bool:
        """Whether it is money, and perhaps for more than one part: then a row is not one part."""
        if not heading.has(v.AMOUNTS | v.PRICES):
            return False
        others = (h for h in self._table.header.headings if h.has(v.PRICES) and h.index != heading.index)
        ratios = [
            {round(own / price, 2) for price, own in self._pairs(other, cells) if price} for other in others
        ]
        if heading.has(v.AMOUNTS):
            return {1} not in ratios
        return any(found - {1} and all(ratio >= 1 and ratio % 1 == 0 for ratio in found) for found in ratios)


def _turning_likeness(texts: list[str], is_description: bool) -> Column | None:
    said = {text: direction_in(text) for text in texts if flag(text) is None and not text.isdigit()}
    speaks_of_it = any(
        direction not in (None, "none")
        and {"grain", "can_rotate"} & set(map(v.FIELD_WORDS.get, words(text[:200])))
        for text, direction in said.items()
    )
    directions = set(said.values())
    is_all = (
        None not in directions and directions & {"along", "across", "length", "width"} and not is_description
    )
    is_pair = directions == {"horizontal", "vertical"} or {text.upper() for text in said} in _GRAIN_LETTERS
    return "grain" if speaks_of_it or is_all or (is_pair and not is_description) else None


def _is_counting(amounts: list[float], least: int) -> bool:
    return len(amounts) >= least and {after - before for before, after in pairwise(amounts)} in ({1}, {10})


def _is_numbering(heading: Heading, amounts: list[float]) -> bool:
    """Whether whole numbers name the rows, and do not count the parts."""
    steps = [after - before for before, after in pairwise(amounts) if after != 1 or before == 1]
    if heading.field == "order":
        return min(amounts) >= 100 or set(steps) <= {0, 1}
    if heading.has(v.NUMBERING) or heading.text == "#" or heading.field == "part":
        is_rising = len(amounts) > 2 and amounts == sorted(set(amounts))
        are_codes = len(set(amounts)) == len(amounts) and min(amounts) >= 100
        return is_rising or are_codes or (set(steps) in ({1}, {10}) and 2 * len(steps) >= len(amounts))
    return min(amounts) >= 10_000 or _is_counting(amounts, 3)


def _remedy(heading: Heading, field: Column) -> str:
    name = heading.text or heading.index + 1
    other = heading.field if heading.field in ("part", "note", "order") else "ignore"
    return phrase(
        "say what it is with --column '%(one)s' or --column '%(other)s'",
        one=f"{name}={field}",
        other=f"{name}={other}",
    )

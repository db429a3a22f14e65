"""A row of headings, and finding the first one in a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, CellRow, written
from sawplan.formats.orders.columns.headings import SIDES, Certainty, Heading, read_heading, without_unit
from sawplan.formats.orders.limits import MAX_HEADINGS
from sawplan.formats.orders.values.numbers import read_number, split_size
from sawplan.formats.orders.vocabulary import key
from sawplan.settings import Column

_NEXT_ROWS = 5


@dataclass(frozen=True)
class Asked:
    """The user's own word on the columns."""

    by_heading: Mapping[str, Column]
    by_index: Mapping[int, Column]

    @classmethod
    def of(cls, columns: Mapping[str, Column]) -> "Asked":
        numbers = {name: name.removeprefix("#") for name in columns}
        numbered = {name: int(n) for name, n in numbers.items() if n.isascii() and n.isdigit() and len(n) < 6}
        return cls(
            {
                key(name) or name: field
                for name, field in columns.items()
                if name[:1] != "#" or name not in numbered
            },
            {number - 1: columns[name] for name, number in numbered.items() if 0 < number <= MAX_HEADINGS},
        )

    def field_of(self, text: str) -> Column | None:
        return self.by_heading.get(key(text) or text) or self.by_heading.get(key(without_unit(text[:200])[0]))


@dataclass(frozen=True)
class Header:
    record: CellRow
    """Without cells where the file has no headings."""
    headings: tuple[Heading, ...]

    @classmethod
    def of(cls, record: CellRow, asked: Asked) -> "Header":
        filled = ((index, written(cell)) for index, cell in enumerate(record.cells) if cell != "")
        texts = dict(islice(filled, MAX_HEADINGS))
        headings = _paired({index: replace(read_heading(text), index=index) for index, text in texts.items()})
        # A number is a column's place, unless a column is headed by it.
        chosen = {
            index: field
            for index, field in asked.by_index.items()
            if not (str(index + 1) in texts.values() and str(index + 1) in asked.by_heading)
        }
        chosen = {index: field for index, text in texts.items() if (field := asked.field_of(text))} | chosen
        for index, field in chosen.items():
            heading = headings.get(index, Heading("", index=index))
            headings[index] = replace(heading, field=field, certainty=Certainty.ASKED)
        return cls(record, tuple(heading for _, heading in sorted(headings.items())))

    @cached_property
    def sizes(self) -> list[Heading]:
        """The likeliest to hold a part's size, or none if they cannot give both of its sides."""
        for least in (Certainty.INFERRED, Certainty.LOOSE, Certainty.RESEMBLES):
            sides = [h for h in self.headings if h.field in SIDES and h.certainty >= least]
            whole = [h for h in self.headings if h.field == "size" and h.certainty >= least]
            if len({heading.field for heading in sides}) > 1:
                return sides
            if whole:
                return whole
        return []

    def likeliest(self, field: Column) -> Heading | None:
        return max((h for h in self.headings if h.field == field), key=lambda h: h.certainty, default=None)

    @property
    def known(self) -> int:
        return sum(
            h.field != "ignore" and h.certainty >= Certainty.LOOSE and bool(h.text) for h in self.headings
        )

    @property
    def is_complete(self) -> bool:
        """Whether it is surely a header, even with no row under it."""
        sure = {heading.field for heading in self.headings if heading.certainty >= Certainty.LOOSE}
        return "quantity" in sure and len(sure.intersection(SIDES)) > 1

    def sizes_in(self, record: CellRow) -> int:
        """How many of a part's sides the row gives."""
        return sum(
            2 * bool(split_size(record.cell(h.index)))
            if h.field == "size"
            else _is_number(record.cell(h.index))
            for h in self.sizes
        )


def first_header(top: Sequence[CellRow], asked: Asked) -> tuple[Header, int] | None:
    """The header among a grid's first rows, and how many of those rows it and its titles take."""
    if (numbered := Header.of(CellRow(0, []), asked)).sizes and not _has_numbers_as_headings(top, asked):
        return _above_numbered(top, numbered, asked)
    for at, record in enumerate(top):
        header = Header.of(record, asked)
        if not header.sizes:
            continue
        below = top[at + 1 : at + 1 + _NEXT_ROWS]
        if header.is_complete or (not any(map(_is_number, record.cells)) and _has_parts(header, below)):
            # The upper row of two may look like a header too: Size, over Length and Width.
            if below and not header.is_complete and Header.of(below[0], asked).is_complete:
                continue
            if at and top[at - 1].number == record.number - 1:
                header = _under(top[at - 1], header, below, asked)
            return header, at + 1
    return None


def _has_parts(header: Header, records: Sequence[CellRow]) -> bool:
    return any(header.sizes_in(record) > 1 for record in records)


def _has_numbers_as_headings(top: Sequence[CellRow], asked: Asked) -> bool:
    names = {str(index + 1) for index, field in asked.by_index.items() if field in SIDES}
    rows = (record for record in top if names and names <= set(map(written, record.cells)))
    return any(Header.of(record, Asked({}, {})).known > 1 for record in rows) and names <= set(
        asked.by_heading
    )


def _above_numbered(top: Sequence[CellRow], numbered: Header, asked: Asked) -> tuple[Header, int] | None:
    """The user gave the sizes' places, so the first row with sizes there shows where the headings end."""
    start = next((at for at, record in enumerate(top) if numbered.sizes_in(record) > 1), None)
    if start is None:
        return None
    while start and numbered.sizes_in(top[start - 1]):
        start -= 1
    above = [(Header.of(record, asked), at + 1) for at, record in enumerate(top[:start])]
    likely = [
        (header, end)
        for header, end in above
        if (header.known > 1 or all(header.record.cell(size.index) != "" for size in numbered.sizes))
    ]
    return max(likely, key=lambda found: found[0].known, default=(numbered, start))


def _under(upper: CellRow, header: Header, below: Sequence[CellRow], asked: Asked) -> Header:
    """Headings in two rows: the upper tells twins apart, and names what the lower leaves blank."""
    lower = header.record
    if len(upper.filled) < 2 or len(upper.cells) > MAX_HEADINGS:
        return header
    cells: list[Cell] = []
    group: Cell = ""
    for index in range(max(len(upper.cells), len(lower.cells))):
        own, group = lower.cell(index), upper.cell(index) or group
        if own == "" and any(record.cell(index) != "" for record in below):
            own = upper.cell(index)
        elif own not in ("", group) and (
            lower.cells.count(own) > 1 or read_heading(written(group)).has(vocabulary.EDGES)
        ):
            own = f"{written(group)} {written(own)}".strip()
        cells.append(own)
    joined = Header.of(CellRow(lower.number, cells), asked)
    return (
        replace(joined, record=CellRow(lower.number, lower.cells + [""] * (len(cells) - len(lower.cells))))
        if joined.sizes
        else header
    )


def _paired(headings: dict[int, Heading]) -> dict[int, Heading]:
    """L is a width beside C (comprimento), and A is then a height. In French, l is a width beside L."""
    initials = {h.initial for h in headings.values() if h.field == "length"}
    capitals = {h.text[0] for h in headings.values() if h.words == ("l",)}
    is_spanish = any(h.has(vocabulary.SPANISH_SIZES) for h in headings.values() if h.field in SIDES)
    has_width = any(h.field == "width" and h.certainty >= Certainty.LOOSE for h in headings.values())
    for index, heading in headings.items():
        is_letter = (
            heading.field == "length" and "l" in heading.words and heading.certainty <= Certainty.LOOSE
        )
        is_width = "c" in initials or (len(capitals) > 1 and heading.text[0] == "l")
        if is_letter and is_width and not has_width:
            headings[index] = replace(heading, field="width", named="width")
        elif heading.words == ("a",) and "c" in initials and capitals:
            headings[index] = replace(heading, field="height", named="height", certainty=Certainty.LOOSE)
        elif is_spanish and heading.words == ("nombre",):
            # A quantity in French, and a name in Spanish.
            headings[index] = replace(heading, field="part")
    return headings


def _is_number(cell: Cell) -> bool:
    return read_number(cell) is not None

"""Where a pattern's pieces lie on the sheet: x along the board's length, y across it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from sawplan.cutting import Pattern, Saw, Strip, Tenths
from sawplan.cutting.model.geometry import span
from sawplan.cutting.model.offcuts import offcut_sources


@dataclass(frozen=True, slots=True)
class Rectangle:
    x: Tenths
    y: Tenths
    length: Tenths
    width: Tenths

    def turned(self) -> "Rectangle":
        return Rectangle(self.y, self.x, self.width, self.length)


@dataclass(frozen=True, slots=True)
class Block:
    """Equal parts in columns and rows, a kerf apart."""

    line: str
    first: Rectangle
    columns: int
    rows: int
    kerf: Tenths

    @property
    def outline(self) -> Rectangle:
        length = span(self.first.length, self.columns, self.kerf)
        return replace(self.first, length=length, width=span(self.first.width, self.rows, self.kerf))

    def turned(self) -> "Block":
        return Block(self.line, self.first.turned(), self.rows, self.columns, self.kerf)

    def parts(self) -> Iterator[Rectangle]:
        first = self.first
        along, across = first.length + self.kerf, first.width + self.kerf
        for row, column in product(range(self.rows), range(self.columns)):
            yield replace(first, x=first.x + column * along, y=first.y + row * across)


@dataclass(frozen=True)
class SheetLayout:
    usable: Rectangle
    """The board within its trims."""
    heads: tuple[Rectangle, ...]
    main: Rectangle
    strips: tuple[Rectangle, ...]
    """One for each of the pattern's entries, which may be several equal strips."""
    blocks: tuple[Block, ...]
    offcuts: tuple[Rectangle, ...]


def lay_out(pattern: Pattern, saw: Saw) -> SheetLayout:
    usable = Rectangle(saw.length_trims[0], saw.width_trims[0], *saw.trimmed(pattern.board))
    blocks: list[Block] = []
    heads, x = [], usable.x
    for head in pattern.heads:
        heads.append(replace(usable, x=x, length=span(head.width, head.count, saw.kerf)))
        # A head is a strip with the axes exchanged.
        blocks += (block.turned() for block in _blocks(head, usable.y, x, saw.kerf))
        x += heads[-1].length + saw.kerf
    x += saw.retrim if heads else 0
    main = replace(usable, x=x, length=usable.x + usable.length - x)
    strips, parts, offcuts = _main_part(pattern, main.turned() if pattern.turned else main, saw)
    if pattern.turned:
        strips, offcuts = [place.turned() for place in strips], [place.turned() for place in offcuts]
        parts = [block.turned() for block in parts]
    return SheetLayout(usable, tuple(heads), main, tuple(strips), (*blocks, *parts), tuple(offcuts))


def _main_part(
    pattern: Pattern, main: Rectangle, saw: Saw
) -> tuple[list[Rectangle], list[Block], list[Rectangle]]:
    """Its strips, parts and offcuts, with x along the strips."""
    strips: list[Rectangle] = []
    blocks: list[Block] = []
    offcuts: list[Rectangle] = []
    *ends, rest = offcut_sources(pattern, saw)
    y = main.y
    for strip, end in zip(pattern.strips, ends, strict=True):
        strips.append(replace(main, y=y, width=span(strip.width, strip.count, saw.kerf)))
        blocks += _blocks(strip, main.x, y, saw.kerf)
        if end:
            length = end.width if pattern.turned else end.length
            first = Rectangle(main.x + main.length - length, y, length, strip.width)
            offcuts += Block("", first, 1, strip.count, saw.kerf).parts()
        y += strips[-1].width + saw.kerf
    if rest:
        offcuts.append(replace(main, y=y, width=rest.length if pattern.turned else rest.width))
    return strips, blocks, offcuts


def _blocks(strip: Strip, x: Tenths, y: Tenths, kerf: Tenths) -> Iterator[Block]:
    for part in strip.parts:
        for sections, across in part.fillings:
            first = Rectangle(x, y, part.length, part.width)
            if span(part.width, across, kerf) == strip.width:
                yield Block(part.line, first, sections, across * strip.count, kerf)
            else:  # Recut parts leave waste between one strip's row and the next.
                for row in range(strip.count):
                    yield Block(
                        part.line, replace(first, y=y + row * (strip.width + kerf)), sections, across, kerf
                    )
            x += sections * (part.length + kerf)

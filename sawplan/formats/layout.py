"""Where a pattern's pieces lie on the sheet: x along the board's length, y across it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sawplan.cutting import Pattern, Saw, Strip, Tenths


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
        length, width = (
            span(self.first.length, self.columns, self.kerf),
            span(self.first.width, self.rows, self.kerf),
        )
        return replace(self.first, length=length, width=width)

    def parts(self) -> Iterator[Rectangle]:
        first = self.first
        for row in range(self.rows):
            for column in range(self.columns):
                x, y = (
                    first.x + column * (first.length + self.kerf),
                    first.y + row * (first.width + self.kerf),
                )
                yield replace(first, x=x, y=y)


@dataclass(frozen=True)
class SheetLayout:
    usable: Rectangle
    """The board within its trims."""
    heads: tuple[Rectangle, ...]
    main: Rectangle
    strips: tuple[Rectangle, ...]
    """One for each of the pattern's entries, which may be several equal strips."""
    blocks: tuple[Block, ...]


def span(size: Tenths, count: int, kerf: Tenths) -> Tenths:
    """The room that equal pieces take side by side."""
    return count * (size + kerf) - kerf


def lay_out(pattern: Pattern, saw: Saw) -> SheetLayout:
    usable = Rectangle(saw.length_trims[0], saw.width_trims[0], *saw.trimmed(pattern.board))
    blocks: list[Block] = []
    heads, x = [], usable.x
    for head in pattern.heads:
        heads.append(replace(usable, x=x, length=span(head.width, head.count, saw.kerf)))
        # A head is a strip with the axes exchanged.
        for block in _blocks(head, usable.y, x, saw.kerf):
            blocks.append(Block(block.line, block.first.turned(), block.rows, block.columns, saw.kerf))
        x += heads[-1].length + saw.kerf
    x += saw.retrim if heads else 0
    main = replace(usable, x=x, length=usable.x + usable.length - x)
    strips, y = [], main.y
    for strip in pattern.strips:
        strips.append(replace(main, y=y, width=span(strip.width, strip.count, saw.kerf)))
        blocks += _blocks(strip, x, y, saw.kerf)
        y += strips[-1].width + saw.kerf
    return SheetLayout(usable, tuple(heads), main, tuple(strips), tuple(blocks))


def _blocks(strip: Strip, x: Tenths, y: Tenths, kerf: Tenths) -> Iterator[Block]:
    for part in strip.parts:
        first = Rectangle(x, y, part.length, part.width)
        if part.width == strip.width:
            yield Block(part.line, first, part.count, strip.count, kerf)
        else:  # Recut parts leave waste between one strip's row and the next.
            for row in range(strip.count):
                yield Block(part.line, replace(first, y=y + row * (strip.width + kerf)), part.count, 1, kerf)
        x += part.count * (part.length + kerf)

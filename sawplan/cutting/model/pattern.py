"""How one sheet is cut: heads off its end, then strips along the main part."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sawplan.cutting.model.material import Board, BoardKey
from sawplan.cutting.model.sizes import Tenths, square_metres


@dataclass(frozen=True, slots=True)
class Part:
    """Equal parts in a row. `length` runs along their strip."""

    line: str
    length: Tenths
    width: Tenths
    count: int
    across: int = 1
    """How many lie side by side in each cross-cut section. The last section may hold fewer."""

    @property
    def sections(self) -> int:
        return -(-self.count // self.across)

    @property
    def fillings(self) -> list[tuple[int, int]]:
        """How many sections hold how many parts: the full ones, and then any that is not."""
        full, rest = divmod(self.count, self.across)
        return [
            (sections, parts) for sections, parts in ((full, self.across), (1, rest)) if sections and parts
        ]


@dataclass(frozen=True, slots=True)
class Strip:
    """Equal strips side by side. As a head, a `count` above 1 is a checkerboard."""

    width: Tenths
    count: int
    parts: tuple[Part, ...]


@dataclass(frozen=True, slots=True)
class Offcut:
    """Equal pieces of one sheet that go back to stock. `length` runs along the board's length."""

    length: Tenths
    width: Tenths
    count: int
    value: float
    """The credit for one piece, which is also what it will cost to use."""


@dataclass(frozen=True)
class Pattern:
    material: str
    board: Board
    heads: tuple[Strip, ...]
    strips: tuple[Strip, ...]
    turned: bool = False
    """Whether the strips run across the board. A turned pattern has no heads."""
    offcuts: tuple[Offcut, ...] = ()

    @cached_property
    def yields(self) -> Mapping[str, int]:
        """Parts of each line on one sheet."""
        counts: dict[str, int] = {}
        for strip in self.heads + self.strips:
            for part in strip.parts:
                counts[part.line] = counts.get(part.line, 0) + strip.count * part.count
        return counts

    @property
    def parts_area(self) -> float:
        """In square metres, on one sheet."""
        strips = self.heads + self.strips
        return sum(s.count * p.count * square_metres(p.length, p.width) for s in strips for p in s.parts)

    @property
    def recuts(self) -> int:
        """The sections of one sheet that need a recut."""
        return sum(s.count * part.sections for s in self.strips for part in s.parts if part.width < s.width)

    @property
    def cuts(self) -> int:
        """The steps that differ between ways to cut the same parts: heads, strips, recuts and a turn."""
        return len(self.heads) + sum(strip.count for strip in self.strips) + self.recuts + self.turned

    @property
    def offcut_value(self) -> float:
        """The credit for one sheet's offcuts."""
        return sum(offcut.count * offcut.value for offcut in self.offcuts)

    @property
    def board_key(self) -> BoardKey:
        return BoardKey(self.material, self.board.length, self.board.width)

    def without(self, lines: Container[str]) -> "Pattern":
        """The same cuts, with waste where these lines' parts were."""

        def thinned(strips: tuple[Strip, ...]) -> tuple[Strip, ...]:
            kept = ((s, tuple(p for p in s.parts if p.line not in lines)) for s in strips)
            return tuple(Strip(s.width, s.count, parts) for s, parts in kept if parts)

        if not any(name in lines for name in self.yields):
            return self
        return replace(self, heads=thinned(self.heads), strips=thinned(self.strips), offcuts=())

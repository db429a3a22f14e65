"""Which of a pattern's remnants go back to stock, and what they are worth."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

from sawplan.cutting.model.geometry import remnants
from sawplan.cutting.model.material import Board, BoardKey
from sawplan.cutting.model.pattern import Offcut, Pattern
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths


@dataclass(frozen=True)
class OffcutRules:
    min_length: Tenths = 8_000
    """Of the longer side."""
    min_width: Tenths = 3_000
    value_percent: float = 30
    """Of what the same area of the board costs."""

    def value(self, board: Board, length: Tenths, width: Tenths) -> float:
        return board.cost * length * width / (board.length * board.width) * self.value_percent / 100

    def keeps(self, saw: Saw, length: Tenths, width: Tenths) -> bool:
        """Whether a piece is large enough, can be fed to the saw, and would be more than its trims."""
        piece = Board(length, width)
        large = max(length, width) >= self.min_length and min(length, width) >= self.min_width
        return large and saw.takes(piece) and min(saw.trimmed(piece)) > 0


class KeptOffcuts(NamedTuple):
    """Equal offcuts in stock."""

    key: BoardKey
    sheets: int
    cost: float | None = None
    """What one was credited. None, as for one added by hand, stands for what it would be credited now."""


def with_offcuts(pattern: Pattern, saw: Saw, rules: OffcutRules | None) -> Pattern:
    """The pattern with the offcuts that the rules keep, largest first; the same object if it has them."""
    offcuts: tuple[Offcut, ...] = ()
    if rules:
        counts: Counter[tuple[Tenths, Tenths]] = Counter()
        for length, width, count in remnants(pattern, saw):
            if rules.keeps(saw, length, width):
                counts[length, width] += count
        sizes = sorted(counts, key=lambda size: -size[0] * size[1])
        offcuts = tuple(Offcut(*size, counts[size], rules.value(pattern.board, *size)) for size in sizes)
    return pattern if offcuts == pattern.offcuts else replace(pattern, offcuts=offcuts)


def offcut_sources(pattern: Pattern, saw: Saw) -> list[Offcut | None]:
    """The offcut that each of the pattern's `remnants` gives, if any."""
    by_size = {(offcut.length, offcut.width): offcut for offcut in pattern.offcuts}
    return [by_size.get((length, width)) for length, width, _ in remnants(pattern, saw)]

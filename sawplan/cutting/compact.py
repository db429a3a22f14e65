"""Patterns in the generator's numbers, which are cheap to make and compare."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from sawplan.cutting.kernels.jit import Int64s
from sawplan.cutting.model.geometry import fitted_strips, widest_first
from sawplan.cutting.model.line import Line
from sawplan.cutting.model.material import Board
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.saw import Saw


@dataclass(frozen=True)
class CompactPattern:
    """`rows` are those of the workspace's `Solution`. `Generator.pattern` spells them out."""

    board: int
    value: float
    heads: int
    rows: list[list[int]]
    turned: bool = False

    @property
    def counts(self) -> dict[int, int]:
        counts: dict[int, int] = {}
        for _, repeat, orientation, count, _ in self.rows:
            counts[orientation >> 1] = counts.get(orientation >> 1, 0) + repeat * count
        return counts

    def clipped(self, caps: Int64s) -> "CompactPattern":
        """The pattern without the parts that are over their line's cap. Its `value` is left as it was."""
        left = {line: int(caps[line]) for line in self.counts}
        rows: list[list[int]] = []
        for strip, repeat, orientation, count, stack in self.rows:
            # A checkerboard's strips stay alike; the main part's may each differ.
            alike = repeat if strip < self.heads else 1
            for copy in range(repeat // alike):
                if kept := min(count, left[orientation >> 1] // alike):
                    rows.append([strip + copy, alike, orientation, kept, stack])
                    left[orientation >> 1] -= kept * alike
        return replace(self, rows=sorted(rows))

    def spelt_out(self, material: str, board: Board, lines: Sequence[Line], saw: Saw) -> Pattern:
        heads, strips = [], []
        for (number, repeat), rows in groupby(self.rows, key=lambda row: row[:2]):
            is_head = number < self.heads
            parts = tuple(_parts(list(rows), lines, crosswise=is_head or self.turned))
            if is_head:
                heads.append(Strip(parts[0].width, repeat, parts))
            else:
                strips.append((parts, repeat))
        return Pattern(material, board, widest_first(heads), fitted_strips(strips, saw), self.turned)


def _parts(rows: list[list[int]], lines: Sequence[Line], crosswise: bool) -> Iterator[Part]:
    """The parts of one strip, which runs across the board if it is `crosswise`."""
    totals: dict[int, tuple[int, int]] = {}
    for _, _, orientation, count, stack in rows:
        before, across = totals.get(orientation, (0, 1))
        totals[orientation] = before + count, max(across, stack)
    for orientation, (count, across) in sorted(totals.items()):
        line = lines[orientation >> 1]
        length, width = line.orientations[orientation & 1][:: -1 if crosswise else 1]
        yield Part(line.name, length, width, count, across)

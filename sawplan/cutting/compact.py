"""Patterns in the generator's numbers, which are cheap to make and compare."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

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
        # Of each strip and its repeats, the count of each orientation and the most that lie side by side.
        totals: dict[tuple[int, int], dict[int, tuple[int, int]]] = {}
        for number, repeat, orientation, count, stack in self.rows:
            own = totals.setdefault((number, repeat), {})
            before, across = own.get(orientation, (0, 1))
            own[orientation] = before + count, max(across, stack)
        heads, strips = [], []
        for (number, repeat), own in totals.items():
            is_head, parts = number < self.heads, []
            for orientation, (count, across) in sorted(own.items()):
                line = lines[orientation >> 1]
                length, width = line.orientations[orientation & 1]
                if is_head or self.turned:  # The strip runs across the board.
                    length, width = width, length
                parts.append(Part(line.name, length, width, count, across))
            if is_head:
                heads.append(Strip(parts[0].width, repeat, tuple(parts)))
            else:
                strips.append((tuple(parts), repeat))
        return Pattern(material, board, widest_first(heads), fitted_strips(strips, saw), self.turned)

"""The pattern generator: given a value for each line, the most valuable pattern that the saw can cut."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from sawplan.cutting.kernels.bench import BENCH, MAX_BOARDS, MAX_SPAN, TIE
from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.kernels.jit import new_record
from sawplan.cutting.kernels.unbounded import best_addition, best_unbounded
from sawplan.cutting.model.line import MAX_OPEN_LINES, Line
from sawplan.cutting.model.material import Board, Material
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import dimensions
from sawplan.errors import SawplanError

UNLIMITED = 1 << 30
_KEYS = np.random.default_rng(0).integers(1 << 62, size=MAX_OPEN_LINES)
_BEAM_PARTS = 60
"""Past this many parts on a sheet the beam narrows, since each choice matters less and there are more."""
_BEAM_LINES = 96
"""The beam search costs time for every line offered, and gains little from the ones far down the list."""


@dataclass(frozen=True)
class Effort:
    """How long the generator may search where the dynamic program alone breaks a limit."""

    branches: int = 0
    """Dynamic programs in the branch and bound over which lines to bar."""
    beam: int = 16
    """Partial patterns kept at each step when quantities bind."""


QUICK = Effort()


@dataclass(frozen=True)
class Layout:
    """A pattern in the generator's numbers, cheap to make and compare; `Generator.pattern` spells it out."""

    board: int
    value: float
    heads: int
    rows: list[list[int]]

    @property
    def strips(self) -> int:
        return sum({strip: repeat for strip, repeat, _, _ in self.rows if strip >= self.heads}.values())

    @property
    def counts(self) -> dict[int, int]:
        counts: dict[int, int] = {}
        for _, repeat, way, count in self.rows:
            counts[way >> 1] = counts.get(way >> 1, 0) + repeat * count
        return counts


class Generator:
    """Patterns for one saw. Lines and boards go by their index in `lines` and `boards`.

    Scale values so that a full sheet is worth about 1: differences under 1e-9 count as ties.
    """

    def __init__(self, saw: Saw, materials: Iterable[Material], lines: Sequence[Line]) -> None:
        self.saw = saw
        self.lines = lines
        self.boards: list[tuple[Material, Board]] = [
            (material, board) for material in materials for board in material.boards if saw.takes(board)
        ]
        _check_size(saw, [board for _, board in self.boards])
        self.ceiling = 0.0
        """What the last call of `best` proved that no pattern can beat."""
        self.bench = bench = new_record(BENCH)
        kerf = saw.kerf
        bench["retrim"], bench["max_heads"], bench["recuts"] = saw.retrim, saw.max_head_cuts, saw.recuts
        bench["widest_head"], bench["least_main"] = saw.max_head_width + kerf, saw.min_main_length + kerf
        bench["narrowest"], bench["widest"] = (limit + kerf for limit in saw.strip_width)
        for index, (_, board) in enumerate(self.boards):
            length, width = saw.trimmed(board)
            bench["board_length"][index], bench["board_width"][index] = length + kerf, width + kerf
        ways = [way for line in lines for way in (*line.layouts, (-kerf, -kerf))[:2]]
        sizes = np.array(ways, np.int64).reshape(-1, 2) + kerf
        bench["along"][: len(ways)], bench["across"][: len(ways)] = sizes.T
        bench["key"][: len(lines)] = _KEYS[: len(lines)]
        self._chosen, self._rows, self._is_free = bench["chosen"], bench["rows"], bench["is_free"]
        self._values, self._caps = bench["value"][: len(lines)], bench["cap"][: len(lines)]
        self.limit(UNLIMITED)

    def price(self, values: ArrayLike) -> None:
        """Set the value of one part of each line."""
        self._values[:] = values

    def limit(self, caps: ArrayLike) -> None:
        """Set the most parts of each line that one sheet may hold."""
        self._caps[:] = caps

    def best(
        self,
        board: int,
        candidates: Sequence[int],
        *,
        slots: int | None = None,
        free: Sequence[int] = (),
        floor: float = 0.0,
        effort: Effort = QUICK,
    ) -> Layout | None:
        """The best pattern above `floor` from the `free` lines and at most `slots` of the candidates.

        It is the best that exists if its value reaches `ceiling`, as it does with enough effort.
        """
        self.bench["board"] = board
        slots = len(candidates) if slots is None else slots
        kept, others = list(free), list(candidates)
        found = self._within_slots(kept, others, slots, floor, effort)
        if found is None or not self._over_cap(found):
            return found
        return self._within_caps(found, kept, others, slots, floor, effort)

    def pattern(self, layout: Layout) -> Pattern:
        material, board = self.boards[layout.board]
        heads: list[Strip] = []
        strips: Counter[tuple[Part, ...]] = Counter()
        for (number, repeat), rows in groupby(layout.rows, key=lambda row: row[:2]):
            is_head = number < layout.heads
            counts: Counter[int] = Counter()
            for *_, way, count in rows:
                counts[way] += count
            parts = tuple(self._part(way, count, is_head) for way, count in sorted(counts.items()))
            if is_head:
                heads.append(Strip(parts[0].width, repeat, parts))
            else:
                strips[parts] += repeat
        narrowest = self.saw.strip_width[0]
        main = (Strip(max(narrowest, *(p.width for p in parts)), n, parts) for parts, n in strips.items())
        return Pattern(material.code, board, _widest_first(heads), _widest_first(main))

    def _part(self, way: int, count: int, in_head: bool) -> Part:
        line = self.lines[way >> 1]
        along, across = line.layouts[way & 1]
        return Part(line.name, across, along, count) if in_head else Part(line.name, along, across, count)

    def _choose(self, lines: Sequence[int]) -> None:
        self._chosen[: len(lines)] = lines
        self.bench["n_chosen"] = len(lines)

    def _read(self, value: float) -> Layout | None:
        if not value:
            return None
        bench = self.bench
        return Layout(int(bench["board"]), value, int(bench["heads"]), self._rows[: bench["n_rows"]].tolist())

    def _unbounded(self, lines: Sequence[int], floor: float) -> Layout | None:
        self._choose(lines)
        return self._read(best_unbounded(self.bench, floor))

    def _over_cap(self, layout: Layout) -> list[int]:
        return [line for line, count in layout.counts.items() if count > self._caps[line]]

    def _within_slots(
        self, free: list[int], others: list[int], slots: int, floor: float, effort: Effort
    ) -> Layout | None:
        if len(others) <= slots or slots <= 1:
            fits = len(others) <= slots
            best = self._unbounded(free + others, floor) if fits else self._grow(free, others, slots, floor)
            self.ceiling = best.value if best else floor
            return best
        best = self._grow(free, others, slots, floor)
        # Each branch keeps some of the lines that a pattern had too many of, and bars the next one.
        branches = [(np.inf, free, others, slots)]
        for _ in range(effort.branches):
            if not branches:
                break
            _, kept, rest, room = branches.pop()
            floor = best.value if best else floor
            if room <= 1:
                best = self._grow(kept, rest, room, floor) or best
            elif found := self._unbounded(kept + rest, floor):
                new = [line for line in found.counts if line not in kept]
                if len(new) <= room:
                    best = found
                    continue
                for n in range(room):
                    still = [line for line in rest if line not in new[: n + 1]]
                    branches.append((found.value, kept + new[:n], still, room - n))
                branches.append((found.value, kept + new[:room], [], 0))
        self.ceiling = max([best.value if best else floor, *(branch[0] for branch in branches)])
        return best

    def _grow(self, kept: list[int], others: list[int], slots: int, floor: float) -> Layout | None:
        """Add the line that gains most, `slots` times over: exact for one slot."""
        best = self._unbounded(kept, floor if slots <= 1 else 0.0)
        for left in range(slots, 0, -1):
            self._chosen[: len(kept) + len(others)] = kept + others
            self.bench["n_chosen"] = len(kept)
            to_beat = max(best.value if best else 0.0, floor if left == 1 else 0.0)
            line = best_addition(self.bench, len(others), to_beat)
            if line < 0:
                break
            kept, others = [*kept, line], [other for other in others if other != line]
            best = self._unbounded(kept, to_beat) or best
        return best if best and best.value > floor + TIE else None

    def _within_caps(
        self, relaxed: Layout, free: list[int], others: list[int], slots: int, floor: float, effort: Effort
    ) -> Layout | None:
        ceiling = self.ceiling
        best = self._clipped(relaxed)
        # The beam is weakest on long runs of plentiful lines, which the dynamic program does exactly.
        area = self.bench["board_length"][relaxed.board] * self.bench["board_width"][relaxed.board]
        scarce = set(self._over_cap(relaxed)) | {
            j for j in free + others if 2 * self._caps[j] * self.lines[j].length * self.lines[j].width < area
        }
        kept, rest = ([line for line in group if line not in scarce] for group in (free, others))
        if (kept or rest) and (found := self._within_slots(kept, rest, slots, best.value, effort)):
            best = max(best, self._clipped(found), key=lambda layout: layout.value)
        offered = free + others[:_BEAM_LINES]
        self._choose(offered)
        self._is_free[: len(self.lines)] = 0
        self._is_free[free] = 1
        # Hope too much and the beam hoards room; too little and it spends room badly. So it tries both.
        hope = 0.85 * relaxed.value
        beam = max(1, min(effort.beam, effort.beam * _BEAM_PARTS // sum(best.counts.values() or [1])))
        for _ in range(2):
            best = self._read(best_bounded(self.bench, max(floor, best.value), slots, beam, hope)) or best
            if self.bench["exact"]:
                break
            hope = max(floor, best.value)
        exact = self.bench["exact"] and len(others) <= _BEAM_LINES
        self.ceiling = max(floor, best.value) if exact else ceiling
        return best if best.value > floor + TIE else None

    def _clipped(self, layout: Layout) -> Layout:
        """The layout without the parts that are over their line's cap."""
        left = {line: int(self._caps[line]) for line in layout.counts}
        rows: list[list[int]] = []
        for strip, repeat, way, count in layout.rows:
            # A checkerboard's strips stay alike; the main part's may each differ.
            alike = repeat if strip < layout.heads else 1
            for copy in range(repeat // alike):
                if kept := min(count, left[way >> 1] // alike):
                    rows.append([strip + copy, alike, way, kept])
                    left[way >> 1] -= kept * alike
        value = sum(repeat * count * self._values[way >> 1] for _, repeat, way, count in rows)
        return Layout(layout.board, float(value), layout.heads, sorted(rows))


def _check_size(saw: Saw, boards: list[Board]) -> None:
    """The kernels check no index, so what would overrun their record stops here."""
    if len(boards) > MAX_BOARDS:
        raise SawplanError(
            f"The open lines of saw {saw.name} have {len(boards):,} boards; it takes {MAX_BOARDS:,}."
        )
    for board in boards:
        if max(board.length, board.width) + saw.kerf >= MAX_SPAN:
            raise SawplanError(f"Board {dimensions(board.length, board.width)} is too large to plan.")


def _widest_first(strips: Iterable[Strip]) -> tuple[Strip, ...]:
    return tuple(sorted(strips, key=lambda s: (-s.width, s.count, [(p.line, p.count) for p in s.parts])))

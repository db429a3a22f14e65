"""The pattern generator: given a value for each line, the most valuable pattern that the saw can cut."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sawplan.cutting.compact import CompactPattern
from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.kernels.unbounded import best_grown, best_unbounded
from sawplan.cutting.kernels.workspace import MAX_BOARDS, MAX_SPAN, TIE, Workspace, price_time
from sawplan.cutting.model.line import MAX_OPEN_LINES, Line
from sawplan.cutting.model.material import Board, Material
from sawplan.cutting.model.pattern import Pattern
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths, dimensions
from sawplan.errors import SawplanError

__all__ = ["MOST_BOARDS", "QUICK", "UNLIMITED", "CompactPattern", "Effort", "Generator"]

UNLIMITED = 1 << 30
MOST_BOARDS = MAX_BOARDS - 1
"""Of all materials together."""
_SPARE_BOARD = MOST_BOARDS
"""The place in the workspace for a board that is only tried."""
_BEAM_PARTS = 60
"""Past this many parts on a sheet the beam narrows, since each choice matters less and there are more."""
_BEAM_LINES = 96
"""The most candidates offered to the beam search. Each costs time, and those far down gain little."""
_FILL_RATE = 0.85
"""The beam first expects free room to earn this share of what it does in the unbounded pattern."""
_PLENTIFUL_SHARE = 0.5
"""A line whose parts could cover this share of a sheet is also tried as if it had no limit."""
_KEYS = np.random.default_rng(0).integers(1 << 62, size=MAX_OPEN_LINES)


@dataclass(frozen=True)
class Effort:
    """How long one call may search where the dynamic program alone breaks a limit."""

    branches: int = 0
    """Dynamic programs in the branch and bound over which lines to bar."""
    beam: int = 16
    """Partial patterns kept at each step when quantities bind."""


QUICK = Effort()


class Generator:
    """Patterns for one saw. Lines and boards go by their index in `lines` and `boards`.

    Scale values so that a full sheet is worth about 1: differences under 1e-9 count as ties.
    A pattern's value is that of its parts, less the price of the time that its cuts add to a book.
    """

    def __init__(self, saw: Saw, materials: Iterable[Material], lines: Sequence[Line]) -> None:
        self.saw = saw
        self.lines = lines
        self.boards: list[tuple[Material, Board]] = [
            (material, board) for material in materials for board in material.boards if saw.takes(board)
        ]
        _check_size(saw, [board for _, board in self.boards])
        self.upper_bound = 0.0
        """What the last call of `best` proved that no pattern can beat."""
        self.workspace = w = Workspace.new()
        _load_saw(w, saw)
        kerf = saw.kerf
        for index, (_, board) in enumerate(self.boards):
            length, width = saw.trimmed(board)
            w.boards.length[index], w.boards.width[index] = length + kerf, width + kerf
        laid = [size for line in lines for size in (*line.orientations, (-kerf, -kerf))[:2]]
        sizes = np.array(laid, np.int64).reshape(-1, 2) + kerf
        w.lines.along[: len(laid)], w.lines.across[: len(laid)] = sizes.T
        w.lines.hash_key[: len(lines)] = _KEYS[: len(lines)]
        # Each look-up in a record makes a new view, so those of the inner loops are kept.
        self._problem, self._solution = w.problem, w.solution
        self._chosen, self._rows, self._is_free = w.problem.lines, w.solution.rows, w.lines.is_free
        self._values, self._caps = w.lines.value[: len(lines)], w.lines.cap[: len(lines)]
        self._second_cost = 0.0
        self.limit(UNLIMITED)

    def price(self, values: ArrayLike, second_cost: float = 0.0) -> None:
        """Set the value of one part of each line, and the price of time."""
        self._values[:] = values
        self.price_time(second_cost)

    def price_time(self, second_cost: float) -> None:
        """Set what one second of a book's cutting costs each sheet in the book."""
        self._second_cost = float(second_cost)
        price_time(self.workspace, self._second_cost)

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
        lower_bound: float = 0.0,
        effort: Effort = QUICK,
    ) -> CompactPattern | None:
        """The best pattern above `lower_bound` from the `free` lines and at most `slots` of the candidates.

        It is the best that exists if its value reaches `upper_bound`, as it does with enough effort.
        """
        # A whole number would have the kernels compiled a second time, perhaps in the middle of a plan.
        self._problem.board, lower_bound = board, float(lower_bound)
        slots = len(candidates) if slots is None else slots
        kept, others = list(free), list(candidates)
        found = self._within_slots(kept, others, slots, lower_bound, effort)
        if found is None or not self._over_cap(found):
            return found
        return self._within_caps(found, kept, others, slots, lower_bound, effort)

    def pack(
        self,
        board: int,
        counts: Mapping[int, int],
        beam: int,
        fill_rate: float,
        *,
        within: tuple[Tenths, Tenths] | None = None,
        max_cuts: int = UNLIMITED,
    ) -> Pattern | None:
        """A pattern of exactly these parts in few `cuts`, if the beam finds one.

        `within` confines them to this much of the trimmed board. The lines' values and caps are overwritten.
        """
        w, problem, lines = self.workspace, self._problem, list(counts)
        length, width = within or self.saw.trimmed(self.boards[board][1])
        problem.board, kerf = _SPARE_BOARD, self.saw.kerf
        w.boards.length[_SPARE_BOARD], w.boards.width[_SPARE_BOARD] = length + kerf, width + kerf
        sheet, parts = (length + kerf) * (width + kerf), sum(counts.values())
        values = [(self.lines[j].length + kerf) * (self.lines[j].width + kerf) / sheet for j in lines]
        self._values[lines], self._caps[lines] = values, list(counts.values())
        self._choose(lines)
        # All the cuts together cost less than one part is worth, so only a whole packing passes the bound.
        max_cuts = min(max_cuts, 2 * parts + 1)
        cut_cost = min(values) / (max_cuts + 1)
        problem.head_cost = problem.strip_cost = problem.recut_cost = problem.turn_cost = cut_cost
        lower_bound = float(self._values[lines] @ self._caps[lines]) - (max_cuts + 0.5) * cut_cost
        found = self._read(best_bounded(w, lower_bound, len(lines), beam, fill_rate))
        self.price_time(self._second_cost)
        return self.pattern(replace(found, board=board)) if found else None

    def pattern(self, compact: CompactPattern) -> Pattern:
        material, board = self.boards[compact.board]
        return compact.spelt_out(material.code, board, self.lines, self.saw)

    def seconds(self, compact: CompactPattern) -> float:
        """The time to cut one book."""
        if self.saw.recut_seconds:  # The recuts are known only once each strip is as narrow as can be.
            return self.saw.cycle_seconds(self.pattern(compact))
        repeats = {row[0]: row[1] for row in compact.rows}
        strips = [repeat for number, repeat in repeats.items() if number >= compact.heads]
        return self.saw.seconds_for(len(repeats) - len(strips), sum(strips), 0, compact.turned)

    def _choose(self, lines: Sequence[int]) -> None:
        self._chosen[: len(lines)] = lines
        self._problem.n_lines = len(lines)

    def _read(self, value: float) -> CompactPattern | None:
        if not value:
            return None
        solution = self._solution
        rows = self._rows[: solution.n_rows].tolist()
        return CompactPattern(
            int(self._problem.board), value, int(solution.heads), rows, bool(solution.turned)
        )

    def _unbounded(self, lines: Sequence[int], lower_bound: float) -> CompactPattern | None:
        self._choose(lines)
        return self._read(best_unbounded(self.workspace, lower_bound))

    def _over_cap(self, compact: CompactPattern) -> list[int]:
        return [line for line, count in compact.counts.items() if count > self._caps[line]]

    def _within_slots(
        self, free: list[int], others: list[int], slots: int, lower_bound: float, effort: Effort
    ) -> CompactPattern | None:
        if fits := len(others) <= slots:
            best = self._unbounded(free + others, lower_bound)
        else:
            best = self._grow(free, others, slots, lower_bound)
        # Each branch keeps some of the lines that a pattern had too many of, and bars the next one.
        branches = [] if fits or slots <= 1 else [(np.inf, free, others, slots)]
        for _ in range(effort.branches):
            if not branches:
                break
            _, kept, rest, room = branches.pop()
            lower_bound = best.value if best else lower_bound
            if room <= 1:
                best = self._grow(kept, rest, room, lower_bound) or best
            elif found := self._unbounded(kept + rest, lower_bound):
                new = [line for line in found.counts if line not in kept]
                if len(new) <= room:
                    best = found
                    continue
                for n in range(room):
                    still = [line for line in rest if line not in new[: n + 1]]
                    branches.append((found.value, kept + new[:n], still, room - n))
                branches.append((found.value, kept + new[:room], [], 0))
        self.upper_bound = max([best.value if best else lower_bound, *(branch[0] for branch in branches)])
        return best

    def _grow(
        self, kept: list[int], others: list[int], slots: int, lower_bound: float
    ) -> CompactPattern | None:
        self._chosen[: len(kept) + len(others)] = kept + others
        self._problem.n_lines = len(kept)
        return self._read(best_grown(self.workspace, len(others), slots, lower_bound))

    def _within_caps(
        self,
        relaxed: CompactPattern,
        free: list[int],
        others: list[int],
        slots: int,
        lower_bound: float,
        effort: Effort,
    ) -> CompactPattern | None:
        upper_bound = self.upper_bound
        best = self._clipped(relaxed)
        # The beam is weakest on long runs of plentiful lines, which the dynamic program does exactly.
        boards = self.workspace.boards
        plenty = _PLENTIFUL_SHARE * boards.length[relaxed.board] * boards.width[relaxed.board]
        scarce = set(self._over_cap(relaxed)) | {
            j for j in free + others if self._caps[j] * self.lines[j].length * self.lines[j].width < plenty
        }
        kept, rest = ([line for line in group if line not in scarce] for group in (free, others))
        if (kept or rest) and (found := self._within_slots(kept, rest, slots, max(0.0, best.value), effort)):
            best = max(best, self._clipped(found), key=lambda compact: compact.value)
        offered = free + others[:_BEAM_LINES]
        self._choose(offered)
        self._is_free[: len(self.lines)] = 0
        self._is_free[free] = 1
        sheet_value = _FILL_RATE * relaxed.value
        beam = max(1, min(effort.beam, effort.beam * _BEAM_PARTS // sum(best.counts.values() or [1])))
        # Too high a rate hoards room and too low a one spends it badly, so a second pass uses the best found.
        for _ in range(2):
            value = best_bounded(self.workspace, max(lower_bound, best.value), slots, beam, sheet_value)
            best = self._read(value) or best
            if self._solution.exact:
                break
            sheet_value = max(lower_bound, best.value)
        exact = self._solution.exact and len(others) <= _BEAM_LINES
        self.upper_bound = max(lower_bound, best.value) if exact else upper_bound
        return best if best.value > lower_bound + TIE else None

    def _clipped(self, compact: CompactPattern) -> CompactPattern:
        clipped = compact.clipped(self._caps)
        value = sum(repeat * count * self._values[laid >> 1] for _, repeat, laid, count, _ in clipped.rows)
        if self._second_cost:
            value -= self._second_cost * (self.seconds(clipped) - self.saw.book_seconds)
        return replace(clipped, value=float(value))


def _load_saw(w: Workspace, saw: Saw) -> None:
    limits, times, kerf = w.saw, w.times, saw.kerf
    limits.retrim, limits.max_heads = saw.retrim, saw.max_head_cuts
    limits.max_head_width, limits.min_main_length = saw.max_head_width + kerf, saw.min_main_length + kerf
    limits.min_strip_width, limits.max_strip_width = (limit + kerf for limit in saw.strip_width)
    limits.recuts, limits.recut_parts = saw.recuts, saw.recut_parts if saw.recuts else 1
    limits.turns = saw.turned_patterns
    times.book, times.head, times.strip = saw.book_seconds, saw.head_seconds, saw.strip_seconds
    times.recut, times.turn = saw.recut_seconds, saw.turn_seconds


def _check_size(saw: Saw, boards: list[Board]) -> None:
    """The kernels check no index, so what would overrun their record stops here."""
    if len(boards) > MOST_BOARDS:
        raise SawplanError(
            f"The open lines of saw {saw.name} have {len(boards):,} boards; it takes {MOST_BOARDS:,}."
        )
    for board in boards:
        if max(board.length, board.width) + saw.kerf >= MAX_SPAN:
            raise SawplanError(f"Board {dimensions(board.length, board.width)} is too large to plan.")

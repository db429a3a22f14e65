"""The lines that a saw has to cut, numbered for the planners, and the measure of a draft for them."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.cutting import Pattern, Rejection, Score, obstacle
from sawplan.cutting.generator import UNLIMITED, Generator, Layout
from sawplan.cutting.kernels.bench import TIE
from sawplan.cutting.model.plan import late_hours
from sawplan.cutting.model.sizes import square_metres
from sawplan.planning.model.snapshot import Snapshot

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NEVER = 1e15
"""The due time of a line that has none."""
_GOLDEN = 0.618034


class Cut(NamedTuple):
    """A run that is not yet on the clock. A list of them is a *draft*."""

    pattern: Pattern
    sheets: int
    seconds: float
    counts: dict[int, int]
    """Parts on one sheet, by line number."""


class Backlog:
    """Times are working seconds from the snapshot's start. Costs are in units of the dearest board."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.saw = saw = snapshot.saw
        judged = [(line, obstacle(line, saw, snapshot.materials)) for line in snapshot.lines]
        self.rejected = tuple(Rejection(line.name, reason) for line, reason in judged if reason)
        self.lines = lines = tuple(line for line, reason in judged if not reason and line.needed)
        self.number = {line.name: j for j, line in enumerate(lines)}
        self.materials = [snapshot.materials[code] for code in sorted({line.material for line in lines})]
        self.generator = Generator(saw, self.materials, lines)

        boards = self.generator.boards
        self.unit = max((board.cost for _, board in boards), default=0) or 1.0
        self.board_cost = [max(board.cost / self.unit, 1e-6) for _, board in boards]
        self.boards_of = [[i for i, (m, _) in enumerate(boards) if m is own] for own in self.materials]
        codes = {material.code: m for m, material in enumerate(self.materials)}
        self.material: Ints = np.array([codes[line.material] for line in lines], np.int64)
        self.needed: Ints = np.array([line.needed for line in lines], np.int64)
        self.allowed: Ints = np.array([line.allowed(snapshot.overrun_percent) for line in lines], np.int64)
        self.priority: Floats = np.array([line.priority for line in lines], float)
        dues = {line.due for line in lines} - {None}
        seconds = {due: snapshot.calendar.working_seconds(snapshot.start, due) for due in dues if due}
        self.due: Floats = np.array([seconds[line.due] if line.due else NEVER for line in lines], float)

        area = np.array([square_metres(line.length, line.width) for line in lines])
        rates = [min(self.board_cost[i] / boards[i][1].area for i in own) for own in self.boards_of]
        self.area_cost: Floats = np.maximum(area * np.array(rates)[self.material], 10 * TIE)
        """What a part would cost if nothing were wasted."""
        self.mixed: Floats = (-self.area_cost).argsort(kind="stable").argsort() * _GOLDEN % 1
        """A key that sorts large and small parts evenly among each other, so any stretch has gap fillers."""
        self.queue: Ints = np.lexsort((self.mixed, self.due))

        self.stacked = saw.unloading == "pallets"
        self.opened = [self.number[name] for name in snapshot.stacks if self.stacked and name in self.number]
        blocked = len(snapshot.stacks) - len(self.opened) if self.stacked else 0
        self.stations = len(lines) if saw.unloading == "manual" else saw.stations - blocked
        """The most lines in a pattern; on pallets, the most stacks open too."""

    @cached_property
    def part_seconds(self) -> Floats:
        """The saw time that a part takes in the best pattern of its line alone."""
        generator, saw = self.generator, self.saw
        generator.price(self.area_cost)
        generator.limit(UNLIMITED)
        seconds = []
        for line, material in enumerate(self.material.tolist()):
            layout = self.best_layout(material, [line])
            cycle = saw.seconds_for(layout.heads, layout.strips)
            seconds.append(cycle / saw.book_sheets(self.materials[material]) / layout.counts[line])
        return np.array(seconds)

    def best_layout(self, material: int, lines: list[int]) -> Layout:
        """The pattern of these lines, on any board, with most value for its cost."""
        found = (self.generator.best(board, lines) for board in self.boards_of[material])
        return max(filter(None, found), key=lambda layout: layout.value / self.board_cost[layout.board])

    def on_pallets(self, stations: int) -> "Backlog":
        """The same backlog under a stricter limit: no more than this many stacks open."""
        stricter = copy(self)
        stricter.stacked, stricter.stations = True, stations
        return stricter

    def twin(self) -> "Backlog":
        """The same backlog with a generator of its own, for another thread."""
        twin = copy(self)
        twin.generator = Generator(self.saw, self.materials, self.lines)
        return twin

    def cut(self, pattern: Pattern, sheets: int) -> Cut:
        books = self.saw.books(self.snapshot.materials[pattern.material], sheets)
        counts = {self.number[name]: count for name, count in pattern.yields.items()}
        return Cut(pattern, sheets, books * self.saw.cycle_seconds(pattern), counts)

    def made(self, draft: Iterable[Cut]) -> Ints:
        made = [0] * len(self.lines)
        for cut in draft:
            for line, count in cut.counts.items():
                made[line] += count * cut.sheets
        return np.array(made, np.int64)

    def finishes(self, draft: Iterable[Cut]) -> Floats:
        finishes, clock = [0.0] * len(self.lines), 0.0
        for cut in draft:
            clock += cut.seconds
            for line in cut.counts:
                finishes[line] = clock
        return np.array(finishes)

    def score(self, draft: Sequence[Cut]) -> Score:
        finishes, snapshot = self.finishes(draft), self.snapshot
        late = sum(
            late_hours(self.lines[j], snapshot.calendar.after(snapshot.start, finishes[j]))
            for j in np.flatnonzero(finishes > self.due).tolist()
        )
        return Score(late, round(sum(cut.sheets * cut.pattern.board.cost for cut in draft), 2), len(draft))

    def prices(self, values: Floats) -> dict[str, float]:
        """Values as `Plan.prices`; four figures are plenty, and keep a stored plan small."""
        return {
            line.name: float(f"{value * self.unit:.4g}")
            for line, value in zip(self.lines, values.tolist(), strict=True)
        }

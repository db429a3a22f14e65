"""A snapshot as the planners see it: lines and boards by number, in arrays."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.cutting import BoardKey, Pattern, Rejection, Run, Score, obstacle
from sawplan.cutting.generator import UNLIMITED, CompactPattern, Generator
from sawplan.cutting.kernels.workspace import TIE
from sawplan.cutting.model.fit import fits
from sawplan.cutting.model.objective import Shortfall
from sawplan.cutting.model.sizes import square_metres
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.model.working_clock import WorkingClock

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NEVER = 1e15
"""The due time of a line that has none."""
_GOLDEN_RATIO = 0.618034
_MAJOR_BOARDS = 8


class DraftRun(NamedTuple):
    """A draft is a plan in the making: a list of these in order, with no times and no stations yet."""

    pattern: Pattern
    sheets: int
    seconds: float
    counts: dict[int, int]
    """Parts on one sheet, by the line's number in the backlog."""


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
        self.board_material = [m for m, own in enumerate(self.boards_of) for _ in own]
        self.new_boards_of = [[i for i in own if not boards[i][1].offcut] or own for own in self.boards_of]
        self.offcuts_of = [
            np.setdiff1d(own, new) for own, new in zip(self.boards_of, self.new_boards_of, strict=True)
        ]
        self.has_offcuts = any(len(offcuts) for offcuts in self.offcuts_of)
        self.trimmed: Ints = np.array([saw.trimmed(board) for _, board in boards], np.int64).reshape(-1, 2)
        self._offcut_counts: dict[int, Ints] = {}
        self.board_keys = [BoardKey(m.code, board.length, board.width) for m, board in boards]
        self._board_number = {key: i for i, key in enumerate(self.board_keys)}
        self.stock: Ints = np.array(
            [min(UNLIMITED, max(0, snapshot.stock.get(key, UNLIMITED))) for key in self.board_keys], np.int64
        )
        self.has_stock_limit = bool((self.stock < UNLIMITED).any())
        self.costs = snapshot.costs_in_force
        """In the boards' currency."""
        codes = {material.code: m for m, material in enumerate(self.materials)}
        self.material: Ints = np.array([codes[line.material] for line in lines], np.int64)
        self.needed: Ints = np.array([line.needed for line in lines], np.int64)
        self.allowed: Ints = np.array([line.allowed(snapshot.overrun_percent) for line in lines], np.int64)
        self.priority: Floats = np.array([line.priority for line in lines], float)
        self._clock = WorkingClock(snapshot.calendar, snapshot.start)
        self._due_at = np.array([line.due.timestamp() if line.due else np.inf for line in lines], float)
        dated = np.isfinite(self._due_at)
        self.due: Floats = np.full(len(lines), NEVER)
        self.due[dated] = self._clock.to_working(self._due_at[dated])
        self.limits_waiting = snapshot.limits_waiting and snapshot.weighting.urgency > 0
        """Whether overdue lines are kept in order of age, beyond what the prices of lateness ask for."""
        self.deadline: Floats = np.full(len(lines), NEVER)
        """The latest finish that a search may give each line, whatever it saves. See `with_deadlines`."""

        area = np.array([square_metres(line.length, line.width) for line in lines])
        rates = [min(self.board_cost[i] / boards[i][1].area for i in own) for own in self.new_boards_of]
        self.area_cost: Floats = np.maximum(area * np.array(rates)[self.material], 10 * TIE)
        """What a part would cost if nothing were wasted."""
        rate_of = np.array([rates[codes[material.code]] for material, _ in boards])
        self.full_value: Floats = self.trimmed.prod(axis=1) * square_metres(1, 1) * rate_of
        """The most `area_cost` that a sheet of each board can hold."""
        self.size_key: Floats = (-self.area_cost).argsort(kind="stable").argsort() * _GOLDEN_RATIO % 1
        """Sorting by this mixes large and small parts, so there are always small ones to fill gaps."""
        self.by_due: Ints = np.lexsort((self.size_key, self.due))

        self.limits_stacks = saw.unloading == "pallets"
        self.open_stacks = [
            self.number[name] for name in snapshot.stacks if self.limits_stacks and name in self.number
        ]
        blocked = len(snapshot.stacks) - len(self.open_stacks) if self.limits_stacks else 0
        self.stations = len(lines) if saw.unloading == "manual" else saw.stations - blocked
        """The most lines in a pattern; on pallets, the most stacks open too."""

    @property
    def part_seconds(self) -> Floats:
        """The saw time that a part takes in the best pattern of its line alone."""
        return self._alone[0]

    @property
    def cost_alone(self) -> Floats:
        """What a part costs in that pattern."""
        return self._alone[1]

    @cached_property
    def _alone(self) -> tuple[Floats, Floats]:
        generator, saw = self.generator, self.saw
        generator.price(self.area_cost)
        generator.limit(UNLIMITED)
        seconds, costs, books = [], [], [saw.book_sheets(material) for material in self.materials]
        for line, material in enumerate(self.material.tolist()):
            layout = self.best_pattern([line], self.new_boards_of[material])
            layout = layout or self.best_pattern([line], self.boards_of[material])
            assert layout, "every line of a backlog fits some board"
            parts = layout.counts[line]
            seconds.append(generator.seconds(layout) / books[material] / parts)
            costs.append(self.board_cost[layout.board] / parts)
        return np.array(seconds), np.array(costs)

    @cached_property
    def single_sheet_cost(self) -> Floats:
        """What a run of one sheet of each board costs, at the least."""
        run = self.costs.run + self.costs.saw_hour * self.saw.book_seconds / 3600
        costs: Floats = np.array(self.board_cost) + run / self.unit
        return costs

    @cached_property
    def is_minor(self) -> NDArray[np.bool_]:
        """The boards that are too many, and of too few sheets, for a search to try for every pattern.

        They are the offcuts, and the limited boards beyond a material's few largest supplies.
        """
        minor, supply = self.stock < UNLIMITED, self.stock * self.full_value
        for own in self.new_boards_of:
            minor[sorted(own, key=lambda board: -supply[board])[:_MAJOR_BOARDS]] = False
        return minor

    def over_median(self, figures: Floats) -> Floats:
        """Each line's figure, as a multiple of the median of its material's lines."""
        medians = [np.median(figures[self.material == m]) for m in range(len(self.materials))]
        ratios: Floats = figures / np.array(medians)[self.material]
        return ratios

    def best_pattern(self, lines: list[int], boards: Iterable[int]) -> CompactPattern | None:
        """The pattern of these lines, on one of these boards, with most value for its cost."""
        best, best_rate = None, 0.0
        for board in boards:
            found = self.generator.best(board, lines)
            if found and (rate := found.value / self.board_cost[board]) > best_rate:
                best, best_rate = found, rate
        return best

    def fits(self, line: int, board: int) -> bool:
        return fits(self.lines[line], self.saw, self.generator.boards[board][1])

    def never_short(self, line: int) -> bool:
        return any(
            self.stock[b] == UNLIMITED and self.fits(line, b) for b in self.boards_of[self.material[line]]
        )

    def grid_counts(self, line: int, boards: Sequence[int] | Ints) -> Ints:
        """A quick estimate of the line's parts on a sheet of each board: all laid one way, in a grid."""
        room, kerf = self.trimmed[boards] + self.saw.kerf, self.saw.kerf
        grids = [
            (room // (along + kerf, across + kerf)).prod(axis=1)
            for along, across in self.lines[line].orientations
        ]
        counts: Ints = np.max(grids, axis=0)
        return counts

    def offcut_counts(self, line: int) -> Ints:
        """`grid_counts` for the offcuts of the line's material."""
        if line not in self._offcut_counts:
            self._offcut_counts[line] = self.grid_counts(line, self.offcuts_of[self.material[line]])
        return self._offcut_counts[line]

    def restricted(self, wanted: Ints, unlimited: bool = False) -> "Backlog":
        """A backlog for just this many parts of each line. A line that stays short has no due time.

        If `unlimited`, any number of new boards can be had, and no offcut that another board can replace.
        """
        lines = tuple(
            line if parts == line.needed else replace(line, quantity=line.made + parts, due=None)
            for line, parts in zip(self.lines, wanted.tolist(), strict=True)
            if parts
        )
        stacks, stock = self.stacks_without(wanted == 0), self.snapshot.stock
        if unlimited:
            stock = {self.board_keys[board]: 0 for own in self.offcuts_of for board in own}
            for line in np.flatnonzero(wanted).tolist():
                new, own = (boards[self.material[line]] for boards in (self.new_boards_of, self.boards_of))
                if not any(self.fits(line, board) for board in new):
                    stock.pop(self.board_keys[next(b for b in own if self.fits(line, b))], None)
        return Backlog(replace(self.snapshot, lines=lines, stacks=stacks, stock=stock))

    def stacks_without(self, gone: NDArray[np.bool_]) -> dict[str, int]:
        """The stacks at the start, once the part pallets of these lines have been taken off."""
        stacks = self.snapshot.stacks.items()
        return {name: at for name, at in stacks if name not in self.number or not gone[self.number[name]]}

    def adopt(self, runs: Iterable[DraftRun | Run]) -> list[DraftRun]:
        """The runs of a plan, or of another backlog's draft, in this one's numbers."""
        return [self.draft_run(run.pattern, run.sheets) for run in runs]

    def with_stock(self, stock: Ints) -> "Backlog":
        other = copy(self)
        other.stock = np.minimum(stock, UNLIMITED)
        return other

    def with_stack_limit(self, stations: int) -> "Backlog":
        """The same backlog under a stricter limit: no more than this many stacks open."""
        stricter = copy(self)
        stricter.limits_stacks, stricter.stations = True, stations
        return stricter

    def with_own_generator(self) -> "Backlog":
        """The same backlog with a generator of its own, for another thread."""
        other = copy(self)
        other.generator = Generator(self.saw, self.materials, self.lines)
        return other

    def draft_run(self, pattern: Pattern, sheets: int) -> DraftRun:
        counts = {self.number[name]: count for name, count in pattern.yields.items()}
        return DraftRun(pattern, sheets, self.snapshot.seconds(pattern, sheets), counts)

    def made(self, draft: Iterable[DraftRun]) -> Ints:
        made = [0] * len(self.lines)
        for run in draft:
            for line, count in run.counts.items():
                made[line] += count * run.sheets
        return np.array(made, np.int64)

    def finishes(self, draft: Iterable[DraftRun]) -> Floats:
        finishes, clock = [0.0] * len(self.lines), 0.0
        for run in draft:
            clock += run.seconds
            for line in run.counts:
                finishes[line] = clock
        return np.array(finishes)

    def board_of(self, pattern: Pattern) -> int:
        return self._board_number[pattern.board_key]

    def sheets_used(self, draft: Iterable[DraftRun]) -> Ints:
        """Of each board."""
        used = [0] * len(self.stock)
        for run in draft:
            used[self.board_of(run.pattern)] += run.sheets
        return np.array(used, np.int64)

    def sheets_left(self, draft: Iterable[DraftRun]) -> Ints:
        return self.stock - self.sheets_used(draft)

    def missing(self, draft: Iterable[DraftRun]) -> Ints:
        return (self.needed - self.made(draft)).clip(min=0)

    def score(self, draft: Sequence[DraftRun]) -> Score:
        """The score of the draft's plan, without making the plan."""
        finishes, missing = self.finishes(draft), self.missing(draft)
        late_priority, late_hours = self._lateness(finishes, missing)
        cost = sum(run.sheets * run.pattern.board.cost for run in draft)
        excess = np.maximum(0, self.sheets_used(draft) - self.stock).sum() if self.has_stock_limit else 0
        return Score(
            excess_sheets=int(excess),
            shortage=Shortfall.of((self.lines[j], int(missing[j])) for j in np.flatnonzero(missing)),
            excess_wait=int(np.ceil(np.maximum(0, finishes - self.deadline) / 3600).sum()),
            total_cost=self.costs.total(
                cost, late_priority, late_hours, float(finishes.max(initial=0)), len(draft)
            ),
            runs=len(draft),
            cost=round(cost, 2),
            late_hours=late_hours,
        )

    def lateness_cost(self, draft: Sequence[DraftRun]) -> float:
        """The part of a draft's total cost that is for its late lines."""
        return self.costs.total(0, *self._lateness(self.finishes(draft), self.missing(draft)), 0, 0)

    def _lateness(self, finishes: Floats, missing: Ints) -> tuple[int, int]:
        """The sum of the late lines' priorities, and the late hours."""
        delay = np.where(missing, 0, self._clock.to_wall(finishes) - self._due_at)
        hours = np.ceil(np.maximum(0, delay) / 3600)
        return int(self.priority @ (hours > 0)), int(self.priority @ hours)

    def duals_by_name(self, values: Floats) -> dict[str, float]:
        """Values as `Plan.duals`; four figures are plenty, and keep a stored plan small."""
        return {
            line.name: float(f"{value * self.unit:.4g}")
            for line, value in zip(self.lines, values.tolist(), strict=True)
        }

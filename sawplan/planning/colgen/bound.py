"""A lower bound on the board cost of any plan, by column generation (the paper's approach 2).

Take any values of the parts at which no pattern is worth more than its board, unless that board is limited.
Then no plan costs less than the backlog's value, less what each limited sheet can be worth beyond its cost.
Any values can be scaled to be such (Farley, 1990), so the bound is valid wherever column generation stops.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sawplan.cutting.generator import UNLIMITED, CompactPattern, Effort
from sawplan.planning.colgen.master import Master
from sawplan.planning.colgen.parameters import BoundParams
from sawplan.planning.model.backlog import Backlog, DraftRun, Floats, Ints
from sawplan.planning.model.budget import Budget

_Column = tuple[int, dict[int, int]]
"""A sheet's board, and its parts by line."""
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Bound:
    """A cost, and the duals that prove it."""

    cost: float
    values: Floats
    """What a part of each line costs in the linear program's solution."""


def lower_bound(
    backlog: Backlog, draft: list[DraftRun], budget: Budget, until: float, params: BoundParams
) -> Bound:
    """The bound that can be proved by this share of the budget. It ignores dues and open stacks."""
    backlog.generator.limit(UNLIMITED)
    values, cost = backlog.area_cost.copy(), 0.0
    columns: list[_Column] = [(backlog.board_of(run.pattern), run.counts) for run in draft]
    materials = [backlog.by_due[backlog.material[backlog.by_due] == m] for m in range(len(backlog.materials))]
    for done, lines in enumerate(sorted(materials, key=len)):
        problem = _DualProblem(backlog, lines, params.max_premium)
        if len(lines) <= params.max_lines:
            share = (until - budget.used) / (len(materials) - done)
            # A large program gains next to nothing until it has had most of the work that it needs.
            work = len(lines) ** 2 / params.squared_lines_per_work if len(lines) > params.small_lines else 0
            stop = budget.used + share * (share * budget.size > work)
            duals = _Relaxation(problem, columns, budget, stop, params).solve()
        else:
            duals = problem.scaled(values[lines], problem.by_area(values[lines]))
        values[lines] = duals.values
        cost += problem.in_currency(duals.cost)
    # Half a cent goes down, whichever way the sum of a plan of the same cost takes it.
    return Bound(round(max(0.0, cost - 1e-6), 2), values)


class _DualProblem:
    """The dual of the program for the lines of one material.

    Arrays are by these lines, and by the boards of which there are sheets.
    """

    def __init__(self, backlog: Backlog, lines: Ints, max_premium: float) -> None:
        self.backlog, self.lines, self.max_premium = backlog, lines, max_premium
        own = np.array(backlog.boards_of[backlog.material[lines[0]]])
        self.boards: Ints = own[backlog.stock[own] > 0]
        self.needed: Floats = backlog.needed[lines].astype(float)
        self.cost: Floats = np.take(backlog.board_cost, self.boards)
        self.limited = backlog.stock[self.boards] < UNLIMITED
        self.stock: Floats = backlog.stock[self.boards].astype(float) * self.limited
        # With a kerf added to each, parts fill no more than a board does.
        kerf, parts = backlog.saw.kerf, (backlog.lines[line] for line in lines)
        self._part_area = np.array([(part.length + kerf) * (part.width + kerf) for part in parts])
        self._board_area = (backlog.trimmed[self.boards] + kerf).prod(axis=1)

    def by_area(self, values: Floats) -> Floats:
        """What no pattern on each board can be worth more than, with no pricing at all."""
        upper_bounds: Floats = (values / self._part_area).max() * self._board_area
        return upper_bounds

    def scaled(self, values: Floats, upper_bounds: Floats) -> Bound:
        """The multiple of these values that proves most, given the most that each board can hold of them."""
        worth = upper_bounds + _TOLERANCE
        most = ((self.cost + self.max_premium * self.limited) / worth).min()
        # The bound is concave in the scale, and bends where a board comes to be worth its cost.
        scales = np.append(np.minimum(self.cost / worth, most), most)
        premiums = np.maximum(0, scales[:, None] * worth - self.cost) * self.limited
        costs = scales * (values @ self.needed) - premiums @ self.stock
        return Bound(float(costs.max()), scales[costs.argmax()] * values)

    def in_currency(self, cost: float) -> float:
        """The bound, rounded up to a whole sheet where all the boards cost the same."""
        backlog = self.backlog
        prices = np.array([backlog.generator.boards[board][1].cost for board in self.boards])
        # A board that is free has a small cost in the program.
        most_sheets = np.minimum(backlog.stock[self.boards], self.needed.sum())
        bound = (cost - (self.cost - prices / backlog.unit) @ most_sheets) * backlog.unit
        cheapest = float(prices.min())
        if cheapest and cheapest == prices.max():
            bound = math.ceil(bound / cheapest - 1e-6) * cheapest
        return max(cheapest, float(bound))


class _Relaxation:
    """Column generation for a dual problem's program."""

    def __init__(
        self,
        problem: _DualProblem,
        columns: Iterable[_Column],
        budget: Budget,
        until: float,
        params: BoundParams,
    ) -> None:
        self._problem, self._budget, self._until, self._params = problem, budget, until, params
        self._backlog, self._lines, boards = problem.backlog, problem.lines, problem.boards
        self._row = {line: row for row, line in enumerate(self._lines.tolist())}
        limited, minor = boards[problem.limited].tolist(), self._backlog.is_minor[boards]
        self._stock_row = {board: row for row, board in enumerate(limited, len(self._lines))}
        self._major: list[int] = boards[~minor].tolist()
        self._minor_in_turn, self._n_minor = itertools.cycle(boards[minor].tolist()), int(minor.sum())
        self._rng = np.random.default_rng(0)
        self._master = Master(np.concatenate([problem.needed, -problem.stock[problem.limited]]))
        for row in self._stock_row.values():  # A sheet beyond the stock keeps the master feasible.
            self._master.add_column(problem.max_premium, {row: 1.0})
        for column in columns:
            self._add(*column)

    def solve(self) -> Bound:
        """The best duals found."""
        master, params, n_lines = self._master, self._params, len(self._lines)
        best, _ = self._price_exactly(self._backlog.area_cost[self._lines], 0)
        # Each try is a weight for smoothing and a number of minor boards. The last prices them all.
        tries = [(params.smoothing, params.minor_boards), (0.0, params.minor_boards)]
        tries += [(0.0, self._n_minor)] * (self._n_minor > params.minor_boards)
        rounds = 0
        while self._has_time() and master.solve() and best.cost < master.cost * (1 - _TOLERANCE):
            self._budget.spend(n_lines / params.lines_per_work)
            rounds += 1
            if rounds % params.exact_pricing_interval and (
                sum(map(self._add_if_improving, self._price_samples()))
                > n_lines / params.lines_per_new_column
            ):
                continue
            # With dual smoothing (Wentges, 1997), even a short search leaves duals that the greedy can use.
            for weight, n_minor in tries:
                values = weight * best.values + (1 - weight) * master.duals[:n_lines]
                feasible, patterns = self._price_exactly(values, n_minor)
                best = max(best, feasible, key=lambda bound: bound.cost)
                if sum(map(self._add_if_improving, patterns)):
                    break
            else:
                break
        return best

    def _has_time(self) -> bool:
        return self._budget.used < self._until

    def _set_values(self, values: Floats) -> None:
        all_lines = np.zeros(len(self._backlog.lines))
        all_lines[self._lines] = values
        self._backlog.generator.price(all_lines)

    def _price_exactly(self, values: Floats, n_minor: int) -> tuple[Bound, list[CompactPattern]]:
        """What these values prove, and the best pattern of each major board and of the next minor ones."""
        backlog, params, problem, lines = self._backlog, self._params, self._problem, self._lines.tolist()
        self._set_values(values)
        slots = backlog.stations if len(lines) <= params.exact_lines else None
        upper_bounds, patterns, effort = problem.by_area(values), [], Effort(branches=params.branches)
        minor = itertools.islice(self._minor_in_turn, min(n_minor, self._n_minor))
        for board in itertools.chain(self._major, itertools.takewhile(lambda _: self._has_time(), minor)):
            if backlog.is_minor[board]:
                self._budget.spend(len(lines) / params.lines_per_work / params.minor_boards)
            patterns.append(backlog.generator.best(board, lines, slots=slots, effort=effort))
            upper_bounds[np.searchsorted(problem.boards, board)] = backlog.generator.upper_bound
        return problem.scaled(values, upper_bounds), [pattern for pattern in patterns if pattern]

    def _price_samples(self) -> Iterator[CompactPattern]:
        """Patterns from small groups of lines at the master's duals: many columns for little time."""
        lines, size = self._rng.permutation(self._lines).tolist(), self._params.sample_lines
        self._set_values(self._master.duals[: len(lines)])
        for first in range(0, len(lines) if len(lines) > self._params.exact_lines else 0, size // 4):
            for board in self._major:
                group, threshold = lines[first : first + size], self._threshold(board)
                if pattern := self._backlog.generator.best(board, group, lower_bound=threshold):
                    yield pattern

    def _threshold(self, board: int) -> float:
        premium = self._master.duals[self._stock_row[board]] if board in self._stock_row else 0.0
        return float(self._backlog.board_cost[board] + premium)

    def _add_if_improving(self, pattern: CompactPattern) -> bool:
        value = sum(self._master.duals[self._row[line]] * n for line, n in pattern.counts.items())
        if value <= self._threshold(pattern.board) + _TOLERANCE:
            return False
        self._add(pattern.board, pattern.counts)
        return True

    def _add(self, board: int, counts: dict[int, int]) -> None:
        if entries := {self._row[line]: count for line, count in counts.items() if line in self._row}:
            if board in self._stock_row:
                entries[self._stock_row[board]] = -1
            self._master.add_column(self._backlog.board_cost[board], entries)

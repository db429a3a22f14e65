"""A lower bound on the board cost of any plan, by column generation (the paper's approach 2).

For any values of the parts: if no pattern is worth more than r times its board, then no plan costs less
than the backlog's value over r (Farley, 1990). So the bound is valid wherever column generation stops.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sawplan.cutting.generator import UNLIMITED, CompactPattern, Effort
from sawplan.planning.colgen.master import Master
from sawplan.planning.colgen.parameters import BoundParams
from sawplan.planning.model.backlog import Backlog, Floats, Ints
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.draft import DraftRun

_Column = tuple[float, dict[int, int]]
"""A sheet's cost, and its parts by line."""
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Bound:
    cost: float
    values: Floats
    """The duals: what a part of each line costs in the linear program's solution."""


def lower_bound(
    backlog: Backlog, draft: list[DraftRun], budget: Budget, until: float, params: BoundParams
) -> Bound:
    """The bound that can be proved by this share of the budget. It ignores dues and open stacks."""
    backlog.generator.limit(UNLIMITED)
    values, feasible_duals = backlog.area_cost.copy(), backlog.area_cost.copy()
    columns: list[_Column] = [(run.pattern.board.cost / backlog.unit, run.counts) for run in draft]

    def relax(lines: Ints, share: float) -> Floats:
        relaxation = _Relaxation(backlog, lines, columns, budget.spend, params)
        duals = relaxation.solve(values[lines], lambda: budget.used < share)
        columns.extend(relaxation.new_columns)
        return duals

    # Small programs are quick, and give a large one good columns and good duals to start from.
    materials = [backlog.by_due[backlog.material[backlog.by_due] == m] for m in range(len(backlog.materials))]
    for lines in (lines for lines in materials if len(lines) > params.group_lines):
        for group in np.array_split(lines, math.ceil(len(lines) / params.group_lines)):
            if budget.used < until:
                values[group] = relax(group, until)
    for done, lines in enumerate(sorted(materials, key=len)):
        small = len(lines) <= params.group_lines
        if len(lines) <= params.max_lines:
            share = (until - budget.used) / (len(materials) - done)
            # A large program gains next to nothing until it has had most of the work that it needs.
            affordable = small or share * budget.size > len(lines) ** 2 / params.squared_lines_per_work
            feasible_duals[lines] = relax(lines, budget.used + share * affordable)
        if small:
            values[lines] = feasible_duals[lines]
    cost = sum(_in_whole_sheets(backlog, lines, feasible_duals) for lines in materials)
    # Half a cent goes down, whichever way the sum of a plan of the same cost takes it.
    return Bound(round(max(0.0, cost - 1e-6), 2), values)


def _in_whole_sheets(backlog: Backlog, lines: Ints, duals: Floats) -> float:
    """One material's bound, rounded up to a whole sheet where all its boards cost the same."""
    bound = float(duals[lines] @ backlog.needed[lines]) * backlog.unit
    prices = {
        backlog.generator.boards[board][1].cost for board in backlog.boards_of[backlog.material[lines[0]]]
    }
    cheapest = min(prices)
    if not cheapest:
        return 0.0
    return max(cheapest, math.ceil(bound / cheapest - 1e-6) * cheapest if len(prices) == 1 else bound)


class _Relaxation:
    """The linear program of some lines of one material."""

    def __init__(
        self,
        backlog: Backlog,
        lines: Ints,
        columns: Iterable[_Column],
        spend: Callable[[float], None],
        params: BoundParams,
    ) -> None:
        self._backlog, self._lines, self._spend, self._params = backlog, lines, spend, params
        self._boards = backlog.boards_of[backlog.material[lines[0]]]
        self._row = {line: row for row, line in enumerate(lines.tolist())}
        self._needed = backlog.needed[lines].astype(float)
        self._rng = np.random.default_rng(0)
        self._master = Master(self._needed)
        self.new_columns: list[_Column] = []
        for column in columns:
            self._add(*column)

    def solve(self, guess: Floats, should_continue: Callable[[], bool]) -> Floats:
        """The best dual-feasible values found: at these, no pattern is worth more than its board."""
        master, params, n_lines = self._master, self._params, len(self._lines)
        starts = self._backlog.area_cost[self._lines], guess
        best = max((self._price_exactly(values)[0] for values in starts), key=self._dual_objective)
        rounds = 0
        while (
            should_continue()
            and master.solve()
            and self._dual_objective(best) < master.cost * (1 - _TOLERANCE)
        ):
            self._spend(n_lines / params.lines_per_work)
            rounds += 1
            if rounds % params.exact_pricing_interval and (
                sum(map(self._add_if_improving, self._price_samples()))
                > n_lines / params.lines_per_new_column
            ):
                continue
            # Dual smoothing keeps the duals from swinging (Wentges, 1997).
            for weight in (params.smoothing, 0.0):
                feasible, patterns = self._price_exactly(weight * best + (1 - weight) * master.duals)
                best = max(best, feasible, key=self._dual_objective)
                if sum(map(self._add_if_improving, patterns)):
                    break
            else:
                break
        return best

    def _dual_objective(self, values: Floats) -> float:
        return float(values @ self._needed)

    def _set_values(self, values: Floats) -> None:
        all_lines = np.zeros(len(self._backlog.lines))
        all_lines[self._lines] = values
        self._backlog.generator.price(all_lines)

    def _price_exactly(self, values: Floats) -> tuple[Floats, list[CompactPattern]]:
        """The values scaled down until they are dual feasible, and each board's best pattern."""
        backlog, lines = self._backlog, self._lines.tolist()
        self._set_values(values)
        slots = backlog.stations if len(lines) <= self._params.exact_lines else None
        ratio, patterns, effort = 0.0, [], Effort(branches=self._params.branches)
        for board in self._boards:
            patterns.append(backlog.generator.best(board, lines, slots=slots, effort=effort))
            ratio = max(ratio, (backlog.generator.upper_bound + _TOLERANCE) / backlog.board_cost[board])
        return values / ratio, [pattern for pattern in patterns if pattern]

    def _price_samples(self) -> Iterator[CompactPattern]:
        """Patterns from small groups of lines at the master's duals: many columns for little time."""
        backlog, lines, size = (
            self._backlog,
            self._rng.permutation(self._lines).tolist(),
            self._params.sample_lines,
        )
        self._set_values(self._master.duals)
        for first in range(0, len(lines) if len(lines) > self._params.exact_lines else 0, size // 4):
            for board in self._boards:
                group = lines[first : first + size]
                if pattern := backlog.generator.best(board, group, lower_bound=backlog.board_cost[board]):
                    yield pattern

    def _add_if_improving(self, pattern: CompactPattern) -> bool:
        cost, counts = self._backlog.board_cost[pattern.board], pattern.counts
        value = sum(self._master.duals[self._row[line]] * n for line, n in counts.items())
        if value <= cost + _TOLERANCE:
            return False
        self._add(cost, counts)
        self.new_columns.append((cost, counts))
        return True

    def _add(self, cost: float, counts: dict[int, int]) -> None:
        if entries := {self._row[line]: count for line, count in counts.items() if line in self._row}:
            self._master.add_column(cost, entries)

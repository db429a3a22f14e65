"""A proven floor under the cost of any plan, by column generation (the paper's approach 2).

For any values, if no pattern is worth more than r times its board, then no plan costs less than the
backlog's value over r (Farley, 1990). So the floor holds whenever the search is stopped.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sawplan.cutting.generator import UNLIMITED, CompactPattern, Effort
from sawplan.planning.colgen.master import Master
from sawplan.planning.model.backlog import Backlog, Floats, Ints
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.draft import DraftRun

_Column = tuple[float, dict[int, int]]

_EXACT_LINES = 30
"""Up to here the limit on lines per pattern is priced exactly. Past it, the bound does without."""
_GROUP_LINES = 70
_MOST_LINES = 1500
"""Past this many lines of one material, the floor is their area."""
_SAMPLE_LINES = 16
_PROOF = Effort(branches=5_000)


@dataclass(frozen=True)
class Bound:
    cost: float
    values: Floats
    """What a part of each line costs in a good mix."""


def lower_bound(backlog: Backlog, draft: list[DraftRun], budget: Budget, until: float) -> Bound:
    """The floor that this share of the budget can prove. It ignores dues and open stacks."""
    backlog.generator.limit(UNLIMITED)
    values, proof = backlog.area_cost.copy(), backlog.area_cost.copy()
    columns: list[_Column] = [(run.pattern.board.cost / backlog.unit, run.counts) for run in draft]

    def relax(lines: Ints, share: float) -> Floats:
        relaxation = _Relaxation(backlog, lines, columns, budget.spend)
        duals = relaxation.solve(values[lines], lambda: budget.used < share)
        columns.extend(relaxation.found)
        return duals

    # Small programs are quick, and give a large one good columns and good duals to start from.
    queues = [backlog.by_due[backlog.material[backlog.by_due] == m] for m in range(len(backlog.materials))]
    large = [queue for queue in queues if len(queue) > _GROUP_LINES]
    for queue in large:
        for group in np.array_split(queue, math.ceil(len(queue) / _GROUP_LINES)):
            if budget.used < until:
                values[group] = relax(group, until)
    for done, queue in enumerate(sorted(queues, key=len)):
        if len(queue) <= _MOST_LINES:
            share = (until - budget.used) / (len(queues) - done)
            # A large program gains next to nothing until it has had most of the work that it needs.
            hopeful = len(queue) <= _GROUP_LINES or share * budget.size > len(queue) ** 2 / 500
            proof[queue] = relax(queue, budget.used + share * hopeful)
        if len(queue) <= _GROUP_LINES:
            values[queue] = proof[queue]
    floors = (_in_whole_sheets(backlog, queue, proof) for queue in queues)
    return Bound(round(sum(floors), 2), values)


def _in_whole_sheets(backlog: Backlog, lines: Ints, values: Floats) -> float:
    floor = float(values[lines] @ backlog.needed[lines]) * backlog.unit
    prices = {
        backlog.generator.boards[board][1].cost for board in backlog.boards_of[backlog.material[lines[0]]]
    }
    cheapest = min(prices)
    if not cheapest:
        return 0.0
    return max(cheapest, math.ceil(floor / cheapest - 1e-6) * cheapest if len(prices) == 1 else floor)


class _Relaxation:
    """The linear program of some lines of one material."""

    def __init__(
        self, backlog: Backlog, lines: Ints, columns: Iterable[_Column], spend: Callable[[float], None]
    ) -> None:
        self._backlog, self._lines, self._spend = backlog, lines, spend
        self._boards = backlog.boards_of[backlog.material[lines[0]]]
        self._row = {line: row for row, line in enumerate(lines.tolist())}
        self._needed = backlog.needed[lines].astype(float)
        self._rng = np.random.default_rng(0)
        self._master = Master(self._needed)
        self.found: list[_Column] = []
        for column in columns:
            self._add(*column)

    def solve(self, guess: Floats, going: Callable[[], bool]) -> Floats:
        """Values at which no pattern is worth more than its board, with the highest total found."""
        master, areas = self._master, self._backlog.area_cost[self._lines]
        best = max((self._scaled(values)[0] for values in (areas, guess)), key=self._total)
        rounds = 0
        while going() and master.solve() and self._total(best) < master.cost * (1 - 1e-7):
            self._spend(len(self._lines) / 300)
            rounds += 1
            if rounds % 4 and sum(map(self._add_if_gaining, self._samples())) > len(self._lines) / 40:
                continue
            # Pricing between the best values and the LP's own keeps the duals from swinging (Wentges, 1997).
            for weight in (0.7, 0.0):
                scaled, layouts = self._scaled(weight * best + (1 - weight) * master.duals)
                best = max(best, scaled, key=self._total)
                if sum(map(self._add_if_gaining, layouts)):
                    break
            else:
                break
        return best

    def _total(self, values: Floats) -> float:
        return float(values @ self._needed)

    def _price(self, values: Floats) -> None:
        everyone = np.zeros(len(self._backlog.lines))
        everyone[self._lines] = values
        self._backlog.generator.price(everyone)

    def _scaled(self, values: Floats) -> tuple[Floats, list[CompactPattern]]:
        backlog, lines = self._backlog, self._lines.tolist()
        self._price(values)
        slots = backlog.stations if len(lines) <= _EXACT_LINES else None
        ratio, layouts = 0.0, []
        for board in self._boards:
            layouts.append(backlog.generator.best(board, lines, slots=slots, effort=_PROOF))
            ratio = max(ratio, (backlog.generator.upper_bound + 1e-7) / backlog.board_cost[board])
        return values / ratio, [layout for layout in layouts if layout]

    def _samples(self) -> Iterator[CompactPattern]:
        """Patterns from small groups of lines at the LP's own duals: many columns for little time."""
        backlog, lines = self._backlog, self._rng.permutation(self._lines).tolist()
        self._price(self._master.duals)
        for first in range(0, len(lines) if len(lines) > _EXACT_LINES else 0, _SAMPLE_LINES // 4):
            for board in self._boards:
                group = lines[first : first + _SAMPLE_LINES]
                if layout := backlog.generator.best(board, group, lower_bound=backlog.board_cost[board]):
                    yield layout

    def _add_if_gaining(self, layout: CompactPattern) -> bool:
        cost, counts = self._backlog.board_cost[layout.board], layout.counts
        gains = sum(self._master.duals[self._row[line]] * n for line, n in counts.items()) > cost + 1e-7
        if gains:
            self._add(cost, counts)
            self.found.append((cost, counts))
        return bool(gains)

    def _add(self, cost: float, counts: dict[int, int]) -> None:
        if entries := {self._row[line]: count for line, count in counts.items() if line in self._row}:
            self._master.add(cost, entries)

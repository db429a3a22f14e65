"""A proven floor under the cost of any plan, by column generation (the paper's approach 2).

For any values, if no pattern is worth more than r times its board, then no plan costs less than the
backlog's value over r (Farley, 1990). So the floor holds whenever the search is stopped.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sawplan.cutting.generator import UNLIMITED, Effort, Layout
from sawplan.planning.backlog import Backlog, Cut, Floats
from sawplan.planning.budget import Budget
from sawplan.planning.master import Master

_EXACT_LINES = 30
"""Up to here the limit on lines per pattern is priced exactly. Past it, the bound does without."""
_MOST_LINES = 1500
_SAMPLE = 40
_PROOF = Effort(branches=5_000)


@dataclass(frozen=True)
class Bound:
    cost: float
    values: Floats
    """The duals that prove it."""


def lower_bound(backlog: Backlog, draft: list[Cut], budget: Budget, until: float) -> Bound:
    """The floor that this share of the budget can prove. It ignores dues and open stacks."""
    cost, values, begun = 0.0, backlog.area_cost.copy(), budget.used
    backlog.generator.limit(UNLIMITED)
    for material, boards in enumerate(backlog.boards_of):
        lines = np.flatnonzero(backlog.material == material)
        if len(lines) <= _MOST_LINES:
            share = begun + (until - begun) * float(np.mean(backlog.material <= material))
            values[lines] = _Relaxation(backlog, material, draft).prove(budget, share)
        floor = float(values[lines] @ backlog.needed[lines]) * backlog.unit
        prices = {backlog.generator.boards[board][1].cost for board in boards}
        cheapest = min(prices)
        if len(prices) == 1 and cheapest:  # Sheets are whole.
            floor = math.ceil(floor / cheapest - 1e-6) * cheapest
        cost += max(floor, cheapest) if cheapest else 0.0
    return Bound(round(cost, 2), values)


class _Relaxation:
    """The linear program of one material."""

    def __init__(self, backlog: Backlog, material: int, draft: list[Cut]) -> None:
        self._backlog, self._boards = backlog, backlog.boards_of[material]
        self._lines = np.flatnonzero(backlog.material == material)
        self._row = {line: row for row, line in enumerate(self._lines.tolist())}
        self._needed = backlog.needed[self._lines].astype(float)
        self._values = np.zeros(len(backlog.lines))
        self._rng = np.random.default_rng(0)
        self._master = Master(self._needed)
        for cut in draft:
            if next(iter(cut.counts)) in self._row:
                self._add(cut.pattern.board.cost / backlog.unit, cut.counts)

    def prove(self, budget: Budget, until: float) -> Floats:
        """Values at which no pattern is worth more than its board, with the highest total found."""
        master, backlog = self._master, self._backlog
        best = self._scaled(backlog.area_cost[self._lines])[0]
        while budget.used < until and master.solve() and best @ self._needed < master.cost * (1 - 1e-7):
            budget.spend(len(self._lines) / 200)
            # Pricing between the best values and the LP's own keeps the duals from swinging (Wentges, 1997).
            for weight in (0.8, 0.4, 0.0):
                scaled, layouts = self._scaled(weight * best + (1 - weight) * master.duals)
                best = max(best, scaled, key=lambda values: values @ self._needed)
                if sum(self._add_if_gaining(layout) for layout in [*layouts, *self._samples()]):
                    break
            else:
                break
        return best

    def _scaled(self, values: Floats) -> tuple[Floats, list[Layout]]:
        backlog, generator, lines = self._backlog, self._backlog.generator, self._lines.tolist()
        self._values[self._lines] = values
        generator.price(self._values)
        slots = backlog.stations if len(lines) <= _EXACT_LINES else None
        ratio, layouts = 0.0, []
        for board in self._boards:
            layouts.append(generator.best(board, lines, slots=slots, effort=_PROOF))
            ratio = max(ratio, (generator.ceiling + 1e-7) / backlog.board_cost[board])
        return values / ratio, [layout for layout in layouts if layout]

    def _samples(self) -> Iterator[Layout]:
        """Patterns from small groups of lines at the LP's own duals: many columns for little time."""
        backlog, lines = self._backlog, self._rng.permutation(self._lines).tolist()
        if len(lines) > _EXACT_LINES:
            self._values[self._lines] = self._master.duals
            backlog.generator.price(self._values)
            size = min(_SAMPLE, len(lines) // 3)
            for first in range(0, len(lines), size // 2):
                for board in self._boards:
                    floor = backlog.board_cost[board]
                    if layout := backlog.generator.best(board, lines[first : first + size], floor=floor):
                        yield layout

    def _add_if_gaining(self, layout: Layout) -> bool:
        cost, counts = self._backlog.board_cost[layout.board], layout.counts
        gains = sum(self._master.duals[self._row[line]] * n for line, n in counts.items()) > cost + 1e-7
        if gains:
            self._add(cost, counts)
        return bool(gains)

    def _add(self, cost: float, counts: dict[int, int]) -> None:
        self._master.add(cost, {self._row[line]: count for line, count in counts.items()})

"""Column generation on one window, for a saw with no stack limit (Gilmore and Gomory, 1965).

The master has a row for each line's demand. A pattern runs when its most urgent line is due, so each due
time is one more row: the patterns that must be cut by then have to fit in the saw time before it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sawplan.cutting import Pattern
from sawplan.cutting.generator import CompactPattern, Effort
from sawplan.planning.colgen.master import Master
from sawplan.planning.colgen.parameters import ColumnGenerationParams
from sawplan.planning.model.backlog import NEVER, Floats, Ints
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.window import Window

_MAX_ROUNDS = 10_000
_ARTIFICIAL_PART_COST, _ARTIFICIAL_HOUR_COST = 2.0, 1e4
"""In sheets. Each is dearer than any real way to meet its row."""


class PatternColumn(NamedTuple):
    sheet: DraftRun
    cost: float
    entries: dict[int, float]
    """Its coefficients, by row."""


class ColumnGeneration:
    """The master problem of a window, and the pricing that adds columns to it."""

    def __init__(self, window: Window, budget: Budget, params: ColumnGenerationParams, strict: bool) -> None:
        """Unless `strict`, a line that is late already may stay as late as it is, to the hour."""
        self.window, self.budget, self.params = window, budget, params
        self._backlog = backlog = window.backlog
        lines = window.lines
        self._row = {line: row for row, line in enumerate(lines.tolist())}
        late = np.maximum(0, backlog.finishes(window.runs) - window.due) * (not strict)
        self._due = np.minimum(window.due + 3600 * np.ceil(late / 3600), window.tail_due)
        self._dues = np.unique(self._due[lines][self._due[lines] < NEVER / 2])
        self.columns: list[PatternColumn] = []
        self._known: set[tuple[object, ...]] = set()
        self._quick = Effort(branches=0, beam=params.quick_beam)
        self.converged = False
        """Whether the last solve ended because pricing found nothing."""

        lines_due = np.searchsorted(np.sort(self._due[lines]), self._dues, "right")
        hours = (self._dues - params.part_books * lines_due * backlog.saw.book_seconds) / 3600
        self.targets = np.concatenate([window.demand[lines], -hours])
        """The rows' right-hand sides. The lines' demands come first."""
        self._master = Master(self.targets)
        # An artificial column for each row keeps the master feasible, whatever a dive has fixed.
        self._n_artificial = len(self.targets)
        for row in range(self._n_artificial):
            cost = _ARTIFICIAL_PART_COST if row < len(lines) else _ARTIFICIAL_HOUR_COST
            self._master.add_column(cost, {row: 1.0})
        for run in window.runs:
            gone = [backlog.lines[line].name for line in run.counts if line not in self._row]
            self._add(run.pattern.without(gone))

    @property
    def cost(self) -> float:
        return self._master.cost

    @property
    def sheets(self) -> Floats:
        """The last solution, by column."""
        return self._master.amounts[self._n_artificial :]

    def solve(self, should_continue: Callable[[], bool]) -> bool:
        """Solve the window's linear program, as far as time allows. False if HiGHS failed."""
        thorough = Effort(branches=self.params.thorough_branches, beam=self.params.thorough_beam)
        return self._generate(self.targets, _MAX_ROUNDS, [self._quick, thorough], should_continue)

    def solve_residual(self, targets: Floats, should_continue: Callable[[], bool]) -> bool:
        """Solve roughly for what is left of the rows, once a dive has fixed some sheets."""
        return self._generate(targets, self.params.dive_rounds, [self._quick], should_continue)

    def reduced_costs(self) -> Floats | None:
        """Those of all columns, after solving the master again without pricing."""
        return self._master.reduced_costs()[self._n_artificial :] if self._master.solve() else None

    def solve_integer(self, columns: Ints, cutoff: float, seconds: float) -> Ints | None:
        first = self._n_artificial
        sheets = self._master.solve_integer(columns + first, cutoff, seconds, self.params.mip_nodes)
        return None if sheets is None else sheets[first:]

    def add_extra_columns(self, gap: float, rng: np.random.Generator) -> None:
        """Add patterns that the linear program does not want, but a solution in whole sheets might."""
        backlog, lines, params = self._backlog, self.window.lines, self.params
        self._set_values(self.window.demand)
        for _ in range(params.extra_columns):
            material = backlog.material[rng.choice(lines)]
            some = rng.permutation(lines[backlog.material[lines] == material])[: params.extra_column_lines]
            for board in backlog.boards_of[material]:
                least = backlog.board_cost[board] - min(gap / 4, params.extra_column_gap)
                if found := backlog.generator.best(
                    board, some.tolist(), slots=backlog.stations, lower_bound=least
                ):
                    self._add(backlog.generator.pattern(found))

    def due_of(self, run: DraftRun) -> float:
        return float(min(self._due[line] for line in run.counts))

    def _generate(
        self, targets: Floats, rounds: int, efforts: list[Effort], should_continue: Callable[[], bool]
    ) -> bool:
        master, n = self._master, len(self._row)
        left = targets[:n].tolist()
        caps = np.zeros(len(self._backlog.lines), np.int64)
        caps[self.window.lines] = left
        # A pattern with a line that is complete gives way to itself without that line.
        done = {self._backlog.lines[line].name for line, row in self._row.items() if not left[row]}
        for column in np.flatnonzero(self.sheets > 1e-6).tolist() if done else ():
            self._add(self.columns[column].sheet.pattern.without(done))
        master.set_targets(targets)
        self.converged = False
        proper = [
            all(row >= n or count <= left[row] for row, count in c.entries.items()) for c in self.columns
        ]
        master.enable_columns([True] * self._n_artificial + proper)
        for done_rounds in range(_MAX_ROUNDS):
            if not master.solve():
                return False
            self.budget.spend(self.params.round_work)
            if (done_rounds >= rounds and master.amounts[:n].max() < 1e-6) or not should_continue():
                break
            if not any(self._price(caps, effort) for effort in efforts):
                self.converged = True
                break
        return True

    def _price(self, caps: Ints, effort: Effort) -> bool:
        """Add patterns of negative reduced cost; False if none was found."""
        lines = self._set_values(caps)
        # A pattern without the lines of a due time that binds does not pay that row's dual.
        binding = self._dues[self._master.duals[len(self._row) :] > 1e-9]
        groups = [lines, *(lines[self._due[lines] > due] for due in binding)]
        found = [pattern for group in groups for pattern in self._best_patterns(group, effort)]
        return sum(self._add(self._backlog.generator.pattern(one), if_improving=True) for one in found) > 0

    def _set_values(self, caps: Ints) -> Ints:
        """Give the generator the duals and the caps, and return the lines that are worth anything."""
        lines, values = self.window.lines, np.zeros(len(caps))
        values[lines] = self._master.duals[: len(lines)]
        self._backlog.generator.price(values)
        self._backlog.generator.limit(caps)
        return lines[(caps * values)[lines] > 1e-9]

    def _best_patterns(self, lines: Ints, effort: Effort) -> Iterator[CompactPattern]:
        backlog = self._backlog
        best = partial(backlog.generator.best, slots=backlog.stations, effort=effort)
        for material, boards in enumerate(backlog.boards_of):
            for board in boards:
                offered = lines[backlog.material[lines] == material].tolist()
                # Then the best of the other lines, and so on: such patterns enter the basis together.
                while offered and (found := best(board, offered, lower_bound=backlog.board_cost[board])):
                    yield found
                    offered = [line for line in offered if line not in found.counts]

    def _add(self, pattern: Pattern, if_improving: bool = False) -> bool:
        backlog, n = self._backlog, len(self._row)
        key = (pattern.board, *sorted(pattern.yields.items()))
        if not pattern.yields or key in self._known:
            return False
        sheet = backlog.draft_run(pattern, 1)
        hours = sheet.seconds / backlog.saw.book_sheets(backlog.snapshot.materials[pattern.material]) / 3600
        first = int(np.searchsorted(self._dues, self.due_of(sheet)))
        entries = {self._row[line]: float(count) for line, count in sheet.counts.items()}
        entries |= dict.fromkeys(range(n + first, n + len(self._dues)), -hours)
        cost = pattern.board.cost / backlog.unit
        if if_improving and sum(self._master.duals[row] * a for row, a in entries.items()) < cost + 1e-6:
            return False
        self._known.add(key)
        self.columns.append(PatternColumn(sheet, cost, entries))
        self._master.add_column(cost, entries)
        return True

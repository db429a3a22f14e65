"""Column generation on one window, for a saw with no stack limit (Gilmore and Gomory, 1965).

The master has a row for each line's demand, then one for each board in limited stock, then the rows for due
times. A column costs its board, its saw time, the lateness that this causes and a share of a run's price.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sawplan.cutting import Pattern
from sawplan.cutting.generator import UNLIMITED, CompactPattern, Effort
from sawplan.planning.colgen.due_rows import DueRows
from sawplan.planning.colgen.master import Master
from sawplan.planning.colgen.parameters import ColumnGenerationParams
from sawplan.planning.model.backlog import DraftRun, Floats, Ints
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.unit_costs import UnitCosts
from sawplan.planning.model.window import Window

_MAX_ROUNDS = 10_000


class PatternColumn(NamedTuple):
    sheet: DraftRun
    cost: float
    entries: dict[int, float]
    """Its coefficients, by row."""
    stock_row: int | None


class ColumnGeneration:
    """The master problem of a window, and the pricing that adds columns to it."""

    def __init__(
        self,
        window: Window,
        budget: Budget,
        rng: np.random.Generator,
        params: ColumnGenerationParams,
        rescue: bool,
    ) -> None:
        """With `rescue`, it aims to have late lines on time too."""
        self.window, self.budget, self.rng, self.params, self.rescue = window, budget, rng, params, rescue
        self._backlog = backlog = window.backlog
        self.prices = prices = UnitCosts.of(window)
        self.dues = dues = DueRows(window, prices, params, rng, rescue)
        boards = np.sort(window.usable_boards(rng))
        lines, limited = window.lines, boards[window.stock[boards] < UNLIMITED]
        self._row = {line: row for row, line in enumerate(lines.tolist())}
        self._stock_row = {board: row for row, board in enumerate(limited.tolist(), len(lines))}
        self._first_due_row = len(lines) + len(limited)
        self._major, self._minor = (boards[backlog.is_minor[boards] == it].tolist() for it in (False, True))
        self._minor_in_turn = itertools.cycle(self._minor)
        self.columns: list[PatternColumn] = []
        self._known: set[tuple[object, ...]] = set()
        self._quick = Effort(branches=0, beam=params.quick_beam)
        self.converged = False
        """Whether the last solve ended because pricing found nothing."""

        self.targets = np.concatenate([window.demand[lines], -window.stock[limited], -dues.hours])
        """The rows' right-hand sides."""
        self._master = Master(self.targets)
        # An artificial column for each row keeps the master feasible, whatever a dive has fixed.
        self._n_artificial = len(self.targets)
        cycle = max(sheet.seconds for sheet in window.patterns)
        dearest_sheet = 1 + (prices.saw_second + dues.delay_cost.max()) * cycle + prices.run
        artificial = dearest_sheet * (params.lacking_part_sheets if len(limited) else 2)
        artificial += dues.hour_cost.sum() * cycle / 3600
        for row, cost in enumerate([*[artificial] * self._first_due_row, *dues.hour_cost]):
            self._master.add_column(cost, {row: 1.0})
        for sheet in window.patterns:
            self._add(sheet.pattern)

    @property
    def cost(self) -> float:
        """Of the last solution, without what it is charged for time beyond the due rows."""
        return self._master.cost - self._overtime_cost()

    @property
    def sheets(self) -> Floats:
        """The last solution, by column."""
        return self._master.amounts[self._n_artificial :]

    def cost_of(self, run: DraftRun) -> float:
        """A whole run's cost, in the master's terms."""
        second_cost = self.prices.saw_second + self.dues.delay_cost[list(run.counts)].max()
        board = run.sheets * run.pattern.board.cost / self._backlog.unit
        return float(board + second_cost * run.seconds + self.prices.run)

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
        params, first, overtime = self.params, self._n_artificial, self._overtime_cost()
        if overtime:  # The solution may then be as late as the fractions are.
            columns = np.concatenate([columns, np.arange(self._first_due_row, first) - first])
        solver = partial(self._master.solve_integer, columns + first, cutoff + overtime, params.mip_nodes)
        found = self.budget.stopwatch.found_within(seconds, solver)
        self.budget.spend(max(params.mip_work, self._master.mip_iterations / params.mip_iterations_per_work))
        return found[-1][first:] if found else None

    def _overtime_cost(self) -> float:
        return float(self._master.amounts[self._first_due_row : self._n_artificial] @ self.dues.hour_cost)

    def _generate(
        self, targets: Floats, rounds: int, efforts: list[Effort], should_continue: Callable[[], bool]
    ) -> bool:
        master, n = self._master, len(self._row)
        left = targets.tolist()
        caps = np.zeros(len(self._backlog.lines), np.int64)
        caps[self.window.lines] = left[:n]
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
        gone = {board for board, row in self._stock_row.items() if not left[row]}
        for done_rounds in range(_MAX_ROUNDS):
            if not master.solve():
                return False
            self.budget.spend(self.params.round_work)
            if (done_rounds >= rounds and master.amounts[:n].max() < 1e-6) or not should_continue():
                break
            if not any(self._price(caps, gone, effort) for effort in efforts):
                self.converged = True
                break
        return True

    def _price(self, caps: Ints, gone: set[int], effort: Effort) -> bool:
        """Add patterns of negative reduced cost, on boards that are not `gone`; False if none was found."""
        lines, generator = self._set_values(caps), self._backlog.generator
        groups = list(self._groups(lines))
        major = [board for board in self._major if board not in gone]
        added = sum(self._add_best(major, group, effort) for group in groups)
        # The minor boards take turns: a few in each round, and more only while nothing is found.
        for tried, board in enumerate(itertools.islice(self._minor_in_turn, len(self._minor)), 1):
            if board not in gone:
                self.budget.spend(self.params.minor_board_work)
                added += self._add_best([board], lines, effort, once=True)
            if added and tried >= self.params.minor_boards:
                break
        generator.price_time(0)
        return added > 0

    def _groups(self, lines: Ints) -> Iterator[Ints]:
        """All the lines, and those behind each rank at which a pattern's time becomes cheaper."""
        dues = self.dues
        ranks, delay_costs = dues.rank[lines], dues.delay_cost[lines]
        cuts = dues.ranks[self._master.duals[self._first_due_row :] > 1e-9]
        if len(lines) and np.ptp(delay_costs):
            shares = np.linspace(0, 1, self.params.delay_groups + 1)[1:-1]
            cuts = np.union1d(cuts, np.quantile(ranks, shares, method="lower"))
        yield lines
        yield from (lines[ranks > cut] for cut in cuts)

    def _set_values(self, caps: Ints) -> Ints:
        """Give the generator the duals and the caps, and return the lines that are worth anything."""
        lines, values = self.window.lines, np.zeros(len(caps))
        values[lines] = self._master.duals[: len(lines)]
        self._backlog.generator.price(values)
        self._backlog.generator.limit(caps)
        return lines[(caps * values)[lines] > 1e-9]

    def _threshold(self, board: int, lines: list[int]) -> float:
        """Give the generator the price of these lines' time, and return what a pattern must then be worth."""
        backlog, duals, first = self._backlog, self._master.duals, self.dues.first_line(lines)
        second_cost = self.prices.saw_second + self.dues.delay_cost[first]
        second_cost += duals[self._first_due_row + self.dues.first_row(first) :].sum() / 3600
        second_cost /= backlog.saw.book_sheets(backlog.generator.boards[board][0])
        backlog.generator.price_time(second_cost)
        # A scarce board also costs what it would save elsewhere.
        premium = duals[self._stock_row[board]] if board in self._stock_row else 0.0
        return float(backlog.board_cost[board] + premium + second_cost * backlog.saw.book_seconds)

    def _add_best(self, boards: list[int], lines: Ints, effort: Effort, once: bool = False) -> int:
        found = [pattern for board in boards for pattern in self._best_patterns(board, lines, effort, once)]
        return sum(self._add(self._backlog.generator.pattern(one), if_improving=True) for one in found)

    def _best_patterns(self, board: int, lines: Ints, effort: Effort, once: bool) -> Iterator[CompactPattern]:
        """The best, then the best of the other lines, and so on: such patterns enter the basis together."""
        backlog = self._backlog
        best = partial(backlog.generator.best, board, slots=backlog.stations, effort=effort)
        offered = lines[backlog.material[lines] == backlog.board_material[board]].tolist()
        while offered and (found := best(offered, lower_bound=self._threshold(board, offered))):
            yield found
            offered = [] if once else [line for line in offered if line not in found.counts]

    def _add(self, pattern: Pattern, if_improving: bool = False) -> bool:
        if not pattern.yields:
            return False
        backlog, prices, dues = self._backlog, self.prices, self.dues
        sheet, board = backlog.draft_run(pattern, 1), backlog.board_of(pattern)
        first = dues.first_line(sheet.counts)
        book = backlog.saw.book_sheets(backlog.generator.boards[board][0])
        second_cost = prices.saw_second + dues.delay_cost[first]
        key = (board, sheet.seconds if second_cost else 0, *sorted(sheet.counts.items()))
        if key in self._known:
            return False
        entries = {self._row[line]: float(count) for line, count in sheet.counts.items()}
        if (stock_row := self._stock_row.get(board)) is not None:
            entries[stock_row] = -1.0
        # The prices of a run and of its last book are spread over the most sheets that it can have.
        most_sheets = max(1.0, min(self.targets[row] / entry for row, entry in entries.items()))
        cost = pattern.board.cost / backlog.unit + prices.run / most_sheets
        cost += second_cost * sheet.seconds / min(book, most_sheets)
        due_rows = range(self._first_due_row + dues.first_row(first), len(self.targets))
        entries |= dict.fromkeys(due_rows, -sheet.seconds / book / 3600)
        if if_improving and sum(self._master.duals[row] * a for row, a in entries.items()) < cost + 1e-6:
            return False
        self._known.add(key)
        self.columns.append(PatternColumn(sheet, cost, entries, stock_row))
        self._master.add_column(cost, entries)
        return True

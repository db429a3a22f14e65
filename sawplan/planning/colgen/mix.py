"""Column generation on one window, for a saw with no stack limit, and whole sheets from its solution.

A pattern runs when its most urgent line is due, so each due time is one more row of the linear program.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from sawplan.cutting import Pattern
from sawplan.cutting.generator import CompactPattern, Effort
from sawplan.planning.colgen.master import Master
from sawplan.planning.model.backlog import NEVER, Floats, Ints
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.window import Window

_THOROUGH = Effort(branches=200, beam=32)
_BRISK = Effort(branches=0, beam=12)
_DIVE_ROUNDS = 4
_MIP_NODES = 200
_MIP_COLUMNS = 5
_NEAR_MISSES = 100


class Mix:
    def __init__(self, window: Window, budget: Budget, rng: np.random.Generator, strict: bool) -> None:
        """Unless `strict`, a line that is late already may stay as late as it is, to the hour."""
        self._window, self._backlog, self._budget, self._rng = window, window.backlog, budget, rng
        backlog, lines = window.backlog, window.lines
        self._row = {line: row for row, line in enumerate(lines.tolist())}
        late = np.maximum(0, backlog.finishes(window.runs) - window.due) * (not strict)
        self._due = np.minimum(window.due + 3600 * np.ceil(late / 3600), window.tail_due)
        self._dues = np.unique(self._due[lines][self._due[lines] < NEVER / 2])
        self._sheets: list[DraftRun] = []
        self._entries: list[dict[int, float]] = []
        self._known: set[tuple[object, ...]] = set()
        self._converged = False

        # Each line will end in a part book or so, which the program's fractions do not count.
        lines_due = np.searchsorted(np.sort(self._due[lines]), self._dues, "right")
        hours = (self._dues - 1.5 * lines_due * backlog.saw.book_seconds) / 3600
        self._targets = np.concatenate([window.demand[lines], -hours])
        self._master = Master(self._targets)
        # Dear columns that meet any one row keep the program feasible, whatever has been fixed.
        self._n_dear = len(self._targets)
        for row in range(self._n_dear):
            self._master.add(2.0 if row < len(lines) else 1e4, {row: 1.0})
        for run in window.runs:
            gone = [backlog.lines[line].name for line in run.counts if line not in self._row]
            self._add(run.pattern.without(gone))

    def relax(self, going: Callable[[], bool]) -> bool:
        """Solve the linear program, as far as time allows."""
        return self._generate(self._targets, 10_000, _THOROUGH, going)

    def rounded_up(self) -> list[DraftRun]:
        """The fewest runs; call after `relax`."""
        return self._draft(np.ceil(self._master.amounts[self._n_dear :] - 1e-6).astype(np.int64))

    def branched(self, below: float, seconds: float) -> list[DraftRun] | None:
        """Branch and bound over the patterns found so far, for a window that costs less than `below`."""
        self._budget.spend(20)
        self._add_near_misses(below - self._master.cost)
        if not self._master.solve():
            return None
        # A column whose reduced cost exceeds the gap is in no better solution. Of the rest, a few for each
        # line serve better than all, since the time goes on the search and not on the model.
        reduced = self._master.reduced_costs()[self._n_dear :]
        luck = self._rng.uniform(0.3, 1, len(reduced))
        ranked = np.argsort(reduced * luck)[: _MIP_COLUMNS * len(self._row)]
        useful = np.union1d(
            ranked[reduced[ranked] < below - self._master.cost + 1e-7],
            np.flatnonzero(self._master.amounts[self._n_dear :]),
        )
        sheets = self._master.whole(useful + self._n_dear, below, seconds, _MIP_NODES)
        return None if sheets is None else self._draft(sheets[self._n_dear :])

    def dived(self, below: float, going: Callable[[], bool]) -> list[DraftRun] | None:
        """Fix some sheets, generate patterns for the rest, and so on, while `below` is within reach."""
        master, targets, n = self._master, self._targets.copy(), len(self._row)
        fixed: Counter[int] = Counter()
        # Dives differ in how many sheets they keep back from the first step, and by luck.
        kept_back, spent = self._rng.choice([0, 0, 1, 2]), 0.0
        while targets[:n].any():
            if not going() or not self._generate(targets, _DIVE_ROUNDS, _BRISK, going):
                return None
            amounts = master.amounts[self._n_dear :]
            if spent + master.cost * (0.9995 if self._converged else 0.97) > below or not amounts.any():
                return None
            steps = np.floor(amounts + 1e-6).astype(np.int64) - (0 if fixed else kept_back)
            if steps.max() <= 0:
                steps[(amounts * (0.6 + self._rng.random(len(amounts)))).argmax()] = 1
            for column in np.flatnonzero(steps > 0).tolist():
                fixed[column] += int(steps[column])
                spent += steps[column] * self._sheets[column].pattern.board.cost / self._backlog.unit
                for row, entry in self._entries[column].items():
                    targets[row] -= steps[column] * entry
            targets[:n] = np.maximum(0, targets[:n])
        return self._draft(np.array([fixed[column] for column in range(len(self._sheets))]))

    def _generate(self, targets: Floats, rounds: int, effort: Effort, going: Callable[[], bool]) -> bool:
        master, n = self._master, len(self._row)
        left = targets[:n].tolist()
        caps = np.zeros(len(self._backlog.lines), np.int64)
        caps[self._window.lines] = left
        # A pattern with a line that is complete gives way to itself without that line.
        done = {self._backlog.lines[line].name for line, row in self._row.items() if not left[row]}
        for column in np.flatnonzero(master.amounts[self._n_dear :] > 1e-6).tolist() if done else ():
            self._add(self._sheets[column].pattern.without(done))
        master.retarget(targets)
        self._converged = False
        fit = [all(row >= n or count <= left[row] for row, count in e.items()) for e in self._entries]
        master.allow([True] * self._n_dear + fit)
        for done_rounds in range(10_000):
            if not master.solve():
                return False
            self._budget.spend(0.2)
            if (done_rounds >= rounds and master.amounts[:n].max() < 1e-6) or not going():
                break
            if not any(self._price(caps, one) for one in dict.fromkeys([_BRISK, effort])):
                self._converged = True
                break
        return True

    def _price(self, caps: Ints, effort: Effort) -> bool:
        """Add patterns that gain at the present duals; False if none was found."""
        lines = self._set_values(caps)
        # Leaving out the lines of a due time that binds spares a pattern that time's toll.
        binding = self._dues[self._master.duals[len(self._row) :] > 1e-9]
        groups = [lines, *(lines[self._due[lines] > due] for due in binding)]
        layouts = [layout for group in groups for layout in self._layouts(group, effort)]
        return sum(self._add(self._backlog.generator.pattern(layout), gaining=True) for layout in layouts) > 0

    def _add_near_misses(self, gap: float) -> None:
        """Patterns that the linear program does not want, but a solution in whole sheets might."""
        backlog, lines = self._backlog, self._window.lines
        self._set_values(self._window.demand)
        for _ in range(_NEAR_MISSES):
            material = backlog.material[self._rng.choice(lines)]
            some = self._rng.permutation(lines[backlog.material[lines] == material])[:8].tolist()
            for board in backlog.boards_of[material]:
                floor = backlog.board_cost[board] - min(gap, 0.2) / 4
                if found := backlog.generator.best(board, some, slots=backlog.stations, lower_bound=floor):
                    self._add(backlog.generator.pattern(found))

    def _set_values(self, caps: Ints) -> Ints:
        """Give the generator the duals and the caps, and return the lines that are worth anything."""
        lines, values = self._window.lines, np.zeros(len(caps))
        values[lines] = self._master.duals[: len(lines)]
        self._backlog.generator.price(values)
        self._backlog.generator.limit(caps)
        return lines[(caps * values)[lines] > 1e-9]

    def _layouts(self, lines: Ints, effort: Effort) -> Iterator[CompactPattern]:
        backlog = self._backlog
        best = partial(backlog.generator.best, slots=backlog.stations, effort=effort)
        for material, boards in enumerate(backlog.boards_of):
            for board in boards:
                offered = lines[backlog.material[lines] == material].tolist()
                # Then the best of the other lines, and so on: such patterns enter the program together.
                while offered and (found := best(board, offered, lower_bound=backlog.board_cost[board])):
                    yield found
                    offered = [line for line in offered if line not in found.counts]

    def _add(self, pattern: Pattern, gaining: bool = False) -> bool:
        backlog, n = self._backlog, len(self._row)
        key = (pattern.board, *sorted(pattern.yields.items()))
        if not pattern.yields or key in self._known:
            return False
        sheet = backlog.draft_run(pattern, 1)
        hours = sheet.seconds / backlog.saw.book_sheets(backlog.snapshot.materials[pattern.material]) / 3600
        first = int(np.searchsorted(self._dues, self._due_of(sheet)))
        entries = {self._row[line]: float(count) for line, count in sheet.counts.items()}
        entries |= dict.fromkeys(range(n + first, n + len(self._dues)), -hours)
        cost = pattern.board.cost / backlog.unit
        if gaining and sum(self._master.duals[row] * entry for row, entry in entries.items()) < cost + 1e-6:
            return False
        self._known.add(key)
        self._sheets.append(sheet)
        self._entries.append(entries)
        self._master.add(cost, entries)
        return True

    def _due_of(self, run: DraftRun) -> float:
        return float(min(self._due[line] for line in run.counts))

    def _draft(self, sheets: Ints) -> list[DraftRun]:
        """By due time; within one, each run shares what it can with the last, to spare pallet changes."""
        cuts = [
            self._backlog.draft_run(self._sheets[i].pattern, int(sheets[i])) for i in np.flatnonzero(sheets)
        ]
        waiting = [(self._due_of(run), run.pattern.material, run) for run in cuts]
        runs: list[DraftRun] = []
        while waiting:
            last = runs[-1].counts.keys() if runs else set()
            chosen = min(waiting, key=lambda w: (w[0], w[1], -len(w[2].counts.keys() & last), -w[2].sheets))
            waiting.remove(chosen)
            runs.append(chosen[2])
        return self._window.around(runs)

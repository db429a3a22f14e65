"""The typed face of the annealing kernels: a window goes in, and drafts come out."""

import numpy as np

from sawplan.cutting.generator import CompactPattern
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.window import Window
from sawplan.planning.sequencing.kernels.chain import BEST, CLOSING, CURRENT, OPENING, Chain
from sawplan.planning.sequencing.kernels.search import ANNEAL, DIVE, SOLVE, search

_FUEL = 8_000_000
"""Steps of the generator for one call: ample for panels, and a few hundredths of a second for tiny parts."""
_RUN_COST = 0.2
"""The share of a sheet that one more run must save to be worth the saw's time."""
_FIRST_STAKE = 0.003
"""As a share of the mean line's cost. While the chain is late, it doubles with each move per line."""
_DOUBLINGS = 10


class ChainSearch:
    """The annealing of one window, on a saw that unloads to pallets."""

    def __init__(self, window: Window, chain: Chain, rng: np.random.Generator) -> None:
        self._window, self._chain, self._rng = window, chain, rng
        backlog, lines = window.backlog, window.lines
        saw, n = backlog.saw, len(lines)
        passing = window.open_before & window.open_after & (window.demand == 0)
        boards = [backlog.boards_of[material] for material in backlog.material[lines]]
        books = np.array([saw.book_sheets(material) for material in backlog.materials])
        sides = np.sort([(backlog.lines[line].length, backlog.lines[line].width) for line in lines])
        for field, values in {
            "line": lines,
            "demand": window.demand[lines],
            "traits": np.log(np.column_stack([(window.demand * backlog.area_cost)[lines], sides])),
            "spare": (backlog.allowed - backlog.needed)[lines],
            "due": window.due[lines],
            "priority": backlog.priority[lines],
            "book": books[backlog.material[lines]],
            "first_board": [own[0] for own in boards],
            "end_board": [own[-1] + 1 for own in boards],
            "open_before": window.open_before[lines],
            "open_after": window.open_after[lines],
        }.items():
            getattr(chain, field)[:n] = values
        cost = float(window.demand @ backlog.area_cost)
        chain.line_cost = line_cost = cost / n
        chain.board_cost[: len(backlog.board_cost)] = backlog.board_cost
        chain.n, chain.n_columns, chain.stations = n, 0, backlog.stations - passing.sum()
        chain.book_seconds, chain.head_seconds = saw.book_seconds, saw.head_seconds
        chain.strip_seconds, chain.margin = saw.strip_seconds, 2 * saw.book_seconds
        chain.late_cost = 10 + 5 * line_cost
        chain.tail_due, chain.tail_priority = window.tail_due, max(1, window.tail_late)
        # Saw time only breaks ties, until lines are late: then it is worth about as much as board.
        finishes = backlog.finishes(window.runs)
        pressed = window.tail_late or (finishes > window.due)[lines].any()
        chain.second_cost = (1.0 if pressed else 1e-5) * cost / window.seconds
        # Runs that are on time may look late by the chain's rougher clock. That is worth a cheap cure.
        chain.stake = self._first_stake = np.inf if pressed else _FIRST_STAKE * line_cost
        chain.promising = 0.004 + n / 25_000  # With more lines to choose from, it pays to be choosy.
        chain.random = int(rng.integers(1 << 62))
        chain.objective[BEST] = np.inf
        chain.ceiling_key[:] = 0
        self._load_orders()
        self.sound = self._call(SOLVE, CURRENT) > 0

    @property
    def cost(self) -> float:
        """Of the current chain, in fractions of sheets and without the charge for saw time."""
        chain = self._chain
        return float(chain.objective[CURRENT] - chain.second_cost * self._window.seconds)

    def anneal(self, moves: int, temperature: float) -> None:
        if self.sound:
            self._call(ANNEAL, moves, temperature * self._chain.line_cost)

    def rounded_within(self, late_hours: int) -> list[DraftRun] | None:
        """A rounding that is no later than this, if need be of a chain that keeps further from the dues."""
        for _ in range(4):
            draft = self.rounded(2)
            if draft and self._window.backlog.score(draft).late_hours <= late_hours:
                return draft
            self._widen_margin()
        return None

    def _widen_margin(self) -> None:
        chain = self._chain
        chain.margin *= 2
        chain.objective[BEST], chain.stake = np.inf, self._first_stake
        self.sound = self._call(SOLVE, CURRENT) > 0
        self.anneal(150, 0.0)
        for _ in range(_DOUBLINGS):
            if chain.lateness[CURRENT] and chain.stake < np.inf:
                self.anneal(len(self._window.lines), 0.0)

    def return_to_best(self) -> bool:
        """Go back to the best chain seen; False if that is the current one."""
        objective = self._chain.objective
        if objective[BEST] > objective[CURRENT] - 1e-6:
            return False
        self.sound = self._call(SOLVE, BEST) > 0
        return True

    def rounded(self, tries: int, frugal: bool = False) -> list[DraftRun] | None:
        """The whole draft, from the best of some roundings. A frugal one takes any runs that save a sheet."""
        run_cost = 0.01 if frugal else _RUN_COST
        chain, generator = self._chain, self._window.backlog.generator
        best, runs = np.inf, []
        for attempt in range(tries if self.sound else 0):
            caution = 0.6 * self._rng.random() if attempt % 2 else 0.0
            if (objective := self._call(DIVE, 0, caution, run_cost)) < best:
                columns, sheets = (
                    getattr(chain, f)[: chain.n_runs].tolist() for f in ("run_column", "run_sheets")
                )
                best, runs = objective, list(zip(map(self._layout, columns), sheets, strict=True))
        cuts = [self._window.backlog.draft_run(generator.pattern(layout), sheets) for layout, sheets in runs]
        return self._window.around(cuts) if cuts else None

    def _call(self, step: int, count: int, first: float = 0.0, second: float = 0.0) -> float:
        workspace = self._window.backlog.generator.workspace
        workspace.work_left = _FUEL * (1 + len(self._window.lines) // 100)
        return search(self._chain, workspace, step, count, first, second)

    def _layout(self, column: int) -> CompactPattern:
        chain = self._chain
        rows = chain.rows[column, : chain.n_rows[column]].tolist()
        return CompactPattern(int(chain.board[column]), 0.0, int(chain.heads[column]), rows)

    def _load_orders(self) -> None:
        window, n = self._window, len(self._window.lines)
        first: dict[int, int] = {}
        last: dict[int, int] = {}
        for index, run in enumerate(window.runs):
            for line in run.counts:
                first.setdefault(line, index)
                last[line] = index
        opens = np.array([-1 if window.open_before[j] else first[j] for j in window.lines.tolist()])
        closes = np.array(
            [len(window.runs) if window.open_after[j] else last[j] for j in window.lines.tolist()]
        )
        for side, order in ((OPENING, np.lexsort((closes, opens))), (CLOSING, np.lexsort((opens, closes)))):
            self._chain.order[CURRENT, side, :n] = order
            self._chain.place[CURRENT, side, :n] = order.argsort()

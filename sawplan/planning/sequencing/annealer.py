"""Run the annealer on one window, and round its chains into drafts."""

from dataclasses import asdict

import numpy as np

from sawplan.cutting.generator import CompactPattern
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.window import Window
from sawplan.planning.sequencing.kernels.dispatch import ANNEAL, DIVE, SOLVE, run_step
from sawplan.planning.sequencing.kernels.state import CLOSING, MAX_LINES, OPENING, SearchState
from sawplan.planning.sequencing.parameters import AnnealerParams


class Annealer:
    """It takes over `state`, which is large, and so is used again for one window after another."""

    def __init__(
        self, window: Window, state: SearchState, rng: np.random.Generator, params: AnnealerParams
    ) -> None:
        if len(window.lines) > MAX_LINES:  # The kernels check no index.
            raise ValueError(f"A window has {len(window.lines)} lines, and there is room for {MAX_LINES}.")
        self.window, self._state, self._rng, self._params = window, state, rng, params
        for name, value in asdict(params.kernel).items():
            setattr(state.params, name, value)
        _load_lines(state, window)
        _load_costs(state, window, params)
        _load_chain(state, window)
        self._first_cure_cost = state.costs.max_cure_cost
        state.rng.bits = int(rng.integers(1 << 62))
        state.pool.n, state.best.objective = 0, np.inf
        state.cache.key[:] = 0
        self.solved = self._solve()
        """False if the chain's program could not be solved. The window then stays as it is."""

    @property
    def cost(self) -> float:
        """Of the current chain, in fractions of sheets and without the charge for saw time."""
        return float(self._state.current.objective - self._state.costs.second * self.window.seconds)

    def anneal(self, moves: int, temperature: float) -> None:
        if self.solved:
            self._run(ANNEAL, moves, temperature * self._state.costs.mean_line)

    def return_to_best(self) -> bool:
        """Go back to the best chain seen; False if that is the current one."""
        if self._state.best.objective > self._state.current.objective - 1e-6:
            return False
        self.solved = self._solve(from_best=True)
        return True

    def round(self, dives: int = 0, at_bound: bool = False) -> list[DraftRun] | None:
        """The whole draft, from the best of some dives. `at_bound` takes any runs that save a sheet."""
        params, runs, backlog = self._params, self._state.runs, self.window.backlog
        run_cost = params.run_sheets_at_bound if at_bound else params.run_sheets
        lowest, best = np.inf, []
        for attempt in range(max(dives, params.roundings) if self.solved else 0):
            round_down = params.max_round_down * self._rng.random() if attempt % 2 else 0.0
            if (objective := self._run(DIVE, 0, round_down, run_cost)) < lowest:
                patterns = map(self._pattern, runs.column[: runs.n].tolist())
                lowest, best = objective, list(zip(patterns, runs.sheets[: runs.n].tolist(), strict=True))
        draft = [backlog.draft_run(backlog.generator.pattern(pattern), sheets) for pattern, sheets in best]
        return self.window.draft_with(draft) if draft else None

    def round_within(self, late_hours: int) -> list[DraftRun] | None:
        """A rounding that is no later than this, if need be of a chain that keeps further from the dues."""
        for _ in range(self._params.margin_tries):
            draft = self.round()
            if draft and self.window.backlog.score(draft).late_hours <= late_hours:
                return draft
            self._widen_margin()
        return None

    def _widen_margin(self) -> None:
        state = self._state
        state.costs.margin *= 2
        state.best.objective, state.costs.max_cure_cost = np.inf, self._first_cure_cost
        self.solved = self._solve()
        self.anneal(self._params.margin_moves, 0.0)
        for _ in range(self._params.cure_doublings):
            if state.current.lateness and state.costs.max_cure_cost < np.inf:
                self.anneal(len(self.window.lines), 0.0)

    def _solve(self, from_best: bool = False) -> bool:
        return self._run(SOLVE, int(from_best)) > 0

    def _run(self, step: int, count: int, x: float = 0.0, y: float = 0.0) -> float:
        workspace = self.window.backlog.generator.workspace
        workspace.work_left = self._params.generator_steps * (1 + len(self.window.lines) // 100)
        return run_step(self._state, workspace, step, count, float(x), float(y))

    def _pattern(self, column: int) -> CompactPattern:
        patterns = self._state.patterns
        rows = patterns.rows[column, : patterns.n_rows[column]].tolist()
        board, heads = int(patterns.board[column]), int(patterns.heads[column])
        return CompactPattern(board, 0.0, heads, rows, bool(patterns.turned[column]))


def _load_lines(state: SearchState, window: Window) -> None:
    backlog, numbers, lines, n = window.backlog, window.lines, state.lines, len(window.lines)
    passing = window.open_before & window.open_after & (window.demand == 0)
    boards = [backlog.boards_of[material] for material in backlog.material[numbers]]
    book_sheets = np.array([backlog.saw.book_sheets(material) for material in backlog.materials])
    lines.n, lines.stations = n, backlog.stations - int(passing.sum())
    lines.number[:n] = numbers
    lines.demand[:n] = window.demand[numbers]
    lines.overrun[:n] = (backlog.allowed - backlog.needed)[numbers]
    lines.due[:n] = window.due[numbers]
    lines.priority[:n] = backlog.priority[numbers]
    lines.book_sheets[:n] = book_sheets[backlog.material[numbers]]
    lines.first_board[:n] = [own[0] for own in boards]
    lines.end_board[:n] = [own[-1] + 1 for own in boards]
    lines.open_before[:n] = window.open_before[numbers]
    lines.open_after[:n] = window.open_after[numbers]
    lines.log_cost[:n] = np.log((window.demand * backlog.area_cost)[numbers])
    lines.log_sides[:n] = np.log(
        np.sort([(backlog.lines[j].length, backlog.lines[j].width) for j in numbers])
    )


def _load_costs(state: SearchState, window: Window, params: AnnealerParams) -> None:
    backlog, saw, costs, n = window.backlog, window.backlog.saw, state.costs, len(window.lines)
    board_cost = float(window.demand @ backlog.area_cost)
    costs.board[: len(backlog.board_cost)] = backlog.board_cost
    costs.mean_line = board_cost / n
    costs.book_seconds, costs.margin = saw.book_seconds, params.margin_books * saw.book_seconds
    costs.late_hour = params.late_hour_sheets + params.late_hour_line_costs * costs.mean_line
    costs.tail_due, costs.tail_priority = window.tail_due, max(1, window.tail_late)
    late = window.tail_late or (backlog.finishes(window.runs) > window.due)[window.lines].any()
    costs.second = (1.0 if late else params.idle_time_weight) * board_cost / window.seconds
    # Runs that are on time may look late by the chain's rougher clock. That is worth only a cheap cure.
    costs.max_cure_cost = np.inf if late else params.first_cure_cost * costs.mean_line
    costs.min_move_saving = params.min_move_saving + n / params.move_saving_lines


def _load_chain(state: SearchState, window: Window) -> None:
    """Make the current chain the one in which the window's runs open and close their lines."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for index, run in enumerate(window.runs):
        for line in run.counts:
            first.setdefault(line, index)
            last[line] = index
    lines = window.lines.tolist()
    opens = np.array([-1 if window.open_before[j] else first[j] for j in lines])
    closes = np.array([len(window.runs) if window.open_after[j] else last[j] for j in lines])
    for side, order in ((OPENING, np.lexsort((closes, opens))), (CLOSING, np.lexsort((opens, closes)))):
        state.current.order[side, : len(lines)] = order
        state.current.position[side, : len(lines)] = order.argsort()

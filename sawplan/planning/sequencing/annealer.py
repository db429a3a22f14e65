"""Run the annealer on one window, and round its chains into drafts."""

from operator import itemgetter

import numpy as np

from sawplan.cutting import Pattern, Score
from sawplan.cutting.generator import CompactPattern
from sawplan.planning.model.backlog import DraftRun
from sawplan.planning.model.window import Window
from sawplan.planning.sequencing.kernels.dispatch import ANNEAL, DIVE, SOLVE, run_step
from sawplan.planning.sequencing.kernels.state import SearchState
from sawplan.planning.sequencing.loading import load_window
from sawplan.planning.sequencing.parameters import AnnealerParams


class Annealer:
    """It takes over `state`, which is large, and so is used again for one window after another."""

    def __init__(
        self, window: Window, state: SearchState, rng: np.random.Generator, params: AnnealerParams
    ) -> None:
        self.window, self._state, self._rng, self._params = window, state, rng, params
        load_window(state, window, rng, params)
        self._first_cure_cost, self._rounded_lateness = state.costs.max_cure_cost, 0.0
        self.solved = self._solve()
        """False if the chain's program could not be solved. The window then stays as it is."""

    @property
    def cost(self) -> float:
        """The current chain's total cost, in sheets of the dearest board."""
        backlog = self.window.backlog
        unpriced = self._state.costs.saw_second - backlog.costs.saw_hour / 3600 / backlog.unit
        return float(self._state.current.objective - unpriced * self.window.seconds)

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
        run_cost = backlog.costs.run / backlog.unit or (
            params.run_sheets_at_bound if at_bound else params.run_sheets
        )
        lowest, best = np.inf, []
        for attempt in range(max(dives, params.roundings) if self.solved else 0):
            round_down = params.max_round_down * self._rng.random() if attempt % 2 else 0.0
            if (objective := self._run(DIVE, 0, round_down, run_cost)) < lowest:
                self._rounded_lateness = runs.lateness
                patterns = map(self._pattern, runs.column[: runs.n].tolist())
                lowest, best = objective, list(zip(patterns, runs.sheets[: runs.n].tolist(), strict=True))
        draft = [
            backlog.draft_run(one if isinstance(one, Pattern) else backlog.generator.pattern(one), sheets)
            for one, sheets in best
        ]
        return self.window.draft_with(draft) if draft else None

    def round_as_planned(self, before: Score) -> list[DraftRun] | None:
        """A rounding that is no later than the window's draft, whose score this is, or than the chain meant.

        If rounding makes lines late, the chain is moved further from the dues and rounded again. When that
        does not help either, the lateness is taken only if it pays.
        """
        backlog, failures = self.window.backlog, []
        lateness = backlog.lateness_cost(self.window.draft)
        for _ in range(self._params.margin_tries):
            if draft := self.round():
                score = backlog.score(draft)
                meant = self.window.is_behind and self._rounded_lateness <= self._state.current.lateness
                if score.violations <= before.violations and (
                    meant or backlog.lateness_cost(draft) <= lateness
                ):
                    return draft
                failures.append((score, draft))
            self._widen_margin()
        score, draft = min(failures, key=itemgetter(0), default=(before, None))
        return draft if score < before else None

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

    def _pattern(self, column: int) -> Pattern | CompactPattern:
        patterns = self._state.patterns
        heads, n_rows = int(patterns.heads[column]), patterns.n_rows[column]
        if not n_rows:
            return self.window.patterns[heads].pattern
        board = int(self._state.boards.number[self._state.pool.board[column]])
        rows = patterns.rows[column, :n_rows].tolist()
        return CompactPattern(board, 0.0, heads, rows, bool(patterns.turned[column]))

"""The restricted master problem: how many sheets to cut of each known pattern. HiGHS keeps its basis."""

import time
from collections.abc import Mapping, Sequence

import highspy
import numpy as np

from sawplan.planning.model.backlog import Floats, Ints

_INFINITY = highspy.kHighsInf
_PRIMAL_SIMPLEX = 4


class Master:
    """Minimise the columns' cost, such that each row's total is at least its target."""

    def __init__(self, targets: Floats) -> None:
        self._highs = highs = _quiet_highs()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)  # New columns leave the basis feasible.
        nothing = np.zeros(0, np.int32)
        highs.addRows(
            len(targets), targets, np.full(len(targets), _INFINITY), 0, nothing, nothing, np.zeros(0)
        )
        self.amounts: Floats = np.zeros(0)
        self.duals: Floats = np.zeros(len(targets))
        self.cost, self.mip_iterations = np.inf, 0

    def add_column(self, cost: float, entries: Mapping[int, float]) -> None:
        rows, values = np.fromiter(entries, np.int32), np.fromiter(entries.values(), float)
        self._highs.addCol(cost, 0, _INFINITY, len(rows), rows, values)

    def set_targets(self, targets: Floats) -> None:
        for row, target in enumerate(targets.tolist()):
            self._highs.changeRowBounds(row, target, _INFINITY)

    def enable_columns(self, enabled: Sequence[bool]) -> None:
        n = len(enabled)
        self._highs.changeColsBounds(
            n, np.arange(n, dtype=np.int32), np.zeros(n), np.where(enabled, _INFINITY, 0)
        )

    def solve(self) -> bool:
        """Solve the linear program, and say whether it has an optimum."""
        _run(self._highs)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = self._highs.getSolution()
        self.amounts, self.duals = np.array(solution.col_value), np.maximum(0, solution.row_dual)
        self.cost = self._highs.getObjectiveValue()
        return True

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def solve_integer(
        self, columns: Ints, cutoff: float, nodes: int, seconds: float, max_solutions: float
    ) -> list[Ints]:
        """Whole amounts of these columns alone that cost less than `cutoff`, each better than the last."""
        model = self._highs.getLp()
        n = model.num_col_
        model.col_upper_ = np.where(np.isin(np.arange(n), columns), _INFINITY, 0)
        model.integrality_ = [highspy.HighsVarType.kInteger] * n
        mip, deadline, found = _quiet_highs(), time.monotonic() + seconds, list[Ints]()
        mip.setOptionValue("time_limit", min(seconds, 1e9))
        mip.setOptionValue("mip_max_nodes", nodes)
        mip.setOptionValue("mip_rel_gap", 0.0)
        mip.setOptionValue("objective_bound", cutoff)

        def keep(event: highspy.highs.HighsCallbackEvent) -> None:
            # What a heuristic hands in because its time is up, it would not hand in if run again.
            if time.monotonic() < deadline:
                found.append(np.rint(event.data_out.mip_solution).astype(np.int64))

        mip.cbMipImprovingSolution.subscribe(keep)
        if max_solutions < np.inf:
            mip.cbMipInterrupt.subscribe(lambda event: event.interrupt(len(found) >= max_solutions))
        mip.passModel(model)
        _run(mip)
        self.mip_iterations = mip.getInfo().simplex_iteration_count
        return found


def _run(highs: highspy.Highs) -> None:
    if highs.run() == highspy.HighsStatus.kError:
        # HiGHS keeps the thread count of its first run, which a program that calls us may have made.
        highs.setOptionValue("threads", 0)
        highs.run()


def _quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # Its thread pool hangs in a forked worker.
    return highs

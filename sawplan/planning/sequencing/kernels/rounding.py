"""From a chain's linear program to whole sheets: fix a run, solve again for the rest, and go on."""

import math

from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.anneal import generate, late_charge
from sawplan.planning.sequencing.kernels.chain import CLOSING, CURRENT, MAX_RUNS, TRIAL, Chain, uniform
from sawplan.planning.sequencing.kernels.moves import copy_chain
from sawplan.planning.sequencing.kernels.pool import begin_change, forget_columns
from sawplan.planning.sequencing.kernels.simplex import copy_basis, evict

_ROUNDS = 8


@kernel
def _busiest_row(c: Chain, slot: int) -> int:
    """The basic column of this slot with, give or take, the most sheets."""
    busiest, most = -1, 0.0
    for row in range(c.n):
        column = c.basis[TRIAL, row]
        if c.slot[column] == slot and c.cost[column] > 0 and c.sheets[TRIAL, row] > 1e-6:
            sheets = c.sheets[TRIAL, row] * (0.5 + uniform(c))
            if sheets > most:
                busiest, most = row, sheets
    return busiest


@kernel
def _fix(c: Chain, column: int, sheets: int, clock: float, run_cost: float) -> float:
    """Cut these sheets, and return what they add to the objective."""
    charge = sheets * c.board_cost[c.board[column]] + run_cost
    for i in range(c.size[column]):
        line, parts = c.member[column, i], sheets * c.count[column, i]
        if parts >= c.left[line]:
            charge += late_charge(c, c.priority[line], clock - c.due[line])
            # Parts past the overrun must come off again, and that splits the run.
            charge += run_cost if parts > c.left[line] + c.spare[line] else 0.0
        parts = min(parts, c.left[line])
        c.left[line] -= parts
        for row in range(c.n):
            c.sheets[TRIAL, row] -= parts * c.inverse[TRIAL, line, row]
    c.run_column[c.n_runs], c.run_sheets[c.n_runs] = column, sheets
    c.n_runs += 1
    return float(charge)


@inlined
def dive(c: Chain, w: Workspace, caution: float, run_cost: float) -> float:
    """Round the current chain's solution into runs, and return their objective; infinity if it failed.

    A fraction of a sheet below about `caution` is rounded down, which saves board and makes short runs.
    """
    copy_chain(c, CURRENT, TRIAL)
    begin_change(c)
    n_columns, c.n_runs = c.n_columns, 0
    objective = clock = 0.0
    for slot in range(c.n):
        for other in range(c.n):
            c.fresh[other] = slot <= other <= slot + c.stations
        while c.left[c.order[TRIAL, CLOSING, slot]] and objective < math.inf:
            row = _busiest_row(c, slot)
            if row < 0 or c.n_runs == MAX_RUNS:
                objective = math.inf
                break
            column = c.basis[TRIAL, row]
            sheets = max(1, math.ceil(c.sheets[TRIAL, row] - 1e-6 - min(0.99, 2 * caution * uniform(c))))
            clock += math.ceil(sheets / c.book[c.member[column, 0]]) * c.cycle[column]
            objective += _fix(c, column, sheets, clock, run_cost)
            begin_change(c)
            evict(c)
            if not generate(c, w, _ROUNDS, math.inf):
                objective = math.inf
    forget_columns(c, n_columns)
    for line in range(c.n):
        c.left[line] = c.demand[line]
    copy_basis(c, CURRENT, TRIAL)
    return objective + late_charge(c, c.tail_priority, clock - c.tail_due)

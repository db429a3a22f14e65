"""From a chain's linear program to whole sheets, by diving: fix a run, solve again for the rest, go on."""

import math

from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.chain import copy_chain
from sawplan.planning.sequencing.kernels.generation import generate_columns
from sawplan.planning.sequencing.kernels.lateness import line_lateness, tail_lateness
from sawplan.planning.sequencing.kernels.pool import ZERO_SHEETS, reset_candidates, truncate_pool
from sawplan.planning.sequencing.kernels.rng import uniform
from sawplan.planning.sequencing.kernels.simplex import copy_basis, penalise_infeasible
from sawplan.planning.sequencing.kernels.state import CLOSING, MAX_RUNS, SearchState


@kernel
def _row_to_fix(state: SearchState, slot: int) -> int:
    """The row whose basic column has the most sheets in this slot, give or take half; -1 if there is none."""
    pool, basis = state.pool, state.simplex.trial
    chosen, most = -1, 0.0
    for row in range(state.simplex.n_rows):
        column = basis.column[row]
        if pool.slot[column] == slot and pool.n_lines[column] and basis.sheets[row] > ZERO_SHEETS:
            sheets = basis.sheets[row] * (0.5 + uniform(state.rng))
            if sheets > most:
                chosen, most = row, sheets
    return chosen


@kernel
def _fix_run(state: SearchState, column: int, sheets: int, end: float, run_cost: float) -> float:
    """Take a run that ends at this time off the demand and the stock. Return its cost, without the time."""
    lines, pool, runs = state.lines, state.pool, state.runs
    basis, rhs = state.simplex.trial, state.simplex.rhs
    cost = sheets * state.boards.cost[pool.board[column]] + run_cost
    for i in range(pool.n_entries[column]):
        row, amount = pool.row[column, i], sheets * float(pool.count[column, i])
        if row < lines.n and amount >= rhs[row]:
            runs.lateness += line_lateness(state, row, end)
            # Parts past the overrun must come off again, and that splits the run.
            cost += run_cost if amount > rhs[row] + lines.overrun[row] else 0.0
        amount = min(amount, rhs[row])
        rhs[row] -= amount
        for basic in range(state.simplex.n_rows):
            basis.sheets[basic] -= amount * basis.inverse[row, basic]
    runs.column[runs.n], runs.sheets[runs.n] = column, sheets
    runs.n += 1
    return float(cost)


@inlined
def dive(state: SearchState, workspace: Workspace, round_down: float, run_cost: float) -> float:
    """Round the current chain's solution into `runs`, and return their objective; infinity if it failed.

    A fraction of a sheet below about `round_down` is rounded down, which saves board and makes short runs.
    """
    lines, pool, simplex = state.lines, state.pool, state.simplex
    copy_chain(state.current, state.trial, lines.n)
    reset_candidates(state)
    n_columns, state.runs.n, state.runs.lateness = pool.n, 0, 0.0
    objective = clock = 0.0
    for slot in range(lines.n):
        for other in range(lines.n):
            state.pricing.marked[other] = slot <= other <= slot + lines.stations
        while simplex.rhs[state.trial.order[CLOSING, slot]] and objective < math.inf:
            row = _row_to_fix(state, slot)
            if row < 0 or state.runs.n == MAX_RUNS:
                objective = math.inf
                break
            column, dropped = simplex.trial.column[row], min(0.99, 2 * round_down * uniform(state.rng))
            sheets = max(1, math.ceil(simplex.trial.sheets[row] - ZERO_SHEETS - dropped))
            if pool.n_entries[column] > pool.n_lines[column]:
                sheets = min(sheets, int(simplex.rhs[pool.row[column, pool.n_lines[column]]]))
            clock += math.ceil(sheets / lines.book_sheets[pool.row[column, 0]]) * pool.cycle_seconds[column]
            objective += _fix_run(state, column, sheets, clock, run_cost)
            reset_candidates(state)
            penalise_infeasible(state)
            if not generate_columns(state, workspace, state.params.dive_rounds, math.inf):
                objective = math.inf
    truncate_pool(pool, n_columns)
    for row in range(simplex.n_rows):
        simplex.rhs[row] = simplex.full_rhs[row]
    copy_basis(state, simplex.current, simplex.trial)
    state.runs.lateness += tail_lateness(state, clock)
    return objective + state.costs.saw_second * clock + state.runs.lateness

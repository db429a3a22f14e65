"""Column generation for the trial chain."""

from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.pool import append_column
from sawplan.planning.sequencing.kernels.pricing import (
    complete_column,
    pose_subproblem,
    price_marked,
    price_selected,
    solve_subproblem,
)
from sawplan.planning.sequencing.kernels.simplex import lp_cost, optimise
from sawplan.planning.sequencing.kernels.state import ColumnPool, SearchState


@kernel
def _write_unit_column(pool: ColumnPool, row: int, sign: float, cost: float) -> None:
    column = pool.n
    pool.row[column, 0], pool.count[column, 0], pool.n_entries[column] = row, sign, 1
    pool.cost[column], pool.surcharge[column], pool.n_lines[column] = cost, 0.0, 0


@kernel
def _select_alone(state: SearchState, line: int, parts: float) -> None:
    """Select one line, at a value so high that any pattern of it is worth its board."""
    state.pricing.lines[0], state.pricing.n_lines, state.candidates.n = line, 1, 0
    state.simplex.rhs[line], state.simplex.trial.dual[line] = parts, 100 * state.costs.infeasible


@inlined
def add_initial_columns(state: SearchState, workspace: Workspace) -> None:
    """The unit columns, the window's own patterns, and then each line's best patterns alone."""
    pool, simplex, boards, n = state.pool, state.simplex, state.boards, state.lines.n
    pool.purge_at = 0
    for row in range(simplex.n_rows):
        pool.newest[row], simplex.rhs[row], simplex.trial.dual[row] = -1, simplex.full_rhs[row], 0.0
    for row in range(simplex.n_rows):
        written = False
        if row < n:
            _select_alone(state, row, 1.0)
            material, time_cost = state.lines.material[row], pose_subproblem(state, workspace)
            for board in range(boards.first[material], boards.first_minor[material]):
                if not written and boards.stock_row[board] < 0:
                    written = solve_subproblem(state, workspace, board, boards.cost[board], time_cost)
        if not written:  # A line that fits only boards in limited stock starts from an artificial column.
            _write_unit_column(pool, row, 1.0, state.costs.infeasible if row < n else 0.0)
        append_column(state)
    for row in range(simplex.n_rows):
        _write_unit_column(pool, row, -1.0, 0.0 if row < n else state.costs.infeasible)
        append_column(state)
    for _ in range(state.patterns.n_given):
        complete_column(state)
        append_column(state)
    for line in range(n):
        _select_alone(state, line, simplex.full_rhs[line])
        price_selected(state, workspace, 0.0)


@kernel
def generate_columns(state: SearchState, workspace: Workspace, rounds: int, cutoff: float) -> bool:
    """Solve and price the marked slots in turn. False, early, if the cost seems to stay above `cutoff`."""
    if not optimise(state):
        return False
    cost = lp_cost(state)
    if cost - state.costs.mean_line > cutoff:  # Pricing all but never wins back a whole line's cost.
        return False
    for _ in range(rounds):
        if not price_marked(state, workspace, 0.0):
            break
        if not optimise(state):
            return False
        cost, gain = lp_cost(state), cost - lp_cost(state)
        if cost - state.params.tailing_off * gain > cutoff:
            return False
    return bool(cost <= cutoff and workspace.work_left > 0)

"""Column generation for the trial chain."""

from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.pool import append_column, truncate_pool
from sawplan.planning.sequencing.kernels.pricing import price_marked, price_selected
from sawplan.planning.sequencing.kernels.simplex import lp_cost, optimise
from sawplan.planning.sequencing.kernels.state import SearchState

_ONE_PART, _SURPLUS, _HOMOGENEOUS = range(3)
_HIGH_DUAL = 1000.0
"""At this value any pattern of the line is worth its board."""


@inlined
def add_initial_columns(state: SearchState, workspace: Workspace) -> None:
    """A sheet with one part for each line, then each line's surplus, then its best pattern alone."""
    pool, simplex, n = state.pool, state.simplex, state.lines.n
    pool.purge_at = 0
    for line in range(n):
        pool.newest[line] = -1
    for kind in range(3):
        for line in range(n):
            state.pricing.lines[0], state.pricing.n_lines, simplex.trial.dual[line] = line, 1, _HIGH_DUAL
            simplex.demand[line] = 1.0 if kind == _ONE_PART else state.lines.demand[line]
            column, state.candidates.n = pool.n, 0
            if kind == _SURPLUS:
                pool.n_entries[column], pool.cost[column] = 1, 0.0
                pool.line[column, 0], pool.count[column, 0] = line, -1.0
                append_column(state)
            else:
                price_selected(state, workspace, 0.0)
                truncate_pool(pool, min(pool.n, column + 1) if kind == _ONE_PART else pool.n)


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

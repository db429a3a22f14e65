"""A revised primal simplex with a dense basis inverse: least cost, such that each line's demand is met.

HiGHS takes longer to be called than these programs take to solve again after a move.
"""

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.pool import add_candidates_of, reduced_cost
from sawplan.planning.sequencing.kernels.state import Basis, SearchState

_TOLERANCE = 1e-7
_MIN_PIVOT = 1e-9
_MAX_PIVOTS_PER_ROW = 50


@kernel
def start_basis(state: SearchState) -> None:
    """The identity basis: each part on a sheet of its own."""
    simplex, basis, n = state.simplex, state.simplex.trial, state.lines.n
    for row in range(n):
        for line in range(n):
            basis.inverse[line, row] = 1.0 if line == row else 0.0
        basis.column[row], basis.sheets[row], basis.dual[row] = row, simplex.demand[row], state.pool.cost[row]
        simplex.differs[row] = 1


@kernel
def copy_basis(state: SearchState, source: Basis, target: Basis) -> None:
    """Copy the trial basis to the current one, or back."""
    differs, n = state.simplex.differs, state.lines.n
    for line in range(n):
        target.column[line], target.sheets[line] = source.column[line], source.sheets[line]
        target.dual[line] = source.dual[line]
        if differs[line]:
            differs[line] = 0
            origin, copy = source.inverse[line], target.inverse[line]
            for row in range(n):
                copy[row] = origin[row]


@kernel
def _update_dual(state: SearchState, line: int, change: float) -> None:
    simplex = state.simplex
    simplex.differs[line] = 1
    simplex.trial.dual[line] += change
    before = simplex.current.dual[line]
    if abs(simplex.trial.dual[line] - before) > state.params.dual_change_to_scan * before:
        add_candidates_of(state, line)


@kernel
def penalise_infeasible(state: SearchState) -> None:
    """The big-M method: each basic column that is invalid or below zero becomes a dear artificial one."""
    pool, basis, n = state.pool, state.simplex.trial, state.lines.n
    for row in range(n):
        column = basis.column[row]
        sign = -1.0 if basis.sheets[row] < -_TOLERANCE else 1.0
        if sign > 0 and pool.slot[column] >= 0:
            continue
        big_m = 0.0  # Twice the cost of its parts, each on a sheet of its own.
        for i in range(pool.n_entries[column]):
            big_m += 2 * abs(pool.count[column, i]) * pool.cost[pool.line[column, i]]
        basis.sheets[row] *= sign
        for line in range(n):
            entry = basis.inverse[line, row]
            if entry:
                _update_dual(state, line, entry * (sign * big_m - pool.cost[column]))
                basis.inverse[line, row] = sign * entry
        basis.column[row] = -1


@kernel
def _pivot(state: SearchState, column: int, column_reduced_cost: float) -> bool:
    """Bring the column into the basis; False if no row limits it."""
    pool, basis, direction, n = state.pool, state.simplex.trial, state.simplex.direction, state.lines.n
    sheets = basis.sheets
    for row in range(n):
        direction[row] = 0.0
    for i in range(pool.n_entries[column]):
        count, entries = pool.count[column, i], basis.inverse[pool.line[column, i]]
        for row in range(n):
            direction[row] += count * entries[row]
    leaving, step = -1, 1e300
    for row in range(n):
        if direction[row] > _MIN_PIVOT:
            # The small term breaks ties towards the larger pivot, which is the more stable.
            ratio = (max(sheets[row], 0.0) + 1e-9) / direction[row]
            if ratio < step:
                leaving, step = row, ratio
    if leaving < 0:
        return False
    step = max(sheets[leaving], 0.0) / direction[leaving]
    for row in range(n):
        sheets[row] -= step * direction[row]
    sheets[leaving] = step
    for line in range(n):
        entries = basis.inverse[line]
        if abs(entries[leaving]) > 1e-12:
            factor = entries[leaving] / direction[leaving]
            for row in range(n):
                entries[row] -= factor * direction[row]
            entries[leaving] = factor
            _update_dual(state, line, column_reduced_cost * factor)
    basis.column[leaving] = column
    return True


@kernel
def optimise(state: SearchState) -> bool:
    """Pivot to the candidates' optimum, by Dantzig's rule; False if rounding errors got in the way."""
    candidates, n = state.candidates, state.lines.n
    for _ in range(_MAX_PIVOTS_PER_ROW * n):
        entering, lowest = -1, -_TOLERANCE
        for i in range(candidates.n):
            cost = reduced_cost(state, candidates.column[i])
            if cost < lowest:
                entering, lowest = candidates.column[i], cost
        if entering < 0:
            n_artificial = 0
            for row in range(n):
                n_artificial += state.simplex.trial.column[row] < 0
            return n_artificial == 0
        if not _pivot(state, entering, lowest):
            break
    return False


@kernel
def lp_cost(state: SearchState) -> float:
    """The cost of the trial basis."""
    cost = 0.0
    for line in range(state.lines.n):
        cost += state.simplex.trial.dual[line] * state.simplex.demand[line]
    return cost

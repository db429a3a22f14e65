"""A revised primal simplex with a dense basis inverse: least cost, to meet each demand within the stock.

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
    """The identity basis: each part on a sheet of its own, and all the stock left over."""
    simplex, basis, n = state.simplex, state.simplex.trial, state.simplex.n_rows
    for row in range(n):
        for basic in range(n):
            basis.inverse[row, basic] = 1.0 if row == basic else 0.0
        basis.column[row], basis.sheets[row], basis.dual[row] = row, simplex.rhs[row], state.pool.cost[row]
        simplex.differs[row] = 1


@kernel
def copy_basis(state: SearchState, source: Basis, target: Basis) -> None:
    """Copy the trial basis to the current one, or back."""
    differs, n = state.simplex.differs, state.simplex.n_rows
    for row in range(n):
        target.column[row], target.sheets[row] = source.column[row], source.sheets[row]
        target.dual[row] = source.dual[row]
        if differs[row]:
            differs[row] = 0
            origin, copy = source.inverse[row], target.inverse[row]
            for basic in range(n):
                copy[basic] = origin[basic]


@kernel
def _update_dual(state: SearchState, row: int, change: float) -> None:
    simplex = state.simplex
    simplex.differs[row] = 1
    simplex.trial.dual[row] += change
    before = simplex.current.dual[row]
    if abs(simplex.trial.dual[row] - before) > state.params.dual_change_to_scan * abs(before):
        add_candidates_of(state, row)


@kernel
def penalise_infeasible(state: SearchState) -> None:
    """The big-M method: each basic column that is invalid or below zero becomes a dear artificial one."""
    pool, basis, n = state.pool, state.simplex.trial, state.simplex.n_rows
    for basic in range(n):
        column = basis.column[basic]
        sign = -1.0 if basis.sheets[basic] < -_TOLERANCE else 1.0
        if sign > 0 and pool.slot[column] >= 0:
            continue
        big_m = 0.0  # Twice what its entries cost in unit columns.
        for i in range(pool.n_entries[column]):
            row = pool.row[column, i]
            big_m += 2 * abs(pool.count[column, i]) * (pool.cost[row] + pool.cost[n + row])
        basis.sheets[basic] *= sign
        for row in range(n):
            entry = basis.inverse[row, basic]
            if entry:
                _update_dual(state, row, entry * (sign * big_m - pool.cost[column]))
                basis.inverse[row, basic] = sign * entry
        basis.column[basic] = -1


@kernel
def _pivot(state: SearchState, column: int, column_reduced_cost: float) -> bool:
    """Bring the column into the basis; False if nothing limits it."""
    pool, basis, direction, n = state.pool, state.simplex.trial, state.simplex.direction, state.simplex.n_rows
    sheets = basis.sheets
    for basic in range(n):
        direction[basic] = 0.0
    for i in range(pool.n_entries[column]):
        count, entries = pool.count[column, i], basis.inverse[pool.row[column, i]]
        for basic in range(n):
            direction[basic] += count * entries[basic]
    leaving, step = -1, 1e300
    for basic in range(n):
        if direction[basic] > _MIN_PIVOT:
            # The small term breaks ties towards the larger pivot, which is the more stable.
            ratio = (max(sheets[basic], 0.0) + 1e-9) / direction[basic]
            if ratio < step:
                leaving, step = basic, ratio
    if leaving < 0:
        return False
    step = max(sheets[leaving], 0.0) / direction[leaving]
    for basic in range(n):
        sheets[basic] -= step * direction[basic]
    sheets[leaving] = step
    for row in range(n):
        entries = basis.inverse[row]
        if abs(entries[leaving]) > 1e-12:
            factor = entries[leaving] / direction[leaving]
            for basic in range(n):
                entries[basic] -= factor * direction[basic]
            entries[leaving] = factor
            _update_dual(state, row, column_reduced_cost * factor)
    basis.column[leaving] = column
    return True


@kernel
def optimise(state: SearchState) -> bool:
    """Pivot to the candidates' optimum, by Dantzig's rule; False if rounding errors got in the way."""
    candidates, n = state.candidates, state.simplex.n_rows
    for _ in range(_MAX_PIVOTS_PER_ROW * n):
        entering, lowest = -1, -_TOLERANCE
        for i in range(candidates.n):
            cost = reduced_cost(state, candidates.column[i])
            if cost < lowest:
                entering, lowest = candidates.column[i], cost
        if entering < 0:
            n_artificial = 0
            for basic in range(n):
                n_artificial += state.simplex.trial.column[basic] < 0
            return n_artificial == 0
        if not _pivot(state, entering, lowest):
            break
    return False


@kernel
def lp_cost(state: SearchState) -> float:
    """The cost of the trial basis."""
    cost = 0.0
    for row in range(state.simplex.n_rows):
        cost += state.simplex.trial.dual[row] * state.simplex.rhs[row]
    return cost

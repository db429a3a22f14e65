"""A dense primal simplex for one chain: least cost, such that each line's demand is met.

HiGHS takes longer to be called than these programs take to solve again after a move.
"""

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.chain import CURRENT, TRIAL, Chain
from sawplan.planning.sequencing.kernels.pool import disturb, reduced_cost

GAIN = 1e-7
_PIVOT = 1e-9
_NOTICEABLE = 1e-4


@kernel
def start_basis(c: Chain) -> None:
    """Each part on a sheet of its own."""
    for row in range(c.n):
        for line in range(c.n):
            c.inverse[TRIAL, line, row] = 1.0 if line == row else 0.0
        c.basis[TRIAL, row], c.sheets[TRIAL, row], c.dual[TRIAL, row] = row, c.left[row], c.cost[row]
        c.differs[row] = 1


@kernel
def copy_basis(c: Chain, source: int, target: int) -> None:
    for line in range(c.n):
        c.basis[target, line], c.sheets[target, line] = c.basis[source, line], c.sheets[source, line]
        c.dual[target, line] = c.dual[source, line]
        if c.differs[line]:
            c.differs[line] = 0
            origin, copy = c.inverse[source, line], c.inverse[target, line]
            for row in range(c.n):
                copy[row] = origin[row]


@kernel
def _shift_dual(c: Chain, line: int, change: float) -> None:
    c.differs[line] = 1
    c.dual[TRIAL, line] += change
    if abs(c.dual[TRIAL, line] - c.dual[CURRENT, line]) > _NOTICEABLE * c.dual[CURRENT, line]:
        disturb(c, line)


@kernel
def evict(c: Chain) -> None:
    """Make each basic column that is invalid or below zero so dear that the simplex will drive it out."""
    for row in range(c.n):
        column = c.basis[TRIAL, row]
        sign = -1.0 if c.sheets[TRIAL, row] < -GAIN else 1.0
        if sign > 0 and c.slot[column] >= 0:
            continue
        price = 0.0
        for i in range(c.size[column]):
            price += 2 * abs(c.count[column, i]) * c.cost[c.member[column, i]]
        c.sheets[TRIAL, row] *= sign
        for line in range(c.n):
            entry = c.inverse[TRIAL, line, row]
            if entry:
                _shift_dual(c, line, entry * (sign * price - c.cost[column]))
                c.inverse[TRIAL, line, row] = sign * entry
        c.basis[TRIAL, row] = -1


@kernel
def _pivot(c: Chain, column: int, gain: float) -> bool:
    n, direction, inverse, sheets = c.n, c.direction, c.inverse[TRIAL], c.sheets[TRIAL]
    for row in range(n):
        direction[row] = 0.0
    for i in range(c.size[column]):
        count, entries = c.count[column, i], inverse[c.member[column, i]]
        for row in range(n):
            direction[row] += count * entries[row]
    leaving, step = -1, 1e300
    for row in range(n):
        if direction[row] > _PIVOT:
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
        entries = inverse[line]
        if abs(entries[leaving]) > 1e-12:
            factor = entries[leaving] / direction[leaving]
            for row in range(n):
                entries[row] -= factor * direction[row]
            entries[leaving] = factor
            _shift_dual(c, line, gain * factor)
    c.basis[TRIAL, leaving] = column
    return True


@kernel
def optimise(c: Chain) -> bool:
    """Pivot to the optimum over the candidates; False if rounding errors got in the way."""
    for _ in range(50 * c.n):
        entering, gain = -1, -GAIN
        for i in range(c.n_candidates):
            cost = reduced_cost(c, c.candidates[i])
            if cost < gain:
                entering, gain = c.candidates[i], cost
        if entering < 0:
            evicted = 0
            for row in range(c.n):
                evicted += c.basis[TRIAL, row] < 0
            return evicted == 0
        if not _pivot(c, entering, gain):
            break
    return False


@kernel
def total_cost(c: Chain) -> float:
    cost = 0.0
    for line in range(c.n):
        cost += c.dual[TRIAL, line] * c.left[line]
    return cost

"""The column pool, and the candidate list for partial pricing.

A move changes the duals of few lines, and only those lines' columns can have got a negative reduced cost.
The simplex scans just these *candidates*, so a wide window adds little to the cost of choosing a pivot.
"""

import math

from sawplan.cutting.kernels.jit import kernel
from sawplan.cutting.kernels.workspace import ROW_FIELDS
from sawplan.planning.sequencing.kernels.state import CLOSING, MAX_ENTRIES, OPENING, ColumnPool, SearchState

ZERO_SHEETS = 1e-6
"""A basic column with no more sheets than this is not cut."""


@kernel
def reduced_cost(state: SearchState, column: int) -> float:
    pool, dual = state.pool, state.simplex.trial.dual
    cost: float = pool.cost[column]
    for i in range(pool.n_entries[column]):
        cost -= pool.count[column, i] * dual[pool.row[column, i]]
    return cost


@kernel
def estimated_gain(state: SearchState, first: int) -> float:
    """What the columns from this one on would save at the present duals, each run as long as it can be."""
    pool, gain = state.pool, 0.0
    for column in range(first, pool.n):
        sheets = math.inf
        for i in range(pool.n_entries[column]):
            sheets = min(sheets, state.simplex.rhs[pool.row[column, i]] / pool.count[column, i])
        gain -= sheets * reduced_cost(state, column)
    return gain


@kernel
def assign_slot(state: SearchState, column: int) -> bool:
    """Give the column its slot in the trial chain. False if it has none, or exceeds a demand or a stock."""
    pool, position, n = state.pool, state.trial.position, state.lines.n
    last_opening, first_closing, proper = 0, n, True
    for i in range(pool.n_entries[column]):
        row = pool.row[column, i]
        proper &= pool.count[column, i] <= state.simplex.rhs[row]
        if row < n:
            last_opening = max(last_opening, position[OPENING, row])
            first_closing = min(first_closing, position[CLOSING, row])
    is_unit = column < 2 * state.simplex.n_rows
    valid: bool = is_unit or (proper and last_opening < first_closing + state.lines.stations)
    pool.slot[column] = first_closing if valid else -1
    return valid


@kernel
def reset_candidates(state: SearchState) -> float:
    """Start with no candidates, after the chain or the demand has changed. Return the lost runs' cost."""
    state.candidates.version += 1
    state.candidates.n = 0
    basis, lost = state.simplex.trial, 0.0
    for row in range(state.simplex.n_rows):
        column = basis.column[row]
        if not assign_slot(state, column) and basis.sheets[row] > ZERO_SHEETS:
            lost += basis.sheets[row] * state.pool.cost[column]
    return lost


@kernel
def add_candidate(state: SearchState, column: int) -> None:
    candidates = state.candidates
    if candidates.column_seen[column] != candidates.version:
        candidates.column_seen[column] = candidates.version
        if assign_slot(state, column):
            candidates.column[candidates.n] = column
            candidates.n += 1


@kernel
def add_candidates_of(state: SearchState, row: int) -> None:
    candidates = state.candidates
    if candidates.row_seen[row] != candidates.version:
        candidates.row_seen[row] = candidates.version
        entry = state.pool.newest[row]
        while entry >= 0:
            add_candidate(state, entry // MAX_ENTRIES)
            entry = state.pool.older[entry]


@kernel
def append_column(state: SearchState) -> None:
    """Add to the pool the column that has been written behind its last."""
    pool, column = state.pool, state.pool.n
    for i in range(pool.n_entries[column]):
        entry, row = column * MAX_ENTRIES + i, pool.row[column, i]
        pool.older[entry], pool.newest[row] = pool.newest[row], entry
    state.candidates.column_seen[column] = 0
    pool.n += 1


@kernel
def truncate_pool(pool: ColumnPool, n_kept: int) -> None:
    """Remove the newest columns. They stay readable until others are written."""
    for column in range(pool.n - 1, n_kept - 1, -1):
        for i in range(pool.n_entries[column]):
            pool.newest[pool.row[column, i]] = pool.older[column * MAX_ENTRIES + i]
    pool.n = n_kept


@kernel
def _copy_column(state: SearchState, source: int, target: int) -> None:
    pool, patterns = state.pool, state.patterns
    pool.n_entries[target], pool.cost[target] = pool.n_entries[source], pool.cost[source]
    pool.cycle_seconds[target], pool.slot[target] = pool.cycle_seconds[source], pool.slot[source]
    pool.n_lines[target], pool.board[target] = pool.n_lines[source], pool.board[source]
    pool.surcharge[target] = pool.surcharge[source]
    for i in range(pool.n_entries[source]):
        pool.row[target, i], pool.count[target, i] = pool.row[source, i], pool.count[source, i]
    patterns.heads[target] = patterns.heads[source]
    patterns.n_rows[target], patterns.turned[target] = patterns.n_rows[source], patterns.turned[source]
    for row in range(patterns.n_rows[source]):
        for field in range(ROW_FIELDS):
            patterns.rows[target, row, field] = patterns.rows[source, row, field]


@kernel
def purge_pool(state: SearchState) -> None:
    """Remove the invalid columns and those of high reduced cost. Patterns of one line always stay."""
    pool, basis, n = state.pool, state.simplex.trial, state.simplex.n_rows
    n_columns = pool.n
    truncate_pool(pool, 2 * n)
    for column in range(2 * n, n_columns):
        useful = reduced_cost(state, column) < state.params.keep_reduced_cost * pool.cost[column]
        if assign_slot(state, column) and (useful or pool.n_lines[column] == 1):
            pool.renumbered[column] = pool.n
            _copy_column(state, column, pool.n)
            append_column(state)
    for row in range(n):
        if basis.column[row] >= 2 * n:
            basis.column[row] = pool.renumbered[basis.column[row]]
    pool.purge_at = pool.n + state.params.purge_interval * n

"""The columns found so far, listed by line.

A move disturbs few lines, and only their columns can have come to gain. Those are the *candidates*, and
the simplex reads no others, so a wide window adds little to the cost of choosing a pivot.
"""

import math

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.chain import CLOSING, MAX_STATIONS, OPENING, TRIAL, Chain

_WORTH_KEEPING = 0.04


@kernel
def reduced_cost(c: Chain, column: int) -> float:
    cost: float = c.cost[column]
    for i in range(c.size[column]):
        cost -= c.count[column, i] * c.dual[TRIAL, c.member[column, i]]
    return cost


@kernel
def promised_gain(c: Chain, first: int) -> float:
    """What the columns from this one on would save at the present duals, each run as long as it can be."""
    gain = 0.0
    for column in range(first, c.n_columns):
        sheets = math.inf
        for i in range(c.size[column]):
            sheets = min(sheets, c.left[c.member[column, i]] / c.count[column, i])
        gain -= sheets * reduced_cost(c, column)
    return gain


@kernel
def place(c: Chain, column: int) -> bool:
    """Give the column its slot in the trial chain; or -1, and False, if it has none or makes too much."""
    opened, closes, fits = 0, c.n, True
    for i in range(c.size[column]):
        line = c.member[column, i]
        opened, closes = (
            max(opened, c.place[TRIAL, OPENING, line]),
            min(closes, c.place[TRIAL, CLOSING, line]),
        )
        fits &= c.count[column, i] <= c.left[line]
    valid: bool = (fits and opened < closes + c.stations) or column < 2 * c.n
    c.slot[column] = closes if valid else -1
    return valid


@kernel
def begin_change(c: Chain) -> float:
    """Start with no candidates, after the chain or the demand has changed. Return the lost runs' cost."""
    c.change += 1
    c.n_candidates = 0
    lost = 0.0
    for row in range(c.n):
        column = c.basis[TRIAL, row]
        if not place(c, column) and c.sheets[TRIAL, row] > 1e-6:
            lost += c.sheets[TRIAL, row] * c.cost[column]
    return lost


@kernel
def nominate(c: Chain, column: int) -> None:
    if c.column_seen[column] != c.change:
        c.column_seen[column] = c.change
        if place(c, column):
            c.candidates[c.n_candidates] = column
            c.n_candidates += 1


@kernel
def disturb(c: Chain, line: int) -> None:
    """Make candidates of the line's columns."""
    if c.line_seen[line] != c.change:
        c.line_seen[line] = c.change
        link = c.newest[line]
        while link >= 0:
            nominate(c, link // MAX_STATIONS)
            link = c.older[link]


@kernel
def keep_column(c: Chain) -> None:
    """List the column that has been written behind the last."""
    column = c.n_columns
    for i in range(c.size[column]):
        link, line = column * MAX_STATIONS + i, c.member[column, i]
        c.older[link], c.newest[line] = c.newest[line], link
    c.column_seen[column] = 0
    c.n_columns += 1


@kernel
def forget_columns(c: Chain, n_kept: int) -> None:
    """Take the newest columns off the lists. They stay readable until others are written."""
    for column in range(c.n_columns - 1, n_kept - 1, -1):
        for i in range(c.size[column]):
            c.newest[c.member[column, i]] = c.older[column * MAX_STATIONS + i]
    c.n_columns = n_kept


@kernel
def _copy_column(c: Chain, source: int, target: int) -> None:
    c.size[target], c.cost[target], c.cycle[target] = c.size[source], c.cost[source], c.cycle[source]
    c.slot[target], c.board[target] = c.slot[source], c.board[source]
    c.heads[target], c.n_rows[target] = c.heads[source], c.n_rows[source]
    for i in range(c.size[source]):
        c.member[target, i], c.count[target, i] = c.member[source, i], c.count[source, i]
    for row in range(c.n_rows[source]):
        for field in range(4):
            c.rows[target, row, field] = c.rows[source, row, field]


@kernel
def drop_columns(c: Chain) -> None:
    """Forget the invalid columns and those far from gaining."""
    n_columns = c.n_columns
    forget_columns(c, 2 * c.n)
    for column in range(2 * c.n, n_columns):
        near = reduced_cost(c, column) < _WORTH_KEEPING * c.cost[column]
        if place(c, column) and (near or c.size[column] == 1):
            c.renumbered[column] = c.n_columns
            _copy_column(c, column, c.n_columns)
            keep_column(c)
    for row in range(c.n):
        if c.basis[TRIAL, row] >= 2 * c.n:
            c.basis[TRIAL, row] = c.renumbered[c.basis[TRIAL, row]]
    c.tidy_at = c.n_columns + 3 * c.n

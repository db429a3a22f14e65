"""Pricing: the generator is asked for a pattern of the lines that are open together in a slot."""

from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.unbounded import best_unbounded
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.ceilings import note_ceiling, question_key, surely_below
from sawplan.planning.sequencing.kernels.chain import (
    CLOSING,
    MAX_COLUMN_ROWS,
    MAX_COLUMNS,
    OPENING,
    TRIAL,
    Chain,
)
from sawplan.planning.sequencing.kernels.pool import keep_column, nominate, reduced_cost

_BEAM = 6
_WORTH_ADDING = 1e-5


@kernel
def _write_column(c: Chain, w: Workspace, n_members: int) -> bool:
    """Write the workspace's solution, whose lines are among those lifted, behind the last column."""
    column = c.n_columns
    if column == MAX_COLUMNS or w.solution.n_rows > MAX_COLUMN_ROWS:
        return False
    size = 0
    for i in range(n_members):
        line = c.lifted[0, i]
        if w.solution.made[c.line[line]]:
            c.member[column, size], c.count[column, size] = line, w.solution.made[c.line[line]]
            size += 1
    cycle = c.book_seconds + c.head_seconds * w.solution.heads + c.strip_seconds * w.solution.strips
    c.cost[column] = c.board_cost[w.problem.board] + c.second_cost * cycle / c.book[c.lifted[0, 0]]
    c.size[column], c.cycle[column] = size, cycle
    c.board[column], c.heads[column], c.n_rows[column] = w.problem.board, w.solution.heads, w.solution.n_rows
    for row in range(w.solution.n_rows):
        for field in range(4):
            c.rows[column, row, field] = w.solution.rows[row, field]
    return True


@kernel
def price_lines(c: Chain, w: Workspace, n_members: int, gain: float) -> int:
    """Add each board's best pattern of the lifted lines if it saves `gain` of its cost. Count those added."""
    first = c.lifted[0, 0]
    w.problem.n_lines = n_members
    for i in range(n_members):
        line = c.lifted[0, i]
        w.problem.lines[i] = c.line[line]
        w.lines.value[c.line[line]] = c.dual[TRIAL, line] if c.left[line] else 0.0
        w.lines.cap[c.line[line]] = int(c.left[line])
    toll = c.second_cost / c.book[first]
    w.problem.head_cost, w.problem.strip_cost = toll * c.head_seconds, toll * c.strip_seconds
    added = 0
    for board in range(c.first_board[first], c.end_board[first]):
        w.problem.board = board
        floor = (c.board_cost[board] + toll * c.book_seconds) * (1 + _WORTH_ADDING + gain)
        key = question_key(w)
        if surely_below(c, w, key, floor):
            continue
        value = best_unbounded(w, floor)
        note_ceiling(c, w, key, max(value, floor))
        for i in range(n_members if value else 0):
            if w.solution.made[w.problem.lines[i]] > w.lines.cap[w.problem.lines[i]]:
                value = best_bounded(w, floor, n_members, _BEAM, 0.9 * value)
                break
        # The beam search knows nothing of tolls, so its pattern may not gain after all.
        if (
            value
            and _write_column(c, w, n_members)
            and reduced_cost(c, c.n_columns) < -_WORTH_ADDING * floor / 2
        ):
            keep_column(c)
            nominate(c, c.n_columns - 1)
            added += 1
    w.problem.head_cost = w.problem.strip_cost = 0.0
    return added


@kernel
def lift_slot(c: Chain, slot: int) -> int:
    """Put in `lifted` the slot's open lines of the material that closes it, and count them."""
    closer = c.order[TRIAL, CLOSING, slot]
    n_members, waiting = 0, min(c.stations, c.n - slot)
    for place in range(slot, c.n):
        line = c.order[TRIAL, CLOSING, place]
        if c.place[TRIAL, OPENING, line] < slot + c.stations:
            if c.first_board[line] == c.first_board[closer]:
                c.lifted[0, n_members] = line
                n_members += 1
            waiting -= 1
            if not waiting:
                break
    return n_members


@kernel
def is_widest(c: Chain, slot: int, n_members: int) -> bool:
    """False if the slot before holds all the lifted lines as well, and so all their patterns."""
    if slot == 0 or c.first_board[c.order[TRIAL, CLOSING, slot - 1]] != c.first_board[c.lifted[0, 0]]:
        return True
    newest = 0
    for i in range(n_members):
        newest = max(newest, c.place[TRIAL, OPENING, c.lifted[0, i]])
    return bool(newest == slot + c.stations - 1)


@inlined
def price_fresh(c: Chain, w: Workspace, gain: float) -> int:
    """Price the slots marked `fresh`, and count the columns added."""
    added = 0
    for slot in range(c.n):
        if c.fresh[slot] and w.work_left > 0:
            added += price_lines(c, w, lift_slot(c, slot), gain)
    return added

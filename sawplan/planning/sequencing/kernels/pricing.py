"""Pricing: the generator is asked for a pattern of the lines that are open together in a slot."""

from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.kernels.jit import Record, inlined, kernel
from sawplan.cutting.kernels.unbounded import best_unbounded
from sawplan.planning.sequencing.kernels.ceilings import note_ceiling, question_key, surely_below
from sawplan.planning.sequencing.kernels.chain import CLOSING, MAX_COLUMN_ROWS, MAX_COLUMNS, OPENING, TRIAL
from sawplan.planning.sequencing.kernels.pool import keep_column, nominate, reduced_cost

_BEAM = 6
_WORTH_ADDING = 1e-5


@kernel
def _write_column(c: Record, b: Record, n_members: int) -> bool:
    """Write the bench's layout, whose lines are among those lifted, behind the last column."""
    column = c.n_columns
    if column == MAX_COLUMNS or b.n_rows > MAX_COLUMN_ROWS:
        return False
    size = 0
    for i in range(n_members):
        line = c.lifted[0, i]
        if b.made[c.line[line]]:
            c.member[column, size], c.count[column, size] = line, b.made[c.line[line]]
            size += 1
    cycle = c.book_seconds + c.head_seconds * b.heads + c.strip_seconds * b.strips
    c.cost[column] = c.board_cost[b.board] + c.second_cost * cycle / c.book[c.lifted[0, 0]]
    c.size[column], c.cycle[column] = size, cycle
    c.board[column], c.heads[column], c.n_rows[column] = b.board, b.heads, b.n_rows
    for row in range(b.n_rows):
        for field in range(4):
            c.rows[column, row, field] = b.rows[row, field]
    return True


@kernel
def price_lines(c: Record, b: Record, n_members: int, gain: float) -> int:
    """Add each board's best pattern of the lifted lines if it saves `gain` of its cost. Count those added."""
    first = c.lifted[0, 0]
    b.n_chosen = n_members
    for i in range(n_members):
        line = c.lifted[0, i]
        b.chosen[i] = c.line[line]
        b.value[c.line[line]] = c.dual[TRIAL, line] if c.left[line] else 0.0
        b.cap[c.line[line]] = int(c.left[line])
    toll = c.second_cost / c.book[first]
    b.head_toll, b.strip_toll = toll * c.head_seconds, toll * c.strip_seconds
    added = 0
    for board in range(c.first_board[first], c.end_board[first]):
        b.board = board
        floor = (c.board_cost[board] + toll * c.book_seconds) * (1 + _WORTH_ADDING + gain)
        key = question_key(b)
        if surely_below(c, b, key, floor):
            continue
        value = best_unbounded(b, floor)
        note_ceiling(c, b, key, max(value, floor))
        for i in range(n_members if value else 0):
            if b.made[b.chosen[i]] > b.cap[b.chosen[i]]:
                value = best_bounded(b, floor, n_members, _BEAM, 0.9 * value)
                break
        # The beam search knows nothing of tolls, so its pattern may not gain after all.
        if (
            value
            and _write_column(c, b, n_members)
            and reduced_cost(c, c.n_columns) < -_WORTH_ADDING * floor / 2
        ):
            keep_column(c)
            nominate(c, c.n_columns - 1)
            added += 1
    b.head_toll = b.strip_toll = 0.0
    return added


@kernel
def lift_slot(c: Record, slot: int) -> int:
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
def is_widest(c: Record, slot: int, n_members: int) -> bool:
    """False if the slot before holds all the lifted lines as well, and so all their patterns."""
    if slot == 0 or c.first_board[c.order[TRIAL, CLOSING, slot - 1]] != c.first_board[c.lifted[0, 0]]:
        return True
    newest = 0
    for i in range(n_members):
        newest = max(newest, c.place[TRIAL, OPENING, c.lifted[0, i]])
    return bool(newest == slot + c.stations - 1)


@inlined
def price_fresh(c: Record, b: Record, gain: float) -> int:
    """Price the slots marked `fresh`, and count the columns added."""
    added = 0
    for slot in range(c.n):
        if c.fresh[slot] and b.fuel > 0:
            added += price_lines(c, b, lift_slot(c, slot), gain)
    return added

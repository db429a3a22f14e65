"""The patterns of a chain: which are valid, where they run, and pricing a slot for a new one."""

from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.kernels.jit import Record, inlined, kernel
from sawplan.cutting.kernels.unbounded import best_unbounded
from sawplan.planning.kernels.chain import CLOSING, MAX_COLUMN_ROWS, MAX_COLUMNS, OPENING, TRIAL
from sawplan.planning.kernels.simplex import reduced_cost

_BEAM = 6
_WORTH_ADDING = 1e-5
_WORTH_KEEPING = 0.04


@kernel
def place_columns(c: Record) -> None:
    """Give each column its slot in the trial chain, or -1 if it has none or makes more than is left."""
    opening, closing = c.place[TRIAL, OPENING], c.place[TRIAL, CLOSING]
    for column in range(c.n_columns):
        opened, closes, fits = 0, c.n, True
        for i in range(c.size[column]):
            line = c.member[column, i]
            opened, closes = max(opened, opening[line]), min(closes, closing[line])
            fits &= c.count[column, i] <= c.left[line]
        c.slot[column] = closes if (fits and opened < closes + c.stations) or column < 2 * c.n else -1


@kernel
def _add_column(c: Record, b: Record, n_members: int) -> bool:
    """Add the bench's layout, whose lines are among the first of `lifted`."""
    column = c.n_columns
    if column == MAX_COLUMNS or b.n_rows > MAX_COLUMN_ROWS:
        return False
    size, slot = 0, c.n
    for i in range(n_members):
        line = c.lifted[0, i]
        if b.made[c.line[line]]:
            c.member[column, size], c.count[column, size] = line, b.made[c.line[line]]
            size, slot = size + 1, min(slot, c.place[TRIAL, CLOSING, line])
    cycle = c.book_seconds + c.head_seconds * b.heads + c.strip_seconds * b.strips
    c.cost[column] = c.board_cost[b.board] + c.second_cost * cycle / c.book[c.lifted[0, 0]]
    c.size[column], c.slot[column], c.cycle[column] = size, slot, cycle
    c.board[column], c.heads[column], c.n_rows[column] = b.board, b.heads, b.n_rows
    for row in range(b.n_rows):
        for field in range(4):
            c.rows[column, row, field] = b.rows[row, field]
    c.n_columns += 1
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
        value = best_unbounded(b, floor)
        for i in range(n_members if value else 0):
            if b.made[b.chosen[i]] > b.cap[b.chosen[i]]:
                value = best_bounded(b, floor, n_members, _BEAM, 0.9 * value)
                break
        if value and _add_column(c, b, n_members):
            # The beam search knows nothing of tolls, so its pattern may not gain after all.
            gains = reduced_cost(c, c.n_columns - 1) < -_WORTH_ADDING * floor / 2
            added, c.n_columns = added + gains, c.n_columns - (not gains)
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


@kernel
def _copy_column(c: Record, source: int, target: int) -> None:
    c.size[target], c.cost[target], c.cycle[target] = c.size[source], c.cost[source], c.cycle[source]
    c.slot[target], c.board[target] = c.slot[source], c.board[source]
    c.heads[target], c.n_rows[target] = c.heads[source], c.n_rows[source]
    for i in range(c.size[source]):
        c.member[target, i], c.count[target, i] = c.member[source, i], c.count[source, i]
    for row in range(c.n_rows[source]):
        for field in range(4):
            c.rows[target, row, field] = c.rows[source, row, field]


@kernel
def drop_columns(c: Record) -> None:
    """Forget the invalid columns and those far from gaining, since every pivot reads all that are kept."""
    kept = 2 * c.n
    for column in range(kept, c.n_columns):
        near = reduced_cost(c, column) < _WORTH_KEEPING * c.cost[column]
        if c.slot[column] >= 0 and (near or c.size[column] == 1):
            _copy_column(c, column, kept)
            c.renumbered[column] = kept
            kept += 1
    c.n_columns = kept
    for row in range(c.n):
        if c.basis[TRIAL, row] >= 2 * c.n:
            c.basis[TRIAL, row] = c.renumbered[c.basis[TRIAL, row]]

"""Changes to a chain. Each edits the trial's two orders freely; `_settle` then makes them a chain again."""

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.chain import CLOSING, CURRENT, OPENING, TRIAL, Chain, below, uniform

_SWAP, _MOVE, _NUDGE = 0.2, 0.3, 0.35
"""Shares of the moves: swap two lines, move one, open or close one at another time. The rest move blocks."""


@kernel
def copy_chain(c: Chain, source: int, target: int) -> None:
    c.objective[target], c.lateness[target] = c.objective[source], c.lateness[source]
    for side in range(2):
        for i in range(c.n):
            c.order[target, side, i] = c.order[source, side, i]
            c.place[target, side, i] = c.place[source, side, i]


@kernel
def _settle(c: Chain) -> bool:
    """Open each line by the time it must close. False if that cuts off a stack at the window's edge."""
    opening, closing, n = c.order[TRIAL, OPENING], c.order[TRIAL, CLOSING], c.n
    place = c.place[TRIAL, OPENING]
    for i in range(n):
        c.place[TRIAL, CLOSING, closing[i]] = i
        c.lifted[0, i], place[i] = opening[i], -1
    wish = 0
    for i in range(n):
        line = closing[max(0, i - c.stations + 1)]
        if i < c.stations - 1 or place[line] >= 0:
            while place[c.lifted[0, wish]] >= 0:
                wish += 1
            line = c.lifted[0, wish]
        opening[i], place[line] = line, i
        if c.open_before[line] and i >= c.stations:
            return False
        if c.open_after[line] and c.place[TRIAL, CLOSING, line] < n - c.stations:
            return False
    return True


@kernel
def _lift(c: Chain, side: int) -> int:
    """Take the marked lines out of an order, into `lifted`, and count them."""
    order, n_lifted = c.order[TRIAL, side], 0
    for i in range(c.n):
        if c.marked[order[i]]:
            c.lifted[side, n_lifted] = order[i]
            n_lifted += 1
        else:
            order[i - n_lifted] = order[i]
    return n_lifted


@kernel
def _drop(c: Chain, side: int, n_lifted: int, at: int, mirrored: bool) -> None:
    """Put the lifted lines back at a place. Mirrored, they open in the reverse of how they closed."""
    order, at = c.order[TRIAL, side], max(0, min(at, c.n - n_lifted))
    for i in range(c.n - 1, at + n_lifted - 1, -1):
        order[i] = order[i - n_lifted]
    for i in range(n_lifted):
        order[at + i] = c.lifted[1 - side, n_lifted - 1 - i] if mirrored else c.lifted[side, i]


@kernel
def _partner(c: Chain, line: int) -> int:
    """Another line, of the same material if one turns up."""
    other = line
    for _ in range(8):
        other = below(c, c.n)
        if other != line and c.first_board[other] == c.first_board[line]:
            break
    return other


@kernel
def _unlikeness(c: Chain, line: int, other: int) -> float:
    traits = c.traits
    sides = abs(traits[line, 1] - traits[other, 1]) + abs(traits[line, 2] - traits[other, 2])
    return float(sides + abs(traits[line, 0] - traits[other, 0]) / 2)


@kernel
def _spell_edge(c: Chain, place: int, step: int) -> int:
    """The furthest closing in this direction with no change of material on the way."""
    closing = c.order[CURRENT, CLOSING]
    while 0 <= place + step < c.n and c.first_board[closing[place + step]] == c.first_board[closing[place]]:
        place += step
    return place


@kernel
def _move_block(c: Chain, line: int) -> None:
    """Move, mirror or both, lines that close in a row: often a whole spell of one material."""
    first = c.place[CURRENT, CLOSING, line]
    last = min(c.n - 1, first + 1 + int(uniform(c) ** 2 * c.n / 2))
    at, lead = below(c, c.n), below(c, c.stations)
    if uniform(c) < 0.5:
        first, last = _spell_edge(c, first, -1), _spell_edge(c, first, 1)
        at, lead = _spell_edge(c, at, -1), 0
        at -= last - first + 1 if at > last else 0
    for place in range(first, last + 1):
        c.marked[c.order[CURRENT, CLOSING, place]] = 1
    mirrored = uniform(c) < 0.5
    at = first if mirrored and uniform(c) < 0.5 else at
    n_lifted = _lift(c, OPENING)
    _lift(c, CLOSING)
    _drop(c, OPENING, n_lifted, at + lead, mirrored)
    _drop(c, CLOSING, n_lifted, at, mirrored)


@kernel
def propose(c: Chain) -> bool:
    """Make the trial a random neighbour of the current chain; False if the draw gave none."""
    copy_chain(c, CURRENT, TRIAL)
    for i in range(c.n):
        c.marked[i] = 0
    line, kind = below(c, c.n), uniform(c)
    other, place = _partner(c, line), c.place[CURRENT]
    # Each choice is the likelier to gain of two draws: like lines swap well, and small ones move well.
    if kind < _SWAP:
        rival = _partner(c, line)
        other = rival if _unlikeness(c, line, rival) < _unlikeness(c, line, other) else other
        for side in range(2):
            c.order[TRIAL, side, place[side, line]] = other
            c.order[TRIAL, side, place[side, other]] = line
    elif kind < _SWAP + _MOVE:
        if c.traits[other, 0] < c.traits[line, 0]:
            line, other = other, line
        c.marked[line] = 1
        closes = place[CLOSING, other] - below(c, 2)
        opens = closes + c.stations - 1 - int(uniform(c) ** 2 * (c.stations + 1))
        _drop(c, CLOSING, _lift(c, CLOSING), closes, False)
        _drop(c, OPENING, _lift(c, OPENING), opens, False)
    elif kind < _SWAP + _MOVE + _NUDGE:
        c.marked[line] = 1
        side, step = below(c, 2), 1 + int(uniform(c) ** 2 * (c.stations + 2))
        _drop(c, side, _lift(c, side), place[side, line] + (step if uniform(c) < 0.5 else -step), False)
    else:
        _move_block(c, line)
    return _settle(c)

"""The neighbourhood of a chain. A move edits the trial's two orders freely, and they are then repaired."""

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.chain import copy_chain, repair_trial
from sawplan.planning.sequencing.kernels.rng import below, uniform
from sawplan.planning.sequencing.kernels.state import CLOSING, OPENING, SearchState, WindowLines


@kernel
def start_move(state: SearchState) -> None:
    copy_chain(state.current, state.trial, state.lines.n)
    for line in range(state.lines.n):
        state.move.selected[line] = 0


@kernel
def _remove_selected(state: SearchState, side: int) -> int:
    """Take the selected lines out of an order, and count them."""
    order, move, n_removed = state.trial.order[side], state.move, 0
    for i in range(state.lines.n):
        if move.selected[order[i]]:
            move.removed[side, n_removed] = order[i]
            n_removed += 1
        else:
            order[i - n_removed] = order[i]
    return n_removed


@kernel
def _reinsert(state: SearchState, side: int, n_removed: int, at: int, reverse: bool) -> None:
    """Put the removed lines back at a position. Reversed, they open in the reverse of how they closed."""
    order, removed, n = state.trial.order[side], state.move.removed, state.lines.n
    at = max(0, min(at, n - n_removed))
    for i in range(n - 1, at + n_removed - 1, -1):
        order[i] = order[i - n_removed]
    for i in range(n_removed):
        order[at + i] = removed[1 - side, n_removed - 1 - i] if reverse else removed[side, i]


@kernel
def _draw_partner(state: SearchState, line: int) -> int:
    """Another line, of the same material if one turns up."""
    other = line
    for _ in range(state.params.partner_draws):
        other = below(state.rng, state.lines.n)
        if other != line and state.lines.material[other] == state.lines.material[line]:
            break
    return other


@kernel
def _distance(lines: WindowLines, line: int, other: int) -> float:
    """How unlike two lines are, in their parts' sides and in their total cost."""
    sides = lines.log_sides
    in_sides = abs(sides[line, 0] - sides[other, 0]) + abs(sides[line, 1] - sides[other, 1])
    return float(in_sides + abs(lines.log_cost[line] - lines.log_cost[other]) / 2)


@kernel
def _material_edge(state: SearchState, position: int, step: int) -> int:
    """The furthest closing in this direction with no change of material on the way."""
    closing, material = state.current.order[CLOSING], state.lines.material
    while (
        0 <= position + step < state.lines.n
        and material[closing[position + step]] == material[closing[position]]
    ):
        position += step
    return position


@kernel
def swap(state: SearchState, line: int, other: int) -> None:
    """Exchange the line with the more similar of two others, since like lines swap well."""
    rival = _draw_partner(state, line)
    if _distance(state.lines, line, rival) < _distance(state.lines, line, other):
        other = rival
    for side in range(2):
        state.trial.order[side, state.current.position[side, line]] = other
        state.trial.order[side, state.current.position[side, other]] = line


@kernel
def relocate(state: SearchState, line: int, other: int) -> None:
    """Put the smaller of two lines beside the larger, since small lines move well."""
    if state.lines.log_cost[other] < state.lines.log_cost[line]:
        line, other = other, line
    stations = state.lines.stations
    state.move.selected[line] = 1
    closes = state.current.position[CLOSING, other] - below(state.rng, 2)
    opens = closes + stations - 1 - int(uniform(state.rng) ** 2 * (stations + 1))
    _reinsert(state, CLOSING, _remove_selected(state, CLOSING), closes, False)
    _reinsert(state, OPENING, _remove_selected(state, OPENING), opens, False)


@kernel
def shift(state: SearchState, line: int) -> None:
    """Open the line, or close it, a few places sooner or later."""
    rng = state.rng
    state.move.selected[line] = 1
    side, step = below(rng, 2), 1 + int(uniform(rng) ** 2 * (state.lines.stations + 2))
    at = state.current.position[side, line] + (step if uniform(rng) < 0.5 else -step)
    _reinsert(state, side, _remove_selected(state, side), at, False)


@kernel
def move_block(state: SearchState, line: int) -> None:
    """Move lines that close in a row, or reverse them, or both. Half the time they are a material's block."""
    rng, n = state.rng, state.lines.n
    first = state.current.position[CLOSING, line]
    last = min(n - 1, first + 1 + int(uniform(rng) ** 2 * n / 2))
    at, lead = below(rng, n), below(rng, state.lines.stations)
    if uniform(rng) < 0.5:
        first, last = _material_edge(state, first, -1), _material_edge(state, first, 1)
        at, lead = _material_edge(state, at, -1), 0
        at -= last - first + 1 if at > last else 0
    for position in range(first, last + 1):
        state.move.selected[state.current.order[CLOSING, position]] = 1
    reverse = uniform(rng) < 0.5
    at = first if reverse and uniform(rng) < 0.5 else at
    n_removed = _remove_selected(state, OPENING)
    _remove_selected(state, CLOSING)
    _reinsert(state, OPENING, n_removed, at + lead, reverse)
    _reinsert(state, CLOSING, n_removed, at, reverse)


@kernel
def propose(state: SearchState) -> bool:
    """Make the trial a random neighbour of the current chain; False if the draw gave none."""
    start_move(state)
    params = state.params
    line, kind = below(state.rng, state.lines.n), uniform(state.rng)
    other = _draw_partner(state, line)
    if kind < params.swap_share:
        swap(state, line, other)
    elif kind < params.swap_share + params.relocate_share:
        relocate(state, line, other)
    elif kind < params.swap_share + params.relocate_share + params.shift_share:
        shift(state, line)
    else:
        move_block(state, line)
    return repair_trial(state)

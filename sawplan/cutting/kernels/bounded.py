"""The most valuable pattern when quantities are a limit: a beam search that adds a section at a time.

It is exact whenever the beam holds every partial pattern that could still win, and says so in `exact`.
"""

from sawplan.cutting.kernels.frame import set_frame
from sawplan.cutting.kernels.jit import entry, hot, kernel
from sawplan.cutting.kernels.workspace import (
    ACROSS,
    ALONG,
    MAX_NODES,
    SEEN,
    STATE_FIELDS,
    TIE,
    Beam,
    Workspace,
    add_row,
    clear_solution,
    time_solution,
)

# A node's state. The main part is MAIN long and has SPARE width left. SIZE and ROOM are the width and the
# length left of the strip or head being filled, and KEY is a hash of the parts placed.
MAIN, SPARE, N_HEADS, IN_MAIN, SIZE, ROOM, N_LINES, KEY = range(8)
# The move that made it: REPEAT strips got COUNT parts each. WIDEST is the widest orientation that fits them.
ORIENTATION, REPEAT, COUNT, OPENS, WIDEST = range(8, STATE_FIELDS)
_CHILD = MAX_NODES - 1
"""The node in which a child is made before it is offered to the beam."""
_MAX_DEPTH = 2_000


@kernel
def _sift(beam: Beam, at: int, node: int) -> None:
    """Put the node into the heap's gap at `at`, keeping the lowest estimate on top."""
    heap, estimate, n = beam.heap, beam.estimate, beam.n_heap
    while at and estimate[heap[(at - 1) >> 1]] > estimate[node]:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    while 2 * at + 1 < n:
        below = 2 * at + 1
        if below + 1 < n and estimate[heap[below + 1]] < estimate[heap[below]]:
            below += 1
        if estimate[heap[below]] >= estimate[node]:
            break
        heap[at] = heap[below]
        at = below
    heap[at] = node


@kernel
def _keep_child(beam: Beam, parent: int, value: float, estimate: float) -> None:
    """Put the child in the beam, in place of the worst if it is full, unless its twin was as good."""
    state, key = beam.state, beam.salt
    for field in range(KEY + 1):
        key = (key ^ state[_CHILD, field]) * 6364136223846793005 + (key >> 29)
    slot = (key >> 8) % SEEN
    if beam.seen[slot] == key and value <= beam.seen_value[slot] + TIE:
        return
    beam.seen[slot], beam.seen_value[slot] = key, value
    if beam.n_heap == beam.width:
        beam.overflowed = True
        at, node = 0, beam.heap[0]
    else:
        at, node = beam.n_heap, beam.level_start + beam.n_heap
        beam.n_heap += 1
    for field in range(STATE_FIELDS):
        state[node, field] = state[_CHILD, field]
    beam.parent[node], beam.value[node], beam.estimate[node] = parent, value, estimate
    _sift(beam, at, node)


@hot
def _offer_child(w: Workspace, node: int, orientation: int, repeat: int, count: int, cost: float) -> None:
    """Offer the beam the child, whose geometry is set, if it could still beat the incumbent."""
    beam, line = w.beam, orientation >> 1
    state, in_main = beam.state, beam.state[_CHILD, IN_MAIN]
    free = state[_CHILD, MAIN] * state[_CHILD, SPARE] if state[_CHILD, SPARE] >= beam.narrowest else 0
    if state[_CHILD, ROOM] >= (beam.shortest if in_main else beam.narrowest):
        placed = (count if in_main else 1) * w.frame.along[orientation] * w.frame.across[orientation]
        others = beam.supply[ACROSS if in_main else ALONG, state[_CHILD, WIDEST]] - placed
        free += min(state[_CHILD, ROOM] * state[_CHILD, SIZE], others)
    if in_main and w.frame.across[orientation] < state[_CHILD, SIZE]:
        cost += w.problem.recut_cost
    value = beam.value[node] + repeat * count * w.lines.value[line] - cost
    if value + free * beam.density <= beam.incumbent + TIE:
        return
    estimate = value + free * beam.fill_rate
    if beam.n_heap == beam.width and estimate <= beam.estimate[beam.heap[0]]:
        beam.overflowed = True
        return
    state[_CHILD, ORIENTATION], state[_CHILD, REPEAT], state[_CHILD, COUNT] = orientation, repeat, count
    state[_CHILD, KEY] = state[node, KEY] + repeat * count * w.lines.hash_key[line]
    _keep_child(beam, node, value, estimate)


@hot
def _set_child(beam: Beam, main: int, spare: int, heads: int, in_main: int, size: int, room: int) -> None:
    state = beam.state
    state[_CHILD, MAIN], state[_CHILD, SPARE], state[_CHILD, N_HEADS] = main, spare, heads
    state[_CHILD, IN_MAIN], state[_CHILD, SIZE], state[_CHILD, ROOM] = in_main, size, room


@hot
def _extend(w: Workspace, node: int, orientation: int, left: int) -> None:
    """Offer the child with one more section in its open strip or head. The fullest section is never worse."""
    state, along, across = w.beam.state, w.frame.along[orientation], w.frame.across[orientation]
    in_main, size = state[node, IN_MAIN], state[node, SIZE]
    fits = (across == size or (w.saw.recuts and across < size)) if in_main else along == size
    room = state[node, ROOM] - (along if in_main else across)
    if fits and room >= 0:
        count = min(left, w.saw.recut_parts, size // across) if in_main and w.saw.recut_parts > 1 else 1
        _set_child(w.beam, state[node, MAIN], state[node, SPARE], state[node, N_HEADS], in_main, size, room)
        state[_CHILD, OPENS], state[_CHILD, WIDEST] = 0, state[node, WIDEST]
        _offer_child(w, node, orientation, 1, count, 0.0)


@hot
def _open_strips(w: Workspace, node: int, place: int, left: int) -> None:
    """Offer the children whose new strip is as wide as a section of the orientation at this place."""
    frame, state, orientation = w.frame, w.beam.state, w.frame.sorted[ACROSS, place]
    main, spare = state[node, MAIN], state[node, SPARE]
    room, widest = main - frame.along[orientation], min(spare, w.saw.max_strip_width)
    for count in range(1, min(left, w.saw.recut_parts) + 1):
        size = max(count * frame.across[orientation], w.saw.min_strip_width if w.saw.recuts else 0)
        if room < 0 or not w.saw.min_strip_width <= size <= widest:
            return
        while count > 1 and place + 1 < frame.n and frame.size[ACROSS, place + 1] <= size:
            place += 1
        _set_child(w.beam, main, spare - size, state[node, N_HEADS], 1, size, room)
        state[_CHILD, OPENS], state[_CHILD, WIDEST] = 1, frame.sorted[ACROSS, place]
        _offer_child(w, node, orientation, 1, count, w.problem.strip_cost)


@hot
def _open_heads(w: Workspace, node: int, orientation: int, left: int) -> None:
    """Offer the children with a new head: one strip that holds one part so far, and every checkerboard."""
    saw, state, along, across = w.saw, w.beam.state, w.frame.along[orientation], w.frame.across[orientation]
    spare, heads = state[node, SPARE], state[node, N_HEADS]
    if not saw.min_strip_width <= along <= saw.max_strip_width:
        return
    for repeat in range(1, left + 1):
        main = state[node, MAIN] - repeat * along - (0 if heads else saw.retrim)
        if main < saw.min_main_length or repeat * along > saw.max_head_width:
            return
        count = 1
        while count * across <= spare and repeat * count <= left and (count == 1 or repeat > 1):
            _set_child(w.beam, main, spare, heads + 1, 0, along, 0 if repeat > 1 else spare - across)
            state[_CHILD, OPENS], state[_CHILD, WIDEST] = 1, orientation
            _offer_child(w, node, orientation, repeat, count, w.problem.head_cost)
            count += 1


@kernel
def _count_left(w: Workspace, node: int) -> float:
    """Find the parts that the node leaves, and note what bounds their worth. Return their whole value."""
    beam, frame, state, left = w.beam, w.frame, w.beam.state, w.beam.left
    for i in range(w.problem.n_lines):
        left[w.problem.lines[i]] = w.lines.cap[w.problem.lines[i]]
    while node:
        left[state[node, ORIENTATION] >> 1] -= state[node, REPEAT] * state[node, COUNT]
        node = beam.parent[node]
        w.work_left -= 1
    density, total, shortest, narrowest = 0.0, 0.0, 1 << 40, 1 << 40
    for i in range(frame.n):
        orientation = frame.sorted[ACROSS, i]
        if left[orientation >> 1]:
            along, across = frame.along[orientation], frame.across[orientation]
            density = max(density, w.lines.value[orientation >> 1] / (along * across))
            total += left[orientation >> 1] * w.lines.value[orientation >> 1]
            shortest, narrowest = min(shortest, along), min(narrowest, across)
    beam.density, beam.shortest, beam.narrowest = density, shortest, narrowest
    return total


@kernel
def _count_supply(w: Workspace) -> None:
    frame = w.frame
    for axis in range(2 if frame.max_heads else 1):
        first, area = 0, 0
        for i in range(frame.n):
            orientation = frame.sorted[axis, i]
            parts = min(w.beam.left[orientation >> 1], 1 << 20)
            area += parts * frame.along[orientation] * frame.across[orientation]
            if i + 1 == frame.n or frame.size[axis, i + 1] != frame.size[axis, i]:
                for member in range(first, i + 1):
                    w.beam.supply[axis, frame.sorted[axis, member]] = area
                first, area = i + 1, area if w.saw.recuts and axis == ACROSS else 0


@kernel
def _expand(w: Workspace, node: int, slots: int) -> None:
    """Offer every child of the node."""
    beam, state = w.beam, w.beam.state
    if beam.value[node] + _count_left(w, node) <= beam.incumbent + TIE:
        return
    _count_supply(w)
    may_head = not state[node, IN_MAIN] and state[node, N_HEADS] < w.frame.max_heads
    for place in range(w.frame.n):
        orientation = w.frame.sorted[ACROSS, place]
        line = orientation >> 1
        left = beam.left[line]
        is_new = left == w.lines.cap[line] and not w.lines.is_free[line]
        state[_CHILD, N_LINES] = state[node, N_LINES] + is_new
        if left and state[_CHILD, N_LINES] <= slots:
            _extend(w, node, orientation, left)
            _open_strips(w, node, place, left)
            if may_head:
                _open_heads(w, node, orientation, left)


@kernel
def _write_solution(w: Workspace, node: int) -> None:
    clear_solution(w)
    state, solution, heads = w.beam.state, w.solution, 0
    solution.heads = state[node, N_HEADS]
    while node:
        orientation, count = state[node, ORIENTATION], state[node, COUNT]
        if state[node, IN_MAIN]:
            add_row(solution, solution.heads + solution.strips, 1, orientation, count, count)
            solution.strips += state[node, OPENS]
            solution.recuts += w.frame.across[orientation] < state[node, SIZE]
        else:
            add_row(solution, heads, state[node, REPEAT], orientation, count, 1)
            heads += state[node, OPENS]
        node = w.beam.parent[node]
    time_solution(w)


@kernel
def _search_frame(w: Workspace, slots: int) -> None:
    """Write the frame's best pattern, and make it the incumbent, if it beats that."""
    beam = w.beam
    for field in range(STATE_FIELDS):
        beam.state[0, field] = 0
    beam.state[0, MAIN], beam.state[0, SPARE] = w.frame.length, w.frame.width
    beam.value[0] = -w.problem.turn_cost if w.frame.turned else 0.0
    winner, first, end = 0, 0, 1
    for _ in range(_MAX_DEPTH):
        if first == end or end + beam.width >= _CHILD:
            break
        beam.n_heap, beam.level_start = 0, end
        beam.salt += 1
        for node in range(first, end):
            _expand(w, node, slots)
        first, end = end, end + beam.n_heap
        for node in range(first, end):
            if beam.value[node] > beam.incumbent + TIE:
                beam.incumbent, winner = beam.value[node], node
    if first < end:
        beam.overflowed = True
    if winner:
        _write_solution(w, winner)


@entry
def best_bounded(w: Workspace, lower_bound: float, slots: int, beam_width: int, sheet_value: float) -> float:
    """Write the best pattern found within the caps, with at most `slots` lines that are not free.

    Return its value less its cuts' cost, or 0 if none was above `lower_bound`. Partial patterns are ranked
    as if their free room would fill at the rate of `sheet_value` a board.
    """
    beam, board = w.beam, w.problem.board
    beam.width, beam.incumbent, beam.overflowed = beam_width, lower_bound, False
    beam.fill_rate = sheet_value / (w.boards.length[board] * w.boards.width[board])
    for direction in range(2 if w.saw.turns else 1):
        set_frame(w, direction == 1)
        _search_frame(w, slots)
    w.solution.exact = not beam.overflowed
    return beam.incumbent if beam.incumbent > lower_bound else 0.0

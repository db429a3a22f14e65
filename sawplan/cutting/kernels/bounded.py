"""The most valuable pattern when quantities are a limit: a beam search that adds a part at a time.

It is exact whenever the beam holds every partial pattern that could still win, and says so in `exact`.
"""

from sawplan.cutting.kernels.jit import entry, kernel
from sawplan.cutting.kernels.unbounded import sort_orientations
from sawplan.cutting.kernels.workspace import (
    ACROSS,
    ALONG,
    MAX_NODES,
    SEEN,
    TIE,
    Workspace,
    add_row,
    clear_solution,
)

# A node's state. SIZE and ROOM belong to the strip or head being filled; KEY stands for the parts placed.
MAIN, SPARE, N_HEADS, IN_MAIN, SIZE, ROOM, N_LINES, KEY, ORIENTATION, REPEAT, COUNT, OPENS, OPENER = range(13)
_CHILD = MAX_NODES - 1
_MAX_DEPTH = 2_000


@kernel
def _sift(w: Workspace, at: int, node: int) -> None:
    """Put the node into the heap's gap at `at`, keeping the lowest estimate on top."""
    heap, estimate = w.beam.heap, w.beam.estimate
    while at and estimate[heap[(at - 1) >> 1]] > estimate[node]:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    while 2 * at + 1 < w.beam.n_heap:
        below = 2 * at + 1
        if below + 1 < w.beam.n_heap and estimate[heap[below + 1]] < estimate[heap[below]]:
            below += 1
        if estimate[heap[below]] >= estimate[node]:
            break
        heap[at] = heap[below]
        at = below
    heap[at] = node


@kernel
def _offer(w: Workspace, parent: int, value: float, estimate: float, first: int, beam_width: int) -> None:
    """Keep the child among the nodes from `first` on, unless it is a twin or the beam has better."""
    state = w.beam.state
    if w.beam.n_heap == beam_width and estimate <= w.beam.estimate[w.beam.heap[0]]:
        w.solution.exact = False
        return
    key = w.beam.salt
    for field in range(KEY + 1):
        key = (key ^ state[_CHILD, field]) * 6364136223846793005 + (key >> 29)
    slot = (key >> 8) % SEEN
    if w.beam.seen[slot] == key:
        return
    w.beam.seen[slot] = key
    if w.beam.n_heap == beam_width:
        w.solution.exact = False
        at, node = 0, w.beam.heap[0]
    else:
        at, node = w.beam.n_heap, first + w.beam.n_heap
        w.beam.n_heap += 1
    for field in range(13):
        state[node, field] = state[_CHILD, field]
    w.beam.parent[node], w.beam.value[node], w.beam.estimate[node] = parent, value, estimate
    _sift(w, at, node)


@kernel
def _place(w: Workspace, node: int, orientation: int, opening: int, repeat: int, count: int) -> bool:
    """Describe the child that adds these parts to the open strip (0), a new strip (1) or a new head (2)."""
    state, along, across = w.beam.state, w.lines.along[orientation], w.lines.across[orientation]
    main, spare, heads = state[node, MAIN], state[node, SPARE], state[node, N_HEADS]
    in_main, size, room = state[node, IN_MAIN], state[node, SIZE], state[node, ROOM]
    if opening == 0:
        fits = (across == size or (w.saw.recuts != 0 and across < size)) if in_main else along == size
        room -= along if in_main else across
    elif opening == 1:
        in_main, size, room = 1, max(across, w.saw.min_strip_width) if w.saw.recuts else across, main - along
        spare -= size
        fits = spare >= 0
    else:
        main -= repeat * along + (0 if heads else w.saw.retrim)
        heads, size = heads + 1, along
        room = spare - count * across
        fits = main >= w.saw.min_main_length and repeat * along <= w.saw.max_head_width
        room = min(room, 0) if repeat > 1 else room
    if not fits or room < 0 or not w.saw.min_strip_width <= size <= w.saw.max_strip_width:
        return False
    state[_CHILD, MAIN], state[_CHILD, SPARE], state[_CHILD, N_HEADS] = main, spare, heads
    state[_CHILD, IN_MAIN], state[_CHILD, SIZE], state[_CHILD, ROOM] = in_main, size, room
    state[_CHILD, ORIENTATION], state[_CHILD, REPEAT], state[_CHILD, COUNT] = orientation, repeat, count
    state[_CHILD, OPENS], state[_CHILD, OPENER] = opening, orientation if opening else state[node, OPENER]
    return True


@kernel
def _count_supply(w: Workspace) -> None:
    """For each orientation, the area of the parts left that could share its strip, or its head."""
    for axis in range(2):
        first, area = 0, 0
        for i in range(w.sorted.n):
            orientation = w.sorted.orientation[axis, i]
            area += (
                min(w.lines.cap[orientation >> 1] - w.solution.made[orientation >> 1], 1 << 20)
                * w.lines.along[orientation]
                * w.lines.across[orientation]
            )
            if i + 1 == w.sorted.n or w.sorted.size[axis, i + 1] != w.sorted.size[axis, i]:
                for member in range(first, i + 1):
                    w.beam.supply[axis, w.sorted.orientation[axis, member]] = area
                first, area = i + 1, area if w.saw.recuts and axis == ACROSS else 0


@kernel
def _expand(
    w: Workspace, node: int, first: int, beam_width: int, slots: int, fill_rate: float, best: float
) -> None:
    """Offer every child of the node that could still beat `best`."""
    state = w.beam.state
    clear_solution(w)
    at = node
    while at:
        w.solution.made[state[at, ORIENTATION] >> 1] += state[at, REPEAT] * state[at, COUNT]
        at = w.beam.parent[at]
        w.work_left -= 1
    density, supply, shortest, narrowest = 0.0, 0.0, 1 << 40, 1 << 40
    for i in range(w.sorted.n):
        orientation = w.sorted.orientation[ACROSS, i]
        left = w.lines.cap[orientation >> 1] - w.solution.made[orientation >> 1]
        if left:
            density = max(
                density,
                w.lines.value[orientation >> 1] / (w.lines.along[orientation] * w.lines.across[orientation]),
            )
            supply += left * w.lines.value[orientation >> 1]
            shortest, narrowest = (
                min(shortest, w.lines.along[orientation]),
                min(narrowest, w.lines.across[orientation]),
            )
    if w.beam.value[node] + supply <= best + TIE:
        return
    _count_supply(w)
    may_head = not state[node, IN_MAIN] and state[node, N_HEADS] < w.saw.max_heads
    for i in range(w.sorted.n):
        orientation = w.sorted.orientation[ACROSS, i]
        line = orientation >> 1
        left = w.lines.cap[line] - w.solution.made[line]
        lines = state[node, N_LINES] + (not w.solution.made[line] and not w.lines.is_free[line])
        if not left or lines > slots:
            continue
        # Shapes 0, 1 and 2 place one part, as `_place` says; the rest are checkerboards.
        per_strip = max(1, min(left, state[node, SPARE] // w.lines.across[orientation])) if may_head else 1
        repeats = max(1, min(left, w.saw.max_head_width // w.lines.along[orientation])) if may_head else 1
        for shape in range(2 + may_head + (repeats - 1) * per_strip):
            repeat, count = 1, 1
            if shape > 2:
                repeat, count = 2 + (shape - 3) // per_strip, 1 + (shape - 3) % per_strip
            if repeat * count > left or not _place(w, node, orientation, min(shape, 2), repeat, count):
                continue
            free = state[_CHILD, MAIN] * state[_CHILD, SPARE] if state[_CHILD, SPARE] >= narrowest else 0
            if state[_CHILD, ROOM] >= (shortest if state[_CHILD, IN_MAIN] else narrowest):
                mates = w.beam.supply[ACROSS if state[_CHILD, IN_MAIN] else ALONG, state[_CHILD, OPENER]]
                free += min(
                    state[_CHILD, ROOM] * state[_CHILD, SIZE],
                    mates - w.lines.along[orientation] * w.lines.across[orientation],
                )
            value = w.beam.value[node] + repeat * count * w.lines.value[line]
            if value + free * density > best + TIE:
                state[_CHILD, N_LINES] = lines
                state[_CHILD, KEY] = state[node, KEY] + repeat * count * w.lines.hash_key[line]
                _offer(w, node, value, value + free * fill_rate, first, beam_width)


@kernel
def _write_solution(w: Workspace, node: int) -> None:
    clear_solution(w)
    state = w.beam.state
    w.solution.heads = state[node, N_HEADS]
    heads = 0
    while node:
        in_main = state[node, IN_MAIN]
        strip = w.solution.heads + w.solution.strips if in_main else heads
        add_row(w.solution, strip, state[node, REPEAT], state[node, ORIENTATION], state[node, COUNT])
        if state[node, OPENS]:
            w.solution.strips += in_main
            heads += 1 - in_main
        node = w.beam.parent[node]


@entry
def best_bounded(w: Workspace, lower_bound: float, slots: int, beam_width: int, sheet_value: float) -> float:
    """Lay out the best pattern found within the caps, with at most `slots` lines that are not free.

    Return its value, or 0 if none was above `lower_bound`. Partial patterns are ranked as if their free
    room would fill at the rate of `sheet_value` a board.
    """
    fill_rate = sheet_value / (w.boards.length[w.problem.board] * w.boards.width[w.problem.board])
    sort_orientations(w)
    for field in range(13):
        w.beam.state[0, field] = 0
    w.beam.state[0, MAIN], w.beam.state[0, SPARE] = (
        w.boards.length[w.problem.board],
        w.boards.width[w.problem.board],
    )
    w.beam.value[0], w.solution.exact = 0.0, True
    best, winner = lower_bound, 0
    first, end = 0, 1
    for _ in range(_MAX_DEPTH):
        if first == end or end + beam_width >= _CHILD:
            break
        w.beam.n_heap = 0
        w.beam.salt += 1
        for node in range(first, end):
            _expand(w, node, end, beam_width, slots, fill_rate, best)
        first, end = end, end + w.beam.n_heap
        for node in range(first, end):
            if w.beam.value[node] > best + TIE:
                best, winner = w.beam.value[node], node
    if first < end:
        w.solution.exact = False
    _write_solution(w, winner)
    return best if winner else 0.0

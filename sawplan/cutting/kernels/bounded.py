"""The most valuable pattern when quantities are a limit: a beam search that adds a part at a time.

It is exact whenever the beam holds every partial pattern that could still win, and says so in `exact`.
"""

from sawplan.cutting.kernels.bench import MAX_NODES, SEEN, TIE, add_row, clear_layout
from sawplan.cutting.kernels.jit import Record, entry, kernel
from sawplan.cutting.kernels.unbounded import ACROSS, ALONG, sort_ways

# A node's state. SIZE and ROOM belong to the strip or head being filled; KEY stands for the parts placed.
MAIN, SPARE, N_HEADS, IN_MAIN, SIZE, ROOM, N_LINES, KEY, WAY, REPEAT, COUNT, OPENS, OPENER = range(13)
_CHILD = MAX_NODES - 1
_MAX_DEPTH = 2_000


@kernel
def _sift(b: Record, at: int, node: int) -> None:
    """Put the node into the heap's gap at `at`, keeping the least promising node on top."""
    heap, promise = b.heap, b.promise
    while at and promise[heap[(at - 1) >> 1]] > promise[node]:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    while 2 * at + 1 < b.n_heap:
        below = 2 * at + 1
        if below + 1 < b.n_heap and promise[heap[below + 1]] < promise[heap[below]]:
            below += 1
        if promise[heap[below]] >= promise[node]:
            break
        heap[at] = heap[below]
        at = below
    heap[at] = node


@kernel
def _offer(b: Record, parent: int, value: float, promise: float, first: int, beam: int) -> None:
    """Keep the child among the nodes from `first` on, unless it is a twin or the beam has better."""
    state = b.state
    if b.n_heap == beam and promise <= b.promise[b.heap[0]]:
        b.exact = 0
        return
    key = b.salt
    for field in range(KEY + 1):
        key = (key ^ state[_CHILD, field]) * 6364136223846793005 + (key >> 29)
    slot = (key >> 8) % SEEN
    if b.seen[slot] == key:
        return
    b.seen[slot] = key
    if b.n_heap == beam:
        b.exact = 0
        at, node = 0, b.heap[0]
    else:
        at, node = b.n_heap, first + b.n_heap
        b.n_heap += 1
    for field in range(13):
        state[node, field] = state[_CHILD, field]
    b.parent[node], b.node_value[node], b.promise[node] = parent, value, promise
    _sift(b, at, node)


@kernel
def _place(b: Record, node: int, way: int, opening: int, repeat: int, count: int) -> bool:
    """Describe the child that adds these parts to the open strip (0), a new strip (1) or a new head (2)."""
    state, along, across = b.state, b.along[way], b.across[way]
    main, spare, heads = state[node, MAIN], state[node, SPARE], state[node, N_HEADS]
    in_main, size, room = state[node, IN_MAIN], state[node, SIZE], state[node, ROOM]
    if opening == 0:
        fits = (across == size or (b.recuts != 0 and across < size)) if in_main else along == size
        room -= along if in_main else across
    elif opening == 1:
        in_main, size, room = 1, max(across, b.narrowest) if b.recuts else across, main - along
        spare -= size
        fits = spare >= 0
    else:
        main -= repeat * along + (0 if heads else b.retrim)
        heads, size = heads + 1, along
        room = spare - count * across
        fits = main >= b.least_main and repeat * along <= b.widest_head
        room = min(room, 0) if repeat > 1 else room
    if not fits or room < 0 or not b.narrowest <= size <= b.widest:
        return False
    state[_CHILD, MAIN], state[_CHILD, SPARE], state[_CHILD, N_HEADS] = main, spare, heads
    state[_CHILD, IN_MAIN], state[_CHILD, SIZE], state[_CHILD, ROOM] = in_main, size, room
    state[_CHILD, WAY], state[_CHILD, REPEAT], state[_CHILD, COUNT] = way, repeat, count
    state[_CHILD, OPENS], state[_CHILD, OPENER] = opening, way if opening else state[node, OPENER]
    return True


@kernel
def _count_supply(b: Record) -> None:
    """For each way, the area of the parts left that could share its strip, or its head."""
    for axis in range(2):
        first, area = 0, 0
        for i in range(b.n_ways):
            way = b.sorted_ways[axis, i]
            area += min(b.cap[way >> 1] - b.made[way >> 1], 1 << 20) * b.along[way] * b.across[way]
            if i + 1 == b.n_ways or b.sorted_sizes[axis, i + 1] != b.sorted_sizes[axis, i]:
                for member in range(first, i + 1):
                    b.supply[axis, b.sorted_ways[axis, member]] = area
                first, area = i + 1, area if b.recuts and axis == ACROSS else 0


@kernel
def _expand(b: Record, node: int, first: int, beam: int, slots: int, hope: float, best: float) -> None:
    """Offer every child of the node that could still beat `best`."""
    state = b.state
    clear_layout(b)
    at = node
    while at:
        b.made[state[at, WAY] >> 1] += state[at, REPEAT] * state[at, COUNT]
        at = b.parent[at]
        b.fuel -= 1
    density, supply, shortest, narrowest = 0.0, 0.0, 1 << 40, 1 << 40
    for i in range(b.n_ways):
        way = b.sorted_ways[ACROSS, i]
        left = b.cap[way >> 1] - b.made[way >> 1]
        if left:
            density = max(density, b.value[way >> 1] / (b.along[way] * b.across[way]))
            supply += left * b.value[way >> 1]
            shortest, narrowest = min(shortest, b.along[way]), min(narrowest, b.across[way])
    if b.node_value[node] + supply <= best + TIE:
        return
    _count_supply(b)
    may_head = not state[node, IN_MAIN] and state[node, N_HEADS] < b.max_heads
    for i in range(b.n_ways):
        way = b.sorted_ways[ACROSS, i]
        line = way >> 1
        left = b.cap[line] - b.made[line]
        lines = state[node, N_LINES] + (not b.made[line] and not b.is_free[line])
        if not left or lines > slots:
            continue
        # Shapes 0, 1 and 2 place one part, as `_place` says; the rest are checkerboards.
        per_strip = max(1, min(left, state[node, SPARE] // b.across[way])) if may_head else 1
        repeats = max(1, min(left, b.widest_head // b.along[way])) if may_head else 1
        for shape in range(2 + may_head + (repeats - 1) * per_strip):
            repeat, count = 1, 1
            if shape > 2:
                repeat, count = 2 + (shape - 3) // per_strip, 1 + (shape - 3) % per_strip
            if repeat * count > left or not _place(b, node, way, min(shape, 2), repeat, count):
                continue
            free = state[_CHILD, MAIN] * state[_CHILD, SPARE] if state[_CHILD, SPARE] >= narrowest else 0
            if state[_CHILD, ROOM] >= (shortest if state[_CHILD, IN_MAIN] else narrowest):
                mates = b.supply[ACROSS if state[_CHILD, IN_MAIN] else ALONG, state[_CHILD, OPENER]]
                free += min(state[_CHILD, ROOM] * state[_CHILD, SIZE], mates - b.along[way] * b.across[way])
            value = b.node_value[node] + repeat * count * b.value[line]
            if value + free * density > best + TIE:
                state[_CHILD, N_LINES] = lines
                state[_CHILD, KEY] = state[node, KEY] + repeat * count * b.key[line]
                _offer(b, node, value, value + free * hope, first, beam)


@kernel
def _lay_out(b: Record, node: int) -> None:
    clear_layout(b)
    state = b.state
    b.heads = state[node, N_HEADS]
    heads = 0
    while node:
        in_main = state[node, IN_MAIN]
        strip = b.heads + b.strips if in_main else heads
        add_row(b, strip, state[node, REPEAT], state[node, WAY], state[node, COUNT])
        if state[node, OPENS]:
            b.strips += in_main
            heads += 1 - in_main
        node = b.parent[node]


@entry
def best_bounded(b: Record, floor: float, slots: int, beam: int, sheet_value: float) -> float:
    """Lay out the best pattern found within the caps, with at most `slots` lines that are not free.

    Return its value, or 0 if none was above `floor`. Partial patterns are ranked as if their free
    room would fill at the rate of `sheet_value` a board.
    """
    hope = sheet_value / (b.board_length[b.board] * b.board_width[b.board])
    sort_ways(b)
    for field in range(13):
        b.state[0, field] = 0
    b.state[0, MAIN], b.state[0, SPARE] = b.board_length[b.board], b.board_width[b.board]
    b.node_value[0], b.exact = 0.0, 1
    best, winner = floor, 0
    first, end = 0, 1
    for _ in range(_MAX_DEPTH):
        if first == end or end + beam >= _CHILD:
            break
        b.n_heap = 0
        b.salt += 1
        for node in range(first, end):
            _expand(b, node, end, beam, slots, hope, best)
        first, end = end, end + b.n_heap
        for node in range(first, end):
            if b.node_value[node] > best + TIE:
                best, winner = b.node_value[node], node
    if first < end:
        b.exact = 0
    _lay_out(b, winner)
    return best if winner else 0.0

"""The most valuable pattern when quantities are no limit: knapsacks on strips, heads and their split."""

import math

from sawplan.cutting.kernels.bench import MAX_NODES, MAX_PIECES, TIE, add_row, clear_layout
from sawplan.cutting.kernels.jit import Record, entry, kernel
from sawplan.cutting.kernels.knapsack import (
    extend_frontier,
    frontier_value,
    knapsack,
    start_frontier,
    unpack,
)

PARTS, STRIPS, HEADS = range(3)
ACROSS, ALONG = 0, 1
_REPEATS = 4096
"""A head's tag is its place among the sorted ways, times this, plus its count of strips."""


@kernel
def sort_ways(b: Record) -> None:
    n = 0
    for i in range(b.n_chosen):
        line = b.chosen[i]
        for way in range(2 * line, 2 * line + 2):
            along, across = b.along[way], b.across[way]
            fits = 0 < along <= b.board_length[b.board] and across <= b.board_width[b.board]
            if fits and b.value[line] > TIE:
                b.sorted_ways[ACROSS, n] = b.sorted_ways[ALONG, n] = way
                b.sorted_sizes[ACROSS, n] = max(across, b.narrowest) if b.recuts else across
                b.sorted_sizes[ALONG, n] = along
                n += 1
    b.n_ways = n
    ways, sizes = b.sorted_ways, b.sorted_sizes
    for axis in range(2):
        gap = n
        while gap > 1:  # Shell sort: NumPy's would allocate.
            gap = max(1, gap // 3)
            for i in range(gap, n):
                way, size, at = ways[axis, i], sizes[axis, i], i
                while at >= gap and sizes[axis, at - gap] > size:
                    ways[axis, at], sizes[axis, at] = ways[axis, at - gap], sizes[axis, at - gap]
                    at -= gap
                ways[axis, at], sizes[axis, at] = way, size


@kernel
def _ends_group(b: Record, axis: int, i: int) -> bool:
    """Whether way i is the last of its size, and a strip may be that wide."""
    size = b.sorted_sizes[axis, i]
    last = i + 1 == b.n_ways or b.sorted_sizes[axis, i + 1] != size
    return bool(last and b.narrowest <= size <= b.widest)


@kernel
def _shelve_parts(b: Record, axis: int, last: int) -> int:
    """Shelve the parts that may lie in a strip as wide as way `last`, and count them."""
    narrower_too = b.recuts and axis == ACROSS
    n = 0
    for i in range(last, -1, -1):
        if b.sorted_sizes[axis, i] != b.sorted_sizes[axis, last] and not narrower_too:
            break
        way = b.sorted_ways[axis, i]
        b.piece_size[PARTS, n] = b.along[way] if axis == ACROSS else b.across[way]
        b.piece_value[PARTS, n] = b.value[way >> 1]
        b.piece_tag[PARTS, n] = way
        n += 1
    return n


@kernel
def _strip_value(b: Record, axis: int, last: int, room: int) -> float:
    n = _shelve_parts(b, axis, last)
    if n == 1:
        return float(int(room / b.piece_size[PARTS, 0]) * b.piece_value[PARTS, 0])
    return knapsack(b, PARTS, n, room, 0.0)


@kernel
def _shelve(b: Record, shelf: int, n: int, size: int, value: float, tag: int) -> int:
    b.piece_size[shelf, n], b.piece_value[shelf, n], b.piece_tag[shelf, n] = size, value, tag
    return n + 1


@kernel
def _shelve_strips(b: Record, length: int) -> int:
    """Shelve the best strip of this length for each width that beats the narrower ones, and count them."""
    n, best = 0, 0.0
    start_frontier(b)
    for i in range(b.n_ways):
        if b.recuts:  # Each width adds its parts to the frontier of the narrower ones.
            way = b.sorted_ways[ACROSS, i]
            extend_frontier(b, b.along[way], b.value[way >> 1], way, length, 0.0)
        if _ends_group(b, ACROSS, i):
            value = frontier_value(b) if b.recuts else _strip_value(b, ACROSS, i, length)
            if value - b.strip_toll > best + TIE:
                best = value - b.strip_toll
                n = _shelve(b, STRIPS, n, b.sorted_sizes[ACROSS, i], best, i)
    return n


@kernel
def _main_rate(b: Record) -> float:
    """The most that the main part can be worth for each unit of its length."""
    n, rate = 0, 0.0
    for i in range(b.n_ways):
        way = b.sorted_ways[ACROSS, i]
        if b.value[way >> 1] > rate * b.along[way] and b.narrowest <= b.sorted_sizes[ACROSS, i]:
            rate = b.value[way >> 1] / b.along[way]
            n = _shelve(b, STRIPS, n, b.sorted_sizes[ACROSS, i], rate * b.board_length[b.board], i)
    return float(knapsack(b, STRIPS, n, b.board_width[b.board], 0.0) / b.board_length[b.board])


@kernel
def _shelve_heads(b: Record, room: int) -> int:
    """Shelve the best head of one strip for each width, and every checkerboard, and count them."""
    n, width, widest = 0, b.board_width[b.board], min(room, b.widest_head)
    for i in range(b.n_ways):
        size, way = b.sorted_sizes[ALONG, i], b.sorted_ways[ALONG, i]
        if size > widest or not b.narrowest <= size <= b.widest:
            continue
        one_strip = int(width / b.across[way]) * b.value[way >> 1]
        for repeat in range(2, min(int(widest / size) + 1, _REPEATS, MAX_PIECES - b.n_ways - n)):
            n = _shelve(b, HEADS, n, repeat * size, repeat * one_strip - b.head_toll, i * _REPEATS + repeat)
        if _ends_group(b, ALONG, i):
            n = _shelve(b, HEADS, n, size, _strip_value(b, ALONG, i, width) - b.head_toll, i * _REPEATS + 1)
    return n


@kernel
def _add_head(b: Record, head: int, first: int, end: int, room: int, rate: float, need: float) -> None:
    """Merge into the frontier each of the nodes first..end with this head added.

    A point worth v at size s is dropped unless v - rate * s is above `need`.
    """
    sizes, values, tags = b.point_size, b.point_value, b.point_tag
    size, value = b.piece_size[HEADS, head], b.piece_value[HEADS, head]
    old, new, n_old = b.side, 1 - b.side, b.n_points
    sizes[new, 0], values[new, 0], tags[new, 0] = 0, 0.0, -1
    n, kept, source = 1, 1, first
    while True:
        reach = min(room + 1, b.node_size[source] + size) if source < end else room + 1
        if kept < n_old and sizes[old, kept] <= reach:
            at, worth, tag = sizes[old, kept], values[old, kept], tags[old, kept]
            kept += 1
        elif reach <= room:
            at, worth, tag = reach, b.node_value[source] + value, source * MAX_PIECES + head
            source += 1
            if worth - rate * at <= need:
                continue
        else:
            break
        if worth > values[new, n - 1] + TIE:
            if at > sizes[new, n - 1]:
                n += 1
            sizes[new, n - 1], values[new, n - 1], tags[new, n - 1] = at, worth, tag
    b.side, b.n_points = new, n
    b.fuel -= n


@kernel
def _head_sets(b: Record, floor: float) -> int:
    """Make a node for each set of heads on the (total width, value) frontier, and count them.

    A node's `promise` bounds the whole pattern. Node 0 has no heads.
    """
    b.node_size[0], b.node_value[0], b.promise[0] = 0, 0.0, -math.inf
    length = b.board_length[b.board] - b.retrim
    room = length - b.least_main
    n_heads = _shelve_heads(b, room) if b.max_heads else 0
    if n_heads == 0:
        return 1
    main_rate = rate = _main_rate(b)
    for head in range(n_heads):
        rate = max(rate, b.piece_value[HEADS, head] / b.piece_size[HEADS, head])
    need = floor - rate * room - main_rate * b.least_main
    start_frontier(b)
    first, end = 0, 1
    for _ in range(b.max_heads):
        if first == end or end + room >= MAX_NODES:
            break
        for head in range(n_heads):
            size = b.piece_size[HEADS, head]
            if b.piece_value[HEADS, head] - rate * size > need and b.node_size[first] + size <= room:
                _add_head(b, head, first, end, room, rate, need)
        first = end
        for p in range(1, b.n_points):
            tag = b.point_tag[b.side, p]
            if tag >= 0:  # New in this round; an older point's tag is minus one, minus its node.
                b.parent[end], b.move[end] = tag // MAX_PIECES, tag % MAX_PIECES
                b.node_size[end], b.node_value[end] = b.point_size[b.side, p], b.point_value[b.side, p]
                b.promise[end] = 0.0
                b.point_tag[b.side, p] = -1 - end
                end += 1
    for p in range(1, b.n_points):
        node = -1 - b.point_tag[b.side, p]
        b.promise[node] = b.node_value[node] + main_rate * (length - b.node_size[node])
    return int(end)


@kernel
def _main_length(b: Record, node: int) -> int:
    return int(b.board_length[b.board] - (b.node_size[node] + b.retrim if node else 0))


@kernel
def _lay_strip(b: Record, axis: int, last: int, room: int, strip: int, repeat: int) -> None:
    n = _shelve_parts(b, axis, last)
    knapsack(b, PARTS, n, room, 0.0)
    unpack(b, PARTS, n)
    for i in range(n):
        if b.piece_taken[PARTS, i]:
            add_row(b, strip, repeat, b.piece_tag[PARTS, i], b.piece_taken[PARTS, i])


@kernel
def _lay_out(b: Record, node: int, main_value: float) -> None:
    clear_layout(b)
    length, width = _main_length(b, node), b.board_width[b.board]
    while node:
        tag = b.piece_tag[HEADS, b.move[node]]
        place, repeat = tag // _REPEATS, tag % _REPEATS
        if repeat == 1:
            _lay_strip(b, ALONG, place, width, b.heads, repeat)
        else:
            way = b.sorted_ways[ALONG, place]
            add_row(b, b.heads, repeat, way, width // b.across[way])
        b.heads += 1
        node = b.parent[node]
    n = _shelve_strips(b, length)
    knapsack(b, STRIPS, n, width, main_value - 1000 * TIE)
    unpack(b, STRIPS, n)
    for i in range(n):
        repeat = b.piece_taken[STRIPS, i]
        if repeat:
            _lay_strip(b, ACROSS, b.piece_tag[STRIPS, i], length, b.heads + b.strips, repeat)
            b.strips += repeat


@entry
def best_unbounded(b: Record, floor: float) -> float:
    """Lay out the best pattern and return its value, less tolls; or return 0 if none is above `floor`."""
    sort_ways(b)
    best, winner = floor, -1
    # The pattern without heads comes first: its value lets most sets of heads be dropped unmade.
    value = knapsack(b, STRIPS, _shelve_strips(b, b.board_length[b.board]), b.board_width[b.board], floor)
    if value > best + TIE:
        best, winner = value, 0
    n_nodes = _head_sets(b, best)
    while True:
        node = 0
        for other in range(1, n_nodes):
            if b.promise[other] > b.promise[node]:
                node = other
        if b.promise[node] <= best + TIE:
            break
        b.promise[node] = -math.inf
        n = _shelve_strips(b, _main_length(b, node))
        heads_value = b.node_value[node]
        value = heads_value + knapsack(b, STRIPS, n, b.board_width[b.board], best - heads_value)
        if value > best + TIE:
            best, winner = value, node
    if winner < 0:
        return 0.0
    _lay_out(b, winner, best - b.node_value[winner])
    return best


@entry
def best_addition(b: Record, n_candidates: int, floor: float) -> int:
    """Which of the lines that follow the chosen ones makes the best pattern with them; -1 if none gains."""
    n, winner = b.n_chosen, -1
    b.n_chosen = n + 1
    for i in range(n, n + n_candidates):
        b.chosen[n] = b.chosen[i]
        value = best_unbounded(b, floor)
        if value:
            floor, winner = value, b.chosen[n]
    return winner

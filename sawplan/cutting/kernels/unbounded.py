"""The most valuable pattern when quantities are no limit: knapsacks on strips, heads and their split."""

import math

from sawplan.cutting.kernels.jit import entry, kernel
from sawplan.cutting.kernels.knapsack import (
    add_item,
    extend_frontier,
    frontier_value,
    knapsack,
    start_frontier,
    unpack,
)
from sawplan.cutting.kernels.workspace import (
    ACROSS,
    ALONG,
    MAX_ITEMS,
    MAX_NODES,
    TIE,
    Workspace,
    add_row,
    clear_solution,
)

_REPEATS = 4096
"""A head's tag is its place among the sorted orientations, times this, plus its count of strips."""


@kernel
def sort_orientations(w: Workspace) -> None:
    orientations, sizes, board = w.sorted.orientation, w.sorted.size, w.problem.board
    n = 0
    for i in range(w.problem.n_lines):
        line = w.problem.lines[i]
        for orientation in range(2 * line, 2 * line + 2):
            along, across = w.lines.along[orientation], w.lines.across[orientation]
            fits = 0 < along <= w.boards.length[board] and across <= w.boards.width[board]
            if fits and w.lines.value[line] > TIE:
                orientations[ACROSS, n] = orientations[ALONG, n] = orientation
                sizes[ACROSS, n] = max(across, w.saw.min_strip_width) if w.saw.recuts else across
                sizes[ALONG, n] = along
                n += 1
    w.sorted.n = n
    for axis in range(2):
        gap = n
        while gap > 1:  # Shell sort: NumPy's would allocate.
            gap = max(1, gap // 3)
            for i in range(gap, n):
                orientation, size, at = orientations[axis, i], sizes[axis, i], i
                while at >= gap and sizes[axis, at - gap] > size:
                    orientations[axis, at] = orientations[axis, at - gap]
                    sizes[axis, at] = sizes[axis, at - gap]
                    at -= gap
                orientations[axis, at], sizes[axis, at] = orientation, size


@kernel
def _ends_group(w: Workspace, axis: int, i: int) -> bool:
    """Whether sorted orientation i is the last of its size, and a strip may be that wide."""
    size = w.sorted.size[axis, i]
    last = i + 1 == w.sorted.n or w.sorted.size[axis, i + 1] != size
    return bool(last and w.saw.min_strip_width <= size <= w.saw.max_strip_width)


@kernel
def _list_parts(w: Workspace, axis: int, last: int) -> None:
    """List in `parts` those that may lie in a strip as wide as sorted orientation `last`."""
    narrower_too = w.saw.recuts and axis == ACROSS
    w.parts.n = 0
    for i in range(last, -1, -1):
        if w.sorted.size[axis, i] != w.sorted.size[axis, last] and not narrower_too:
            break
        orientation = w.sorted.orientation[axis, i]
        size = w.lines.along[orientation] if axis == ACROSS else w.lines.across[orientation]
        add_item(w.parts, size, w.lines.value[orientation >> 1], orientation)


@kernel
def _strip_value(w: Workspace, axis: int, last: int, room: int) -> float:
    _list_parts(w, axis, last)
    if w.parts.n == 1:
        return float(int(room / w.parts.size[0]) * w.parts.value[0])
    return knapsack(w, w.parts, room, 0.0)


@kernel
def _list_strips(w: Workspace, length: int) -> None:
    """List in `strips` the best one of this length for each width that beats the narrower ones."""
    w.strips.n, best = 0, 0.0
    start_frontier(w.frontier)
    for i in range(w.sorted.n):
        if w.saw.recuts:  # Each width adds its parts to the frontier of the narrower ones.
            orientation = w.sorted.orientation[ACROSS, i]
            along, value = w.lines.along[orientation], w.lines.value[orientation >> 1]
            extend_frontier(w, along, value, orientation, length, 0.0)
        if _ends_group(w, ACROSS, i):
            value = frontier_value(w.frontier) if w.saw.recuts else _strip_value(w, ACROSS, i, length)
            if value - w.problem.strip_cost > best + TIE:
                best = value - w.problem.strip_cost
                add_item(w.strips, w.sorted.size[ACROSS, i], best, i)


@kernel
def _main_rate(w: Workspace) -> float:
    """The most that the main part can be worth for each unit of its length."""
    length, width = w.boards.length[w.problem.board], w.boards.width[w.problem.board]
    w.strips.n, rate = 0, 0.0
    for i in range(w.sorted.n):
        orientation, size = w.sorted.orientation[ACROSS, i], w.sorted.size[ACROSS, i]
        along, value = w.lines.along[orientation], w.lines.value[orientation >> 1]
        if value > rate * along and w.saw.min_strip_width <= size:
            rate = value / along
            add_item(w.strips, size, rate * length, i)
    return float(knapsack(w, w.strips, width, 0.0) / length)


@kernel
def _list_heads(w: Workspace, room: int) -> None:
    """List in `heads` the best head of one strip for each width, and every checkerboard."""
    heads, cost = w.heads, w.problem.head_cost
    heads.n, width, widest = 0, w.boards.width[w.problem.board], min(room, w.saw.max_head_width)
    for i in range(w.sorted.n):
        size, orientation = w.sorted.size[ALONG, i], w.sorted.orientation[ALONG, i]
        if size > widest or not w.saw.min_strip_width <= size <= w.saw.max_strip_width:
            continue
        one_strip = int(width / w.lines.across[orientation]) * w.lines.value[orientation >> 1]
        for repeat in range(2, min(int(widest / size) + 1, _REPEATS, MAX_ITEMS - w.sorted.n - heads.n)):
            add_item(heads, repeat * size, repeat * one_strip - cost, i * _REPEATS + repeat)
        if _ends_group(w, ALONG, i):
            add_item(heads, size, _strip_value(w, ALONG, i, width) - cost, i * _REPEATS + 1)


@kernel
def _add_head(w: Workspace, head: int, first: int, end: int, room: int, rate: float, need: float) -> None:
    """Merge into the frontier each of the sets first..end with this head added.

    A point worth v at size s is dropped unless v - rate * s is above `need`.
    """
    frontier, sets = w.frontier, w.head_sets
    sizes, values, tags = frontier.size, frontier.value, frontier.tag
    size, value = w.heads.size[head], w.heads.value[head]
    old, new, n_old = frontier.side, 1 - frontier.side, frontier.n
    sizes[new, 0], values[new, 0], tags[new, 0] = 0, 0.0, -1
    n, kept, source = 1, 1, first
    while True:
        reach = min(room + 1, sets.width[source] + size) if source < end else room + 1
        if kept < n_old and sizes[old, kept] <= reach:
            at, worth, tag = sizes[old, kept], values[old, kept], tags[old, kept]
            kept += 1
        elif reach <= room:
            at, worth, tag = reach, sets.value[source] + value, source * MAX_ITEMS + head
            source += 1
            if worth - rate * at <= need:
                continue
        else:
            break
        if worth > values[new, n - 1] + TIE:
            if at > sizes[new, n - 1]:
                n += 1
            sizes[new, n - 1], values[new, n - 1], tags[new, n - 1] = at, worth, tag
    frontier.side, frontier.n = new, n
    w.work_left -= n


@kernel
def _list_head_sets(w: Workspace, lower_bound: float) -> int:
    """Make a node for each set of heads on the (total width, value) frontier, and count them."""
    frontier, sets, heads = w.frontier, w.head_sets, w.heads
    sets.width[0], sets.value[0], sets.upper_bound[0] = 0, 0.0, -math.inf
    if not w.saw.max_heads:
        return 1
    length = w.boards.length[w.problem.board] - w.saw.retrim
    room = length - w.saw.min_main_length
    _list_heads(w, room)
    if heads.n == 0:
        return 1
    main_rate = rate = _main_rate(w)
    for head in range(heads.n):
        rate = max(rate, heads.value[head] / heads.size[head])
    need = lower_bound - rate * room - main_rate * w.saw.min_main_length
    start_frontier(frontier)
    first, end = 0, 1
    for _ in range(w.saw.max_heads):
        if first == end or end + room >= MAX_NODES:
            break
        for head in range(heads.n):
            size = heads.size[head]
            if heads.value[head] - rate * size > need and sets.width[first] + size <= room:
                _add_head(w, head, first, end, room, rate, need)
        first, side = end, frontier.side
        for p in range(1, frontier.n):
            tag = frontier.tag[side, p]
            if tag >= 0:  # New in this round; an older point's tag is minus one, minus its node.
                sets.parent[end], sets.head[end] = tag // MAX_ITEMS, tag % MAX_ITEMS
                sets.width[end], sets.value[end] = frontier.size[side, p], frontier.value[side, p]
                sets.upper_bound[end] = 0.0
                frontier.tag[side, p] = -1 - end
                end += 1
    for p in range(1, frontier.n):
        node = -1 - frontier.tag[frontier.side, p]
        sets.upper_bound[node] = sets.value[node] + main_rate * (length - sets.width[node])
    return int(end)


@kernel
def _main_length(w: Workspace, node: int) -> int:
    return int(w.boards.length[w.problem.board] - (w.head_sets.width[node] + w.saw.retrim if node else 0))


@kernel
def _write_strip(w: Workspace, axis: int, last: int, room: int, strip: int, repeat: int) -> None:
    _list_parts(w, axis, last)
    knapsack(w, w.parts, room, 0.0)
    unpack(w.frontier, w.parts)
    for i in range(w.parts.n):
        if w.parts.taken[i]:
            add_row(w.solution, strip, repeat, w.parts.tag[i], w.parts.taken[i])


@kernel
def _write_solution(w: Workspace, node: int, main_value: float) -> None:
    clear_solution(w)
    solution, length, width = w.solution, _main_length(w, node), w.boards.width[w.problem.board]
    while node:
        tag = w.heads.tag[w.head_sets.head[node]]
        place, repeat = tag // _REPEATS, tag % _REPEATS
        if repeat == 1:
            _write_strip(w, ALONG, place, width, solution.heads, repeat)
        else:
            orientation = w.sorted.orientation[ALONG, place]
            add_row(solution, solution.heads, repeat, orientation, width // w.lines.across[orientation])
        solution.heads += 1
        node = w.head_sets.parent[node]
    _list_strips(w, length)
    knapsack(w, w.strips, width, main_value - 1000 * TIE)
    unpack(w.frontier, w.strips)
    for i in range(w.strips.n):
        repeat = w.strips.taken[i]
        if repeat:
            _write_strip(w, ACROSS, w.strips.tag[i], length, solution.heads + solution.strips, repeat)
            solution.strips += repeat


@entry
def best_unbounded(w: Workspace, lower_bound: float) -> float:
    """Write the best pattern and return its value less its cuts' cost; or 0 if none is above the bound."""
    sort_orientations(w)
    sets, width = w.head_sets, w.boards.width[w.problem.board]
    best, winner = lower_bound, -1
    # The pattern without heads comes first: its value lets most sets of heads be dropped unmade.
    _list_strips(w, w.boards.length[w.problem.board])
    value = knapsack(w, w.strips, width, lower_bound)
    if value > best + TIE:
        best, winner = value, 0
    n_nodes = _list_head_sets(w, best)
    while True:
        node = 0
        for other in range(1, n_nodes):
            if sets.upper_bound[other] > sets.upper_bound[node]:
                node = other
        if sets.upper_bound[node] <= best + TIE:
            break
        sets.upper_bound[node] = -math.inf
        _list_strips(w, _main_length(w, node))
        value = sets.value[node] + knapsack(w, w.strips, width, best - sets.value[node])
        if value > best + TIE:
            best, winner = value, node
    if winner < 0:
        return 0.0
    _write_solution(w, winner, best - sets.value[winner])
    return best


@entry
def best_addition(w: Workspace, n_candidates: int, lower_bound: float) -> int:
    """Which of the lines that follow the problem's makes the best pattern with them; -1 if none gains."""
    lines, n, winner = w.problem.lines, w.problem.n_lines, -1
    w.problem.n_lines = n + 1
    for i in range(n, n + n_candidates):
        lines[n] = lines[i]
        value = best_unbounded(w, lower_bound)
        if value:
            lower_bound, winner = value, lines[n]
    return winner

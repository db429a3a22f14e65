"""The most valuable pattern when quantities are no limit: knapsacks on strips, heads and their split."""

import math

from sawplan.cutting.kernels.frame import set_frame
from sawplan.cutting.kernels.jit import entry, kernel
from sawplan.cutting.kernels.knapsack import add_item, knapsack, start_frontier, unpack
from sawplan.cutting.kernels.strips import (
    exact_strip_value,
    list_sections,
    list_strips,
    main_rate,
    write_strip,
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
    time_solution,
)

_REPEATS = 4096
"""A head's tag is its place among the sorted orientations, times this, plus its count of strips."""


@kernel
def _list_heads(w: Workspace, room: int) -> None:
    """List in `heads` the best head of one strip for each width, and every checkerboard."""
    frame, heads, cost = w.frame, w.heads, w.problem.head_cost
    heads.n, widest = 0, min(room, w.saw.max_head_width)
    for i in range(frame.n):
        size, orientation = frame.size[ALONG, i], frame.sorted[ALONG, i]
        if size > widest or not w.saw.min_strip_width <= size <= w.saw.max_strip_width:
            continue
        one_strip = int(frame.width / frame.across[orientation]) * w.lines.value[orientation >> 1]
        for repeat in range(2, min(int(widest / size) + 1, _REPEATS, MAX_ITEMS - frame.n - heads.n)):
            add_item(heads, repeat * size, repeat * one_strip - cost, i * _REPEATS + repeat)
        if i + 1 == frame.n or frame.size[ALONG, i + 1] != size:
            add_item(heads, size, exact_strip_value(w, ALONG, i, frame.width) - cost, i * _REPEATS + 1)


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
    if not w.frame.max_heads:
        return 1
    length = w.frame.length - w.saw.retrim
    room = length - w.saw.min_main_length
    _list_heads(w, room)
    if heads.n == 0:
        return 1
    main = rate = main_rate(w)
    for head in range(heads.n):
        rate = max(rate, heads.value[head] / heads.size[head])
    need = lower_bound - rate * room - main * w.saw.min_main_length
    start_frontier(frontier)
    first, end = 0, 1
    for _ in range(w.frame.max_heads):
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
        sets.upper_bound[node] = sets.value[node] + main * (length - sets.width[node])
    return int(end)


@kernel
def _main_length(w: Workspace, node: int) -> int:
    return int(w.frame.length - (w.head_sets.width[node] + w.saw.retrim if node else 0))


@kernel
def _write_solution(w: Workspace, node: int, main_value: float) -> None:
    clear_solution(w)
    solution, length, width = w.solution, _main_length(w, node), w.frame.width
    while node:
        tag = w.heads.tag[w.head_sets.head[node]]
        place, repeat = tag // _REPEATS, tag % _REPEATS
        if repeat == 1:
            write_strip(w, ALONG, place, width, solution.heads, repeat)
        else:
            orientation = w.frame.sorted[ALONG, place]
            add_row(solution, solution.heads, repeat, orientation, width // w.frame.across[orientation], 1)
        solution.heads += 1
        node = w.head_sets.parent[node]
    list_strips(w, length)
    knapsack(w, w.strips, width, main_value - 1000 * TIE)
    unpack(w.frontier, w.strips)
    for i in range(w.strips.n):
        repeat = w.strips.taken[i]
        if repeat:
            write_strip(w, ACROSS, w.strips.tag[i], length, solution.heads + solution.strips, repeat)
            solution.strips += repeat
    time_solution(w)


@kernel
def _search_frame(w: Workspace, lower_bound: float) -> float:
    """Write the frame's best pattern and return its value, or return 0 if none is above the bound."""
    list_sections(w)
    sets, width = w.head_sets, w.frame.width
    best, winner = lower_bound, -1
    # The pattern without heads comes first: its value lets most sets of heads be dropped unmade.
    list_strips(w, w.frame.length)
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
        list_strips(w, _main_length(w, node))
        value = sets.value[node] + knapsack(w, w.strips, width, best - sets.value[node])
        if value > best + TIE:
            best, winner = value, node
    if winner < 0:
        return 0.0
    _write_solution(w, winner, best - sets.value[winner])
    return best


@entry
def best_unbounded(w: Workspace, lower_bound: float) -> float:
    """Write the best pattern and return its value less its cuts' cost; or 0 if none is above the bound."""
    best = 0.0
    for direction in range(2 if w.saw.turns else 1):  # On a tie, the book is not turned.
        set_frame(w, direction == 1)
        cost = direction * w.problem.turn_cost
        value = _search_frame(w, max(lower_bound, best) + cost)
        if value:
            best = value - cost
    return best


@entry
def best_grown(w: Workspace, n_candidates: int, slots: int, lower_bound: float) -> float:
    """As `best_unbounded`, with up to `slots` of the lines that follow the problem's.

    The line that gains most is added, one at a time. That is exact for one slot.
    """
    lines, kept = w.problem.lines, w.problem.n_lines
    end = kept + n_candidates
    best = best_unbounded(w, lower_bound if slots <= 1 else 0.0)
    for n in range(kept, min(kept + slots, end)):
        to_beat = max(best, lower_bound) if n == kept + slots - 1 else best
        first, winner = lines[n], -1
        w.problem.n_lines = n + 1
        for i in range(n, end):
            lines[n] = lines[i]
            value = best_unbounded(w, to_beat)
            if value:
                best, to_beat, winner = value, value, i
        lines[n] = first
        if winner < 0:
            break
        for i in range(winner, n, -1):
            lines[i], lines[i - 1] = lines[i - 1], lines[i]
    return best if best > lower_bound + TIE else 0.0

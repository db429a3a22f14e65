"""The most valuable strip of each width when quantities are no limit: a knapsack along its length."""

from sawplan.cutting.kernels.frame import sort_by_size
from sawplan.cutting.kernels.jit import kernel
from sawplan.cutting.kernels.knapsack import (
    add_item,
    copy_frontier,
    extend_frontier,
    frontier_value,
    knapsack,
    start_frontier,
    unpack,
    value_within,
)
from sawplan.cutting.kernels.workspace import ACROSS, ALONG, MAX_SECTIONS, TIE, Workspace, add_row

_STACKS = 1 << 20
"""A section's tag is its orientation, times this, plus its count of parts."""


@kernel
def list_sections(w: Workspace) -> None:
    """List in `sections` each orientation with each count of parts side by side, narrowest first."""
    frame, sections = w.frame, w.sections
    widest, n = min(frame.width, w.saw.max_strip_width), 0
    for i in range(frame.n):
        orientation = frame.sorted[ACROSS, i]
        sections.width[n], sections.tag[n] = frame.size[ACROSS, i], orientation * _STACKS + 1
        n += 1
        for count in range(2, min(w.saw.recut_parts, MAX_SECTIONS // frame.n) + 1):
            width = max(count * frame.across[orientation], w.saw.min_strip_width)
            if width > widest:
                break
            sections.width[n], sections.tag[n] = width, orientation * _STACKS + count
            n += 1
    sections.n = n
    if n > frame.n:
        sort_by_size(sections.width, sections.tag, n)


@kernel
def _list_exact_parts(w: Workspace, axis: int, last: int) -> None:
    """List in `parts` those exactly as wide as sorted orientation `last`, which ends its group."""
    frame = w.frame
    w.parts.n = 0
    for i in range(last, -1, -1):
        if frame.size[axis, i] != frame.size[axis, last]:
            break
        orientation = frame.sorted[axis, i]
        size = frame.along[orientation] if axis == ACROSS else frame.across[orientation]
        add_item(w.parts, size, w.lines.value[orientation >> 1], orientation * _STACKS + 1)


@kernel
def _list_recut_parts(w: Workspace, width: int) -> None:
    """List in `parts` the fullest section of each orientation in a strip this wide."""
    frame = w.frame
    w.parts.n = 0
    for i in range(frame.n - 1, -1, -1):
        orientation = frame.sorted[ACROSS, i]
        across = frame.across[orientation]
        if across <= width:
            count = min(w.saw.recut_parts, width // across)
            value = count * w.lines.value[orientation >> 1] - (
                w.problem.recut_cost if across < width else 0.0
            )
            add_item(w.parts, frame.along[orientation], value, orientation * _STACKS + count)


@kernel
def exact_strip_value(w: Workspace, axis: int, last: int, room: int) -> float:
    """Of the best strip or head whose parts are all as wide as sorted orientation `last`."""
    _list_exact_parts(w, axis, last)
    if w.parts.n == 1:
        return float(int(room / w.parts.size[0]) * w.parts.value[0])
    return knapsack(w, w.parts, room, 0.0)


@kernel
def _recut_strip_value(w: Workspace, first: int, end: int, length: int) -> float:
    """Of the best strip as wide as sections first..end. They join the narrower ones on the frontier."""
    frame, sections, recut_cost = w.frame, w.sections, w.problem.recut_cost
    for i in range(first, end):
        orientation, count = divmod(sections.tag[i], _STACKS)
        along, value = frame.along[orientation], count * w.lines.value[orientation >> 1] - recut_cost
        if value > value_within(w.frontier, along):
            extend_frontier(w, w.frontier, along, value, orientation, length, 0.0)
    if not recut_cost:
        return frontier_value(w.frontier)
    # A part that fills this width needs no recut. It will in the next, so its saving stays off the frontier.
    copy_frontier(w.frontier, w.side_frontier)
    for i in range(first, end):
        orientation = sections.tag[i] // _STACKS
        if frame.across[orientation] == sections.width[i]:
            value = w.lines.value[orientation >> 1]
            extend_frontier(w, w.side_frontier, frame.along[orientation], value, orientation, length, 0.0)
    return frontier_value(w.side_frontier)


@kernel
def list_strips(w: Workspace, length: int) -> None:
    """List in `strips` the best one of this length for each width that beats the narrower ones."""
    sections = w.sections
    w.strips.n, best, first = 0, 0.0, 0
    start_frontier(w.frontier)
    for last in range(sections.n):
        width = sections.width[last]
        if last + 1 < sections.n and sections.width[last + 1] == width:
            continue
        if w.saw.min_strip_width <= width <= w.saw.max_strip_width:
            if w.saw.recuts:
                value = _recut_strip_value(w, first, last + 1, length)
            else:  # Each section is then one part, and has its place in the frame.
                value = exact_strip_value(w, ACROSS, last, length)
            if value - w.problem.strip_cost > best + TIE:
                best = value - w.problem.strip_cost
                add_item(w.strips, width, best, last)
        first = last + 1


@kernel
def main_rate(w: Workspace) -> float:
    """The most that the main part can be worth for each unit of its length."""
    frame, sections = w.frame, w.sections
    w.strips.n, rate = 0, 0.0
    for i in range(sections.n):
        orientation, count = divmod(sections.tag[i], _STACKS)
        along, value = frame.along[orientation], count * w.lines.value[orientation >> 1]
        if value > rate * along and w.saw.min_strip_width <= sections.width[i]:
            rate = value / along
            add_item(w.strips, sections.width[i], rate * frame.length, i)
    return float(knapsack(w, w.strips, frame.width, 0.0) / frame.length)


@kernel
def write_strip(w: Workspace, axis: int, last: int, room: int, strip: int, repeat: int) -> None:
    """Add to the solution the best head (`ALONG`) or main strip (`ACROSS`) of the width that `last` ends."""
    recut = w.saw.recuts and axis != ALONG
    if recut:
        _list_recut_parts(w, w.sections.width[last])
    else:
        _list_exact_parts(w, axis, last)
    knapsack(w, w.parts, room, 0.0)
    unpack(w.frontier, w.parts)
    for i in range(w.parts.n):
        taken = w.parts.taken[i]
        if taken:
            orientation, across = divmod(w.parts.tag[i], _STACKS)
            add_row(w.solution, strip, repeat, orientation, taken * across, across)
            if recut and w.frame.across[orientation] < w.sections.width[last]:
                w.solution.recuts += repeat * taken

"""What a chain is charged for lateness, on the timetable of its linear program's fractional runs."""

import math

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.pool import ZERO_SHEETS
from sawplan.planning.sequencing.kernels.state import CLOSING, SearchState


@kernel
def lateness_penalty(state: SearchState, priority: float, seconds: float) -> float:
    """Hours count once begun, as in a plan's score. The slope shows the way to the next hour down."""
    if seconds <= 0:
        return 0.0
    hours = math.ceil(seconds / 3600) + state.params.lateness_slope * seconds / 3600
    return float(state.costs.late_hour * priority * hours)


@kernel
def trial_lateness(state: SearchState) -> float:
    lines, pool, basis, costs = state.lines, state.pool, state.simplex.trial, state.costs
    slot_end, last_slot = state.times.slot_end, state.times.last_slot
    for i in range(lines.n):
        slot_end[i], last_slot[i] = 0.0, 0
    for row in range(lines.n):
        column, sheets = basis.column[row], basis.sheets[row]
        if sheets > ZERO_SHEETS and pool.cost[column] > 0:
            slot, books = pool.slot[column], sheets / lines.book_sheets[pool.line[column, 0]]
            slot_end[slot] += (books + state.params.part_book) * pool.cycle_seconds[column]
            for i in range(pool.n_entries[column]):
                last_slot[pool.line[column, i]] = max(last_slot[pool.line[column, i]], slot)
    for slot in range(1, lines.n):
        slot_end[slot] += slot_end[slot - 1]
    total = lateness_penalty(
        state, costs.tail_priority, slot_end[lines.n - 1] + costs.margin - costs.tail_due
    )
    for line in range(lines.n):
        late = slot_end[last_slot[line]] + costs.margin - lines.due[line]
        total += lateness_penalty(state, lines.priority[line], late)
    return total


@kernel
def share_out_time(state: SearchState) -> None:
    """Share each basic column's saw time among its lines, by their part of its value."""
    lines, pool, basis, seconds = state.lines, state.pool, state.simplex.trial, state.times.line_seconds
    for line in range(lines.n):
        seconds[line] = 0.0
    for row in range(lines.n):
        column = basis.column[row]
        for i in range(pool.n_entries[column] if pool.cost[column] > 0 else 0):
            line = pool.line[column, i]
            share = pool.count[column, i] * basis.dual[line] / pool.cost[column]
            seconds[line] += share * basis.sheets[row] / lines.book_sheets[line] * pool.cycle_seconds[column]


@kernel
def surely_late(state: SearchState) -> bool:
    """Whether the lines that close before some line need more time than it has, at their present pace."""
    clock = 0.0
    for slot in range(state.lines.n):
        line = state.trial.order[CLOSING, slot]
        clock += state.times.line_seconds[line]
        if state.params.pace_tolerance * clock > state.lines.due[line]:
            return True
    return False

"""What a chain is charged for lateness, on the timetable of its linear program's fractional runs."""

import math

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.pool import ZERO_SHEETS
from sawplan.planning.sequencing.kernels.state import CLOSING, SearchState


@kernel
def _started_hours(state: SearchState, seconds: float) -> float:
    """Hours count once begun, as in a plan. A share of the exact time shows the way to the next hour down."""
    hours, slope = seconds / 3600, state.params.lateness_slope
    return float((1 - slope) * math.ceil(hours) + slope * (hours + 0.5))


@kernel
def _due_cost(state: SearchState, priority: float, late_seconds: float, protected: bool) -> float:
    if late_seconds <= 0:
        return 0.0
    costs, hours = state.costs, late_seconds / 3600
    state.trial.n_protected_late += protected
    rise = state.params.lateness_slope * (hours if protected and costs.protecting else min(1.0, hours))
    return float(
        priority * (costs.late_line * (1 + rise) + costs.late_hour * _started_hours(state, late_seconds))
    )


@kernel
def _deadline_cost(state: SearchState, late_seconds: float) -> float:
    return state.costs.deadline_hour * _started_hours(state, late_seconds) if late_seconds > 0 else 0.0


@kernel
def line_lateness(state: SearchState, line: int, finish: float) -> float:
    lines = state.lines
    past_due = _due_cost(state, lines.priority[line], finish - lines.due[line], lines.protected[line] > 0)
    for_age = max(lines.age_cost[line] * finish, lines.age_cost[line] * (finish - state.costs.horizon))
    return float(past_due + for_age + _deadline_cost(state, finish - lines.deadline[line]))


@kernel
def tail_lateness(state: SearchState, end: float) -> float:
    """Of the lines after the window, if it ends at this time."""
    tail = state.tail
    cost = tail.second_cost * end + _deadline_cost(state, end - tail.deadline)
    for i in range(tail.n):
        cost += _due_cost(state, tail.priority[i], end - tail.due[i], i >= tail.first_protected)
    return cost


@kernel
def trial_lateness(state: SearchState, pace: float) -> float:
    """The lateness of the trial's basis in the trial's chain, if its runs take this share of their time.

    Before the program is solved again this is a forecast: the time of a run that the move has made invalid
    is shared among its lines by value, and each takes its share when it closes.
    """
    lines, pool, basis, margin = state.lines, state.pool, state.simplex.trial, state.costs.margin
    slot_end, last_slot = state.times.slot_end, state.times.last_slot
    for i in range(lines.n):
        slot_end[i], last_slot[i] = 0.0, 0
    for row in range(state.simplex.n_rows):
        column, sheets = basis.column[row], basis.sheets[row]
        if sheets > ZERO_SHEETS and pool.n_lines[column]:
            books = sheets / lines.book_sheets[pool.row[column, 0]] + state.params.part_book
            seconds, slot, value = pace * books * pool.cycle_seconds[column], pool.slot[column], 1e-12
            if slot >= 0:
                slot_end[slot] += seconds
            else:
                for i in range(pool.n_lines[column]):
                    value += pool.count[column, i] * basis.dual[pool.row[column, i]]
            for i in range(pool.n_lines[column]):
                line, own_slot = pool.row[column, i], slot
                if slot < 0:
                    own_slot = state.trial.position[CLOSING, line]
                    slot_end[own_slot] += seconds * pool.count[column, i] * basis.dual[line] / value
                last_slot[line] = max(last_slot[line], own_slot)
    for slot in range(1, lines.n):
        slot_end[slot] += slot_end[slot - 1]
    state.trial.n_protected_late = 0
    total = tail_lateness(state, slot_end[lines.n - 1] + margin)
    for line in range(lines.n):
        total += line_lateness(state, line, slot_end[last_slot[line]] + margin)
    return total

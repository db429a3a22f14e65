"""Pricing: the generator is asked for a pattern of the lines that are open together in a slot."""

from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.unbounded import best_unbounded
from sawplan.cutting.kernels.workspace import ROW_FIELDS, Workspace, price_time
from sawplan.planning.sequencing.kernels.chain import is_maximal, select_slot
from sawplan.planning.sequencing.kernels.pool import add_candidate, append_column, reduced_cost
from sawplan.planning.sequencing.kernels.pricing_cache import proved_below, store_bound, subproblem_key
from sawplan.planning.sequencing.kernels.state import (
    CLOSING,
    MAX_COLUMNS,
    MAX_PATTERN_ROWS,
    OPENING,
    SearchState,
)


@kernel
def _write_column(state: SearchState, workspace: Workspace) -> bool:
    """Write the generator's solution behind the pool's last column; False if there is no room."""
    pool, patterns, pricing, costs = state.pool, state.patterns, state.pricing, state.costs
    solution, board, column = workspace.solution, workspace.problem.board, state.pool.n
    if column == MAX_COLUMNS or solution.n_rows > MAX_PATTERN_ROWS:
        return False
    n_entries = 0
    for i in range(pricing.n_lines):
        line = pricing.lines[i]
        count = solution.made[state.lines.number[line]]
        if count:
            pool.line[column, n_entries], pool.count[column, n_entries] = line, count
            n_entries += 1
    cycle = solution.seconds
    pool.cost[column] = costs.board[board] + costs.second * cycle / state.lines.book_sheets[pricing.lines[0]]
    pool.n_entries[column], pool.cycle_seconds[column] = n_entries, cycle
    patterns.board[column], patterns.heads[column] = board, solution.heads
    patterns.n_rows[column], patterns.turned[column] = solution.n_rows, solution.turned
    for row in range(solution.n_rows):
        for field in range(ROW_FIELDS):
            patterns.rows[column, row, field] = solution.rows[row, field]
    return True


@kernel
def price_selected(state: SearchState, workspace: Workspace, saving: float) -> int:
    """Add each board's best pattern of the selected lines, if it saves this share of its cost.

    Return how many were added.
    """
    lines, pricing, costs, params = state.lines, state.pricing, state.costs, state.params
    problem, demand, first = workspace.problem, state.simplex.demand, state.pricing.lines[0]
    problem.n_lines = pricing.n_lines
    for i in range(pricing.n_lines):
        line = pricing.lines[i]
        problem.lines[i] = number = lines.number[line]
        workspace.lines.value[number] = state.simplex.trial.dual[line] if demand[line] else 0.0
        workspace.lines.cap[number] = int(demand[line])
    second_cost = costs.second / lines.book_sheets[first]
    price_time(workspace, second_cost)
    added = 0
    for board in range(lines.first_board[first], lines.end_board[first]):
        problem.board = board
        threshold = (costs.board[board] + second_cost * costs.book_seconds) * (1 + params.min_saving + saving)
        key = subproblem_key(workspace)
        if proved_below(state.cache, workspace, key, threshold):
            continue
        value = best_unbounded(workspace, threshold)
        store_bound(state.cache, workspace, key, max(value, threshold))
        for i in range(problem.n_lines if value else 0):
            if workspace.solution.made[problem.lines[i]] > workspace.lines.cap[problem.lines[i]]:
                value = best_bounded(
                    workspace, threshold, problem.n_lines, params.beam, params.beam_estimate * value
                )
                break
        if (
            value
            and _write_column(state, workspace)
            and reduced_cost(state, state.pool.n) < -params.min_saving * threshold / 2
        ):
            append_column(state)
            add_candidate(state, state.pool.n - 1)
            added += 1
    price_time(workspace, 0.0)
    return added


@inlined
def price_marked(state: SearchState, workspace: Workspace, saving: float) -> int:
    """Price the marked slots, and count the columns added."""
    added = 0
    for slot in range(state.lines.n):
        if state.pricing.marked[slot] and workspace.work_left > 0:
            select_slot(state, slot)
            added += price_selected(state, workspace, saving)
    return added


@kernel
def mark_new_slots(state: SearchState, every: bool) -> None:
    """Mark the trial's slots whose lines are never open together in the current chain, or `every` one."""
    current, pricing, n, stations = state.current, state.pricing, state.lines.n, state.lines.stations
    first, last = (0, n - 1) if every else (n, -1)
    for i in range(n):
        pricing.marked[i] = 0
        for side in range(2):
            if state.trial.order[side, i] != current.order[side, i]:
                first, last = min(first, i), max(last, i)
    for slot in range(max(0, first - stations + 1), last + 1):
        select_slot(state, slot)
        last_opening, first_closing = 0, n
        for i in range(pricing.n_lines):
            last_opening = max(last_opening, current.position[OPENING, pricing.lines[i]])
            first_closing = min(first_closing, current.position[CLOSING, pricing.lines[i]])
        pricing.marked[slot] = (every or last_opening >= first_closing + stations) and is_maximal(state, slot)


@kernel
def mark_changed_duals(state: SearchState) -> None:
    """Mark the slots in which some line's dual has moved since the current chain was solved."""
    lines, trial, marked = state.lines, state.trial, state.pricing.marked
    for slot in range(lines.n):
        marked[slot] = 0
    for line in range(lines.n):
        before = state.simplex.current.dual[line]
        if abs(state.simplex.trial.dual[line] - before) > state.params.dual_change_to_price * before:
            opens, closes = trial.position[OPENING, line], trial.position[CLOSING, line]
            for slot in range(max(0, opens - lines.stations + 1), closes + 1):
                if lines.first_board[trial.order[CLOSING, slot]] == lines.first_board[line]:
                    select_slot(state, slot)
                    marked[slot] = is_maximal(state, slot)

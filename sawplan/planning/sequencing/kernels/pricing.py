"""Pricing: the generator is asked for a pattern of the lines that are open together in a slot."""

import math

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
def complete_column(state: SearchState) -> None:
    """Give the column behind the pool's last its stock entry and its cost, from its lines, board and time."""
    pool, lines, column = state.pool, state.lines, state.pool.n
    n, board, delay_cost = pool.n_lines[column], pool.board[column], 0.0
    for i in range(n):
        delay_cost = max(delay_cost, lines.delay_cost[pool.row[column, i]])
    if state.boards.stock_row[board] >= 0:
        pool.row[column, n], pool.count[column, n] = state.boards.stock_row[board], 1.0
        n += 1
    # A run's price is spread over the most sheets that the run can have.
    most_sheets = math.inf
    for i in range(n):
        most_sheets = min(most_sheets, state.simplex.full_rhs[pool.row[column, i]] / pool.count[column, i])
    cycle, book_sheets = pool.cycle_seconds[column], lines.book_sheets[pool.row[column, 0]]
    seconds = cycle / min(most_sheets, book_sheets)
    surcharge = delay_cost * seconds + state.costs.run / most_sheets
    pool.surcharge[column] = surcharge + state.costs.saw_second * (seconds - cycle / book_sheets)
    pool.cost[column] = state.boards.cost[board] + state.costs.saw_second * seconds + surcharge
    pool.n_entries[column] = n


@kernel
def _write_column(state: SearchState, workspace: Workspace, board: int) -> bool:
    """Write the generator's solution behind the pool's last column; False if there is no room."""
    pool, patterns, pricing = state.pool, state.patterns, state.pricing
    solution, column, n = workspace.solution, state.pool.n, 0
    if column == MAX_COLUMNS or solution.n_rows > MAX_PATTERN_ROWS:
        return False
    for i in range(pricing.n_lines):
        count = solution.made[state.lines.number[pricing.lines[i]]]
        if count:
            pool.row[column, n], pool.count[column, n] = pricing.lines[i], count
            n += 1
    pool.n_lines[column], pool.board[column], pool.cycle_seconds[column] = n, board, solution.seconds
    complete_column(state)
    patterns.heads[column], patterns.turned[column] = solution.heads, solution.turned
    patterns.n_rows[column] = solution.n_rows
    for row in range(solution.n_rows):
        for field in range(ROW_FIELDS):
            patterns.rows[column, row, field] = solution.rows[row, field]
    return True


@kernel
def pose_subproblem(state: SearchState, workspace: Workspace) -> float:
    """Give the generator the selected lines at their duals. Return what a book's fixed time costs a sheet."""
    lines, pricing, problem, rhs = state.lines, state.pricing, workspace.problem, state.simplex.rhs
    problem.n_lines, delay_cost = pricing.n_lines, math.inf
    for i in range(pricing.n_lines):
        line = pricing.lines[i]
        problem.lines[i] = number = lines.number[line]
        workspace.lines.value[number] = state.simplex.trial.dual[line] if rhs[line] else 0.0
        workspace.lines.cap[number] = int(rhs[line])
        delay_cost = min(delay_cost, lines.delay_cost[line])
    second_cost = (state.costs.saw_second + delay_cost) / lines.book_sheets[pricing.lines[0]]
    price_time(workspace, second_cost)
    return float(second_cost * state.costs.book_seconds)


@kernel
def solve_subproblem(
    state: SearchState, workspace: Workspace, board: int, threshold: float, time_cost: float
) -> bool:
    """Write the board's best pattern behind the pool's last column, if it is worth more than `threshold`."""
    problem, params = workspace.problem, state.params
    problem.board = state.boards.number[board]
    key = subproblem_key(workspace)
    if proved_below(state.cache, workspace, key, threshold, time_cost):
        return False
    value = best_unbounded(workspace, threshold)
    store_bound(state.cache, workspace, key, max(value, threshold))
    for i in range(problem.n_lines if value else 0):
        if workspace.solution.made[problem.lines[i]] > workspace.lines.cap[problem.lines[i]]:
            value = best_bounded(
                workspace, threshold, problem.n_lines, params.beam, params.beam_estimate * value
            )
            break
    return value > 0 and _write_column(state, workspace, board)


@kernel
def _next_minor_board(state: SearchState, material: int) -> int:
    """The material's next minor board that has sheets to spare, or -1."""
    boards, simplex = state.boards, state.simplex
    first, n = boards.first_minor[material], boards.end[material] - boards.first_minor[material]
    for _ in range(n):
        boards.next_minor[material] = (boards.next_minor[material] + 1) % n
        board: int = first + boards.next_minor[material]
        row = boards.stock_row[board]
        if simplex.rhs[row] and simplex.trial.dual[row] > -state.params.min_saving:
            return board
    return -1


@kernel
def price_selected(state: SearchState, workspace: Workspace, saving: float) -> int:
    """Add each board's best pattern of the selected lines, if it saves this share of its cost.

    Return how many were added.
    """
    boards, params, material = state.boards, state.params, state.lines.material[state.pricing.lines[0]]
    time_cost, added = pose_subproblem(state, workspace), 0
    # One move is no reason to try a minor board, and its saving would make any move look good.
    n_minor = 0 if saving else min(params.minor_boards, boards.end[material] - boards.first_minor[material])
    for place in range(boards.first[material], boards.first_minor[material] + n_minor):
        board = place if place < boards.first_minor[material] else _next_minor_board(state, material)
        if board < 0:
            break
        cost, row = boards.cost[board] + time_cost, boards.stock_row[board]
        if row >= 0:
            if not state.simplex.rhs[row]:
                continue
            cost -= state.simplex.trial.dual[row]  # A scarce board also costs what it would save elsewhere.
        threshold = cost * (1 + params.min_saving + saving)
        if (
            solve_subproblem(state, workspace, board, threshold, time_cost)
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
                if lines.material[trial.order[CLOSING, slot]] == lines.material[line]:
                    select_slot(state, slot)
                    marked[slot] = is_maximal(state, slot)

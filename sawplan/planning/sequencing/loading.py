"""Write a window into the records of the sequence search."""

from dataclasses import asdict

import numpy as np

from sawplan.cutting.generator import UNLIMITED
from sawplan.planning.model.unit_costs import UnitCosts
from sawplan.planning.model.window import Window
from sawplan.planning.sequencing.kernels.state import (
    CLOSING,
    MAX_COLUMNS,
    MAX_LINES,
    MAX_LP_ROWS,
    MAX_TAIL_LINES,
    OPENING,
    SearchState,
)
from sawplan.planning.sequencing.parameters import AnnealerParams


def load_window(state: SearchState, window: Window, rng: np.random.Generator, params: AnnealerParams) -> None:
    if len(window.lines) > MAX_LINES:  # The kernels check no index.
        raise ValueError(f"A window has {len(window.lines)} lines, and there is room for {MAX_LINES}.")
    for name, value in asdict(params.kernel).items():
        setattr(state.params, name, value)
    prices = UnitCosts.of(window)
    _load_lines(state, window)
    _load_boards(state, window, rng)
    _load_costs(state, window, prices, params)
    _load_ages(state, window, params)
    _load_tail(state, window, prices)
    _load_chain(state, window)
    _load_patterns(state, window)
    state.rng.bits = int(rng.integers(1 << 62))
    state.pool.n, state.best.objective = 0, np.inf
    state.cache.key[:] = 0


def _load_lines(state: SearchState, window: Window) -> None:
    backlog, numbers, lines, n = window.backlog, window.lines, state.lines, len(window.lines)
    passing = window.open_before & window.open_after & (window.demand == 0)
    book_sheets = np.array([backlog.saw.book_sheets(material) for material in backlog.materials])
    lines.n, lines.stations = n, backlog.stations - int(passing.sum())
    lines.number[:n] = numbers
    lines.overrun[:n] = (backlog.allowed - backlog.needed)[numbers]
    lines.due[:n], lines.deadline[:n] = window.due[numbers], window.deadline[numbers]
    lines.protected[:n] = (window.finish <= window.due)[numbers]
    lines.priority[:n] = backlog.priority[numbers]
    lines.book_sheets[:n] = book_sheets[backlog.material[numbers]]
    lines.open_before[:n] = window.open_before[numbers]
    lines.open_after[:n] = window.open_after[numbers]
    lines.log_cost[:n] = np.log((window.demand * backlog.area_cost)[numbers])
    lines.log_sides[:n] = np.log(
        np.sort([(backlog.lines[j].length, backlog.lines[j].width) for j in numbers])
    )


def _load_boards(state: SearchState, window: Window, rng: np.random.Generator) -> None:
    """List the boards by material, and give each that is in limited stock a row of the program."""
    backlog, boards, simplex, n = window.backlog, state.boards, state.simplex, len(window.lines)
    usable = window.usable_boards(rng)
    limited = window.stock[usable] < UNLIMITED
    usable = np.sort(usable[~limited | (limited.cumsum() <= MAX_LP_ROWS - n)])
    materials, state.lines.material[:n] = np.unique(backlog.material[window.lines], return_inverse=True)
    numbers: list[int] = []
    for index, material in enumerate(materials):
        own = usable[np.isin(usable, backlog.boards_of[material])].tolist()
        boards.first[index] = len(numbers)
        numbers += [board for board in own if not backlog.is_minor[board]]
        boards.first_minor[index], boards.next_minor[index] = len(numbers), 0
        numbers += [board for board in own if backlog.is_minor[board]]
        boards.end[index] = len(numbers)
    stock = window.stock[numbers]
    limited = stock < UNLIMITED
    boards.n, boards.number[: len(numbers)] = len(numbers), numbers
    boards.cost[: len(numbers)] = [backlog.board_cost[board] for board in numbers]
    boards.stock_row[: len(numbers)] = np.where(limited, n - 1 + limited.cumsum(), -1)
    simplex.n_rows = n + int(limited.sum())
    simplex.full_rhs[: simplex.n_rows] = np.concatenate([window.demand[window.lines], stock[limited]])


def _load_costs(state: SearchState, window: Window, prices: UnitCosts, params: AnnealerParams) -> None:
    saw, costs, n = window.backlog.saw, state.costs, len(window.lines)
    board_cost = float(window.demand @ window.backlog.area_cost)
    board_per_second = board_cost / window.seconds
    costs.late_line, costs.late_hour = prices.late_line, 3600 * prices.late_second
    costs.run = min(prices.run, params.max_run_cost * board_cost / n)
    time_weight = params.tight_time_weight if window.has_due_within(params.near_seconds) else 0.0
    costs.saw_second = max(prices.saw_second, max(params.min_time_weight, time_weight) * board_per_second)
    costs.mean_line = (board_cost + prices.saw_second * window.seconds) / n + prices.run
    costs.deadline_hour = params.deadline_sheets + params.deadline_line_costs * costs.mean_line
    costs.deadline_hour += costs.late_line + costs.late_hour
    delay_costs = prices.delay_costs(window, params.near_seconds, params.near_share)
    state.lines.delay_cost[:n] = delay_costs = np.minimum(
        delay_costs, params.max_delay_weight * board_per_second
    )
    book_cost = (costs.saw_second + delay_costs.max()) * max(
        saw.cycle_seconds(run.pattern) for run in window.runs
    )
    costs.infeasible = params.infeasible_sheets * (1 + book_cost + costs.run)
    costs.book_seconds, costs.margin = saw.book_seconds, params.margin_books * saw.book_seconds
    # Runs that are on time may look late by the chain's rougher clock. That is worth only a cheap cure.
    costs.max_cure_cost = np.inf if window.is_behind else params.first_cure_cost * costs.mean_line
    costs.min_move_saving = params.min_move_saving + n / params.move_saving_lines


def _load_ages(state: SearchState, window: Window, params: AnnealerParams) -> None:
    """An hour costs the same for every overdue line. Where orders cost about alike, put the oldest first."""
    backlog, lines, costs = window.backlog, window.lines, state.costs
    overdue = (backlog.due[lines] <= 0) & ~window.open_after[lines] & backlog.limits_waiting
    weights = np.zeros(len(lines))
    if overdue.any():
        dues = backlog.due[lines[overdue]]
        weights[overdue] = (dues > dues[:, None]).mean(axis=1) + np.log(backlog.priority[lines[overdue]])
        weights[overdue] -= weights[overdue].mean()  # So that they do not hurry the saw.
    state.lines.age_cost[: len(lines)] = params.age_line_costs * costs.mean_line * weights / window.seconds
    costs.horizon = 2 * window.seconds


def _load_tail(state: SearchState, window: Window, prices: UnitCosts) -> None:
    tail, order = state.tail, window.tail_due.argsort(kind="stable")
    due, priority = window.tail_due[order], window.tail_priority[order]
    first = max(0, int(np.searchsorted(due, window.seconds)) - MAX_TAIL_LINES // 2)
    tail.n = n = min(MAX_TAIL_LINES, len(due) - first)
    tail.due[:n], tail.priority[:n] = due[first : first + n], priority[first : first + n]
    tail.first_protected = int(np.searchsorted(due, window.seconds)) - first
    tail.second_cost, tail.deadline = prices.late_second * priority[:first].sum(), window.tail_deadline


def _load_patterns(state: SearchState, window: Window) -> None:
    """Write the window's own patterns behind the unit columns, so that the search starts with all of them."""
    pool, patterns, first = state.pool, state.patterns, 2 * state.simplex.n_rows
    row_of = {line: row for row, line in enumerate(window.lines.tolist())}
    place = {board: at for at, board in enumerate(state.boards.number[: state.boards.n].tolist())}
    rows, counts, sheets = pool.row, pool.count, window.patterns[: MAX_COLUMNS // 2]
    for column, sheet in enumerate(sheets, first):
        for entry, (line, count) in enumerate(sheet.counts.items()):
            rows[column, entry], counts[column, entry] = row_of[line], count
    own = slice(first, first + len(sheets))
    pool.n_lines[own] = [len(sheet.counts) for sheet in sheets]
    pool.board[own] = [place[window.backlog.board_of(sheet.pattern)] for sheet in sheets]
    pool.cycle_seconds[own] = [sheet.seconds for sheet in sheets]
    patterns.n_given, patterns.n_rows[own], patterns.heads[own] = len(sheets), 0, range(len(sheets))


def _load_chain(state: SearchState, window: Window) -> None:
    """Make the current chain the one in which the window's runs open and close their lines."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for index, run in enumerate(window.runs):
        for line in run.counts:
            first.setdefault(line, index)
            last[line] = index
    lines = window.lines.tolist()
    opens = np.array([-1 if window.open_before[j] else first[j] for j in lines])
    closes = np.array([len(window.runs) if window.open_after[j] else last[j] for j in lines])
    for side, order in ((OPENING, np.lexsort((closes, opens))), (CLOSING, np.lexsort((opens, closes)))):
        state.current.order[side, : len(lines)] = order
        state.current.position[side, : len(lines)] = order.argsort()

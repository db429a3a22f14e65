"""The search for a saw with no stack limit: column generation on each window of the draft in turn."""

from collections.abc import Iterator

import numpy as np

from sawplan.planning.colgen.generation import ColumnGeneration
from sawplan.planning.colgen.parameters import ColumnGenerationParams
from sawplan.planning.colgen.rounding import branch_and_bound, dive, round_up
from sawplan.planning.model.backlog import DraftRun
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.window import Window
from sawplan.planning.model.window_schedule import WindowSchedule


def search_columns(
    best: Incumbent, rng: np.random.Generator, until: float, params: ColumnGenerationParams
) -> None:
    """Improve the incumbent, with its lines in much the same order."""
    schedule = WindowSchedule(best.backlog, best.draft, params.window_lines, rng)
    while best.should_continue(until):
        _visit(best, schedule, rng, until, params, rescue=False)


def rescue_late_lines(
    best: Incumbent, rng: np.random.Generator, until: float, params: ColumnGenerationParams
) -> None:
    """Try to have late lines on time, for as long as each sweep gains something."""
    backlog, fruitless = best.backlog, 0
    schedule = WindowSchedule(backlog, best.draft, params.window_lines, rng)
    while best.should_continue(until) and fruitless < schedule.steps_per_sweep:
        if not ((backlog.finishes(best.draft) > backlog.due) & (backlog.due > 0)).any():
            return
        late_hours = best.score.late_hours
        _visit(best, schedule, rng, until, params, rescue=True)
        fruitless = 0 if best.score.late_hours < late_hours else fruitless + 1


def _visit(
    best: Incumbent,
    schedule: WindowSchedule,
    rng: np.random.Generator,
    until: float,
    params: ColumnGenerationParams,
    rescue: bool,
) -> None:
    best.budget.spend(1)
    (window,) = schedule.next_windows(best.draft)
    if not len(window.lines):
        return
    # With several windows, each gets a share of what is left; later sweeps cut them in other places.
    whole, used = schedule.steps_per_sweep == 1, best.budget.used
    leave = until if whole else used + (until - used) / (params.sweeps * schedule.steps_per_sweep)
    program = ColumnGeneration(window, best.budget, rng, params, rescue)
    for draft in _roundings(best, program, leave, whole):
        if draft and not best.backlog.missing(draft).any():
            best.offer(draft)


def _roundings(
    best: Incumbent, program: ColumnGeneration, leave: float, whole: bool
) -> Iterator[list[DraftRun] | None]:
    """Solve the window's program and round it. Only the `whole` draft is worth branch and bound."""
    budget, params, window = best.budget, program.params, program.window
    # What the window must cost less than to beat the incumbent, which may change meanwhile.
    outside = best.score.total_cost / best.backlog.unit - sum(map(program.cost_of, window.runs))
    margin = -np.inf if program.rescue else _least_gain(window)

    def cutoff() -> float:
        return best.score.total_cost / best.backlog.unit - outside - margin

    def should_continue() -> bool:
        return best.should_continue(leave)

    relaxed_by = budget.used + params.relaxation_share * (leave - budget.used)
    if not program.solve(lambda: best.should_continue(relaxed_by)):
        return
    yield round_up(program)
    for _ in range(params.dives):
        yield dive(program, cutoff(), should_continue)
    if whole and should_continue() and program.solve(should_continue):
        seconds = min(params.mip_seconds, budget.seconds_until(leave) / 2) if budget.timed else np.inf
        yield branch_and_bound(program, cutoff(), seconds)


def _least_gain(window: Window) -> float:
    """Where nothing has a price but boards, and they all have the same, a gain is a whole sheet."""
    backlog = window.backlog
    prices = {backlog.board_cost[board] for board in window.boards}
    if len(prices) > 1 or backlog.costs.saw_hour or backlog.costs.run or window.is_behind:
        return 1e-4
    return 0.99 * float(min(prices))

"""The search for a saw with no stack limit: column generation on each window of the draft in turn."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from sawplan.planning.colgen.generation import ColumnGeneration
from sawplan.planning.colgen.parameters import ColumnGenerationParams
from sawplan.planning.colgen.rounding import branch_and_bound, dive, round_up
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.window import Window
from sawplan.planning.model.window_schedule import WindowSchedule


def search_columns(
    best: Incumbent,
    rng: np.random.Generator,
    until: float,
    params: ColumnGenerationParams,
    strict: bool = False,
) -> None:
    """Improve the incumbent. A strict search aims to have every line on time, and ends when it has."""
    schedule = WindowSchedule(best.backlog, params.window_lines, rng)
    while best.should_continue(until) and (best.score.late_hours or not strict):
        best.budget.spend(1)
        (window,) = schedule.next_windows(best.draft)
        if not len(window.lines):
            continue
        # With several windows, each gets a share of what is left; later sweeps cut them in other places.
        whole, used = schedule.steps_per_sweep == 1, best.budget.used
        leave = until if whole else used + (until - used) / (params.sweeps * schedule.steps_per_sweep)
        program = ColumnGeneration(window, best.budget, params, strict)
        for draft in _roundings(best, program, rng, leave, persist=whole and not strict):
            if draft and (best.backlog.made(draft) >= best.backlog.needed).all():
                best.offer(draft)


def _roundings(
    best: Incumbent, program: ColumnGeneration, rng: np.random.Generator, leave: float, persist: bool
) -> Iterator[list[DraftRun] | None]:
    """Solve the window's program and round it: a few times, or if `persist` for as long as there is time."""
    budget, params = best.budget, program.params

    def should_continue() -> bool:
        return best.should_continue(leave)

    relaxed_by = budget.used + params.relaxation_share * (leave - budget.used)
    if not program.solve(lambda: best.should_continue(relaxed_by)):
        return
    yield round_up(program)
    for attempt in count(1) if persist else range(1, params.dives + 1):
        if not should_continue():
            return
        if attempt % (params.dives + 1):
            yield dive(program, _cutoff(best, program.window), rng, should_continue)
        elif program.solve(should_continue):
            seconds = min(params.mip_seconds, budget.seconds_until(leave) / 2) if budget.timed else np.inf
            yield branch_and_bound(program, _cutoff(best, program.window), rng, seconds)


def _cutoff(best: Incumbent, window: Window) -> float:
    """What the window must cost less than, for the draft to beat the incumbent."""
    outside = sum(run.sheets * run.pattern.board.cost for run in [*window.before, *window.after])
    costs = set(best.backlog.board_cost)
    least_gain = 0.99 * min(costs) if len(costs) == 1 else 1e-4  # With one price, a gain is a whole sheet.
    return (best.score.cost - outside) / best.backlog.unit - least_gain

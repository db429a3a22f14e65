"""The search for a saw with a stack limit: the draft's windows are annealed in turn, and cool together."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

import numpy as np

from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.window import Window, window_end
from sawplan.planning.model.window_schedule import WindowSchedule
from sawplan.planning.sequencing.annealer import Annealer
from sawplan.planning.sequencing.kernels.state import SearchState
from sawplan.planning.sequencing.parallel import ParallelAnnealer
from sawplan.planning.sequencing.parameters import SequencingParams


def search_sequence(
    best: Incumbent,
    backlog: Backlog,
    draft: list[DraftRun],
    rng: np.random.Generator,
    until: float,
    params: SequencingParams,
) -> None:
    """Anneal from this draft, and offer the results. `backlog` may allow fewer stacks than `best`'s."""
    budget = best.budget
    schedule = WindowSchedule(backlog, draft, params.window_lines, rng, budget.cores)
    begun, n_lines, size = budget.used, len(backlog.lines), max(1, budget.size)
    least_visit = params.min_visit_work + min(n_lines, params.window_lines) / params.lines_per_visit_work
    visit = max((until - begun) / (params.sweeps * schedule.steps_per_sweep), least_visit / size)
    first_temperature = min(
        params.max_temperature, params.temperature_scale * (size * schedule.threads / n_lines) ** 0.5
    )

    def temperatures(stop: float) -> Iterator[float]:
        for used in budget.steps(stop):
            yield _temperature(first_temperature, (used - begun) / (until - begun), params)

    with closing(ParallelAnnealer(schedule.threads, rng, params.annealer)) as parallel:
        while best.should_continue(until):
            budget.spend(params.load_work)
            windows = [window for window in schedule.next_windows(draft) if len(window.lines)]
            if not windows:
                continue
            leave = budget.used + visit
            deadline = until - params.rounding_work * max(len(window.lines) for window in windows) / size
            parallel.load(windows)
            budget.spend(parallel.anneal(params.moves_per_work, partial(temperatures, min(leave, deadline))))
            if rounded := parallel.round(draft):
                draft = rounded
                best.offer(draft)
            # Among several windows, one's best is lost in the others' noise.
            if schedule.steps_per_sweep == 1:
                _round_best_chain(best, parallel.annealers[0], until, params)
            if leave > deadline:
                return


def _temperature(first: float, progress: float, params: SequencingParams) -> float:
    """Geometric cooling, and then the final temperature for the last sweep."""
    last_sweep = 1 - 1 / params.sweeps
    if progress >= last_sweep:
        return params.final_temperature
    cooling = min(1 / params.min_cooling, params.end_temperature / first)
    return float(first * cooling ** (progress / last_sweep))


def _round_best_chain(best: Incumbent, annealer: Annealer, until: float, params: SequencingParams) -> None:
    """Round the best chain seen. If it is short and could beat the incumbent, round it many times."""
    if annealer.return_to_best() and (draft := annealer.round()):
        best.offer(draft)
    n_lines, unit = len(best.backlog.lines), best.backlog.unit
    for _ in range(params.polish_tries if n_lines <= params.polish_lines else 0):
        if not best.should_continue(until) or (annealer.cost + 0.5) * unit > best.score.total_cost:
            break
        best.budget.spend(1)
        at_bound = best.bound is not None and annealer.cost * unit <= best.bound
        if draft := annealer.round(params.polish_dive_lines // n_lines, at_bound):
            best.offer(draft)


def anneal_around(
    backlog: Backlog, draft: list[DraftRun], lines: set[int], params: SequencingParams
) -> list[DraftRun]:
    """Anneal briefly around lines that were planned apart from the rest. The work is fixed, and small."""
    state, rng, waiting = SearchState.new(), np.random.default_rng(0), set(lines)
    for _ in range(params.local_windows):
        index = next((index for index, run in enumerate(draft) if waiting & run.counts.keys()), None)
        if index is None:
            break
        first = max(0, index - params.local_window_lines // 2)
        size = params.local_window_lines + min(len(waiting), params.local_new_lines)
        window = Window(backlog, draft, first, window_end(backlog, draft, first, size))
        waiting -= set(window.lines.tolist())
        if not len(window.lines):
            break
        annealer = Annealer(window, state, rng, params.annealer)
        annealer.anneal(params.local_moves, params.final_temperature)
        draft = min(draft, annealer.round() or draft, key=backlog.score)
    return draft

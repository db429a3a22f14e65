"""The search for a saw with a stack limit: the draft's windows are annealed in turn, and cool together."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sawplan.planning.model.backlog import Backlog
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.sweep import Sweep
from sawplan.planning.model.window import Window, window_end
from sawplan.planning.sequencing.chain_search import ChainSearch
from sawplan.planning.sequencing.kernels.chain import Chain
from sawplan.planning.sequencing.lanes import Lanes

_WINDOW_LINES = 250
_SWEEPS = 16
_MOVES = 100
"""Moves in one unit of work."""
_HOTTEST, _COOL, _FROZEN = 0.12, 0.011, 0.001
"""Temperatures, as shares of what the mean line costs."""
_FINE_LINES = 70
_ROUNDING_WORK = 0.05
"""Work kept back, for each line of a window, to round it."""
_LAST_SWEEP = 1 - 1 / _SWEEPS
_MENDING_LINES = 14
_MENDING_WINDOWS = 3


def search_sequence(
    best: Incumbent, backlog: Backlog, draft: list[DraftRun], rng: np.random.Generator, until: float
) -> None:
    budget, sweep = best.budget, Sweep(backlog, _WINDOW_LINES, rng, best.budget.cores)
    begun, late = budget.used, backlog.score(draft).late_hours
    n_lines, size = len(backlog.lines), max(1, budget.size)
    # A visit must outlast the loading and rounding of its window, and a short search cannot stray far.
    visit = max((until - begun) / (_SWEEPS * sweep.turns), (6 + min(n_lines, _WINDOW_LINES) / 5) / size)
    hot = min(_HOTTEST, 0.012 * (size * sweep.lanes / n_lines) ** 0.5)
    # The last sweep goes back to the best draft, unless that was made under a looser stack limit.
    settled = backlog is not best.backlog

    def schedule(stop: float) -> Iterator[float]:
        return (_temperature(hot, (used - begun) / (until - begun)) for used in budget.steps(stop))

    with Lanes(sweep.lanes, rng) as lanes:
        while best.should_continue(until):
            budget.spend(2)
            if not settled and budget.used > begun + _LAST_SWEEP * (until - begun):
                draft, late, settled = best.draft, best.score.late_hours, True
            windows = [window for window in sweep.turn(draft) if len(window.lines)]
            if not windows:
                continue
            leave = budget.used + visit
            last_call = until - _ROUNDING_WORK * max(len(window.lines) for window in windows) / size
            lanes.load(windows)
            budget.spend(lanes.anneal(_MOVES, partial(schedule, min(leave, last_call))))
            if walked := lanes.rounded(draft, late):
                draft, late = walked, best.offer(walked).late_hours
            if sweep.turns == 1:  # Among several windows, one's best moment is lost in the others' noise.
                _round_peak(best, lanes.searches[0], until)
            if leave > last_call:
                return


def _temperature(hot: float, progress: float) -> float:
    """Most is gained while it is warm, so it cools four to elevenfold, and freezes for the last sweep."""
    cooling = min(0.25, _COOL / hot)
    return float(hot * cooling ** (progress / _LAST_SWEEP)) if progress < _LAST_SWEEP else _FROZEN


def _round_peak(best: Incumbent, search: ChainSearch, until: float) -> None:
    """Round the best chain seen. If it is short and could give the best plan so far, try for a lucky one."""
    if search.return_to_best() and (peak := search.rounded(2)):
        best.offer(peak)
    if len(best.backlog.lines) > _FINE_LINES:
        return
    unit = best.backlog.unit
    for _ in range(8):
        if not best.should_continue(until) or (search.cost + 0.5) * unit > best.score.cost:
            break
        best.budget.spend(1)
        at_bound = best.bound is not None and search.cost * unit <= best.bound
        if draft := search.rounded(max(2, 300 // len(best.backlog.lines)), frugal=at_bound):
            best.offer(draft)


def blend_in(backlog: Backlog, draft: list[DraftRun], lines: set[int]) -> list[DraftRun]:
    """Anneal briefly around lines that were planned apart from the rest. The work is fixed, and small."""
    chain, rng, waiting = Chain.new(), np.random.default_rng(0), set(lines)
    for _ in range(_MENDING_WINDOWS):
        index = next((index for index, run in enumerate(draft) if waiting & run.counts.keys()), None)
        if index is None:
            break
        first = max(0, index - _MENDING_LINES // 2)
        window = Window(
            backlog, draft, first, window_end(draft, first, _MENDING_LINES + min(len(waiting), 10))
        )
        waiting -= set(window.lines.tolist())
        if not len(window.lines):
            break
        search = ChainSearch(window, chain, rng)
        search.anneal(2 * _MOVES, _FROZEN)
        draft = min(draft, search.rounded(2) or draft, key=backlog.score)
    return draft

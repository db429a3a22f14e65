"""The search for a saw with a stack limit: the draft's windows are annealed in turn, and cool together."""

import numpy as np

from sawplan.cutting.kernels.jit import new_record
from sawplan.planning.backlog import Backlog, Cut
from sawplan.planning.chain_search import ChainSearch
from sawplan.planning.incumbent import Incumbent
from sawplan.planning.kernels.chain import CHAIN
from sawplan.planning.window import Sweep, Window, window_end

_WINDOW_LINES = 96
_SWEEPS = 12
_MOVES = 100
"""Moves in one unit of work."""
_HOT, _COLD = 0.035, 0.001
"""Temperatures, as shares of what the mean line costs."""
_LAST_SWEEPS = 0.93
_MENDING_LINES = 14
_MENDING_WINDOWS = 3


def search_sequence(
    best: Incumbent, backlog: Backlog, draft: list[Cut], rng: np.random.Generator, until: float, heat: float
) -> None:
    budget, chain, sweep = best.budget, new_record(CHAIN), Sweep(backlog, _WINDOW_LINES, rng)
    begun, late = budget.used, backlog.score(draft).late_hours
    visit = max((until - begun) / (_SWEEPS * sweep.windows), 6 / max(1, budget.size))
    hot, settled = max(_COLD, heat * _HOT), backlog is not best.backlog
    while best.wanting(until):
        budget.spend(2)
        if not settled and budget.used > begun + _LAST_SWEEPS * (until - begun):
            draft, late, settled = best.draft, best.score.late_hours, True
        window = sweep.next_window(draft)
        if not len(window.lines):
            continue
        search, leave = ChainSearch(window, chain, rng), min(until, budget.used + visit)
        while (used := budget.used) < leave and search.sound:
            search.anneal(_MOVES, hot * (_COLD / hot) ** ((used - begun) / (until - begun)))
            budget.spend(1)
        if walked := search.rounded_within(late):
            draft, late = walked, best.offer(walked).late_hours
        if search.return_to_best() and (peak := search.rounded(2)):
            best.offer(peak)
        if sweep.windows == 1:
            _round_finely(best, search, until)


def _round_finely(best: Incumbent, search: ChainSearch, until: float) -> None:
    """When the chain could give the best plan so far, a lucky rounding is worth some tries."""
    for _ in range(8):
        if (
            not best.wanting(until)
            or search.cost * best.backlog.unit > best.score.cost - 0.5 * best.backlog.unit
        ):
            break
        best.budget.spend(1)
        at_bound = best.bound is not None and search.cost * best.backlog.unit <= best.bound
        if draft := search.rounded(max(2, 300 // len(best.backlog.lines)), frugal=at_bound):
            best.offer(draft)


def blend_in(backlog: Backlog, draft: list[Cut], lines: set[int]) -> list[Cut]:
    """Anneal briefly around lines that were planned apart from the rest. The work is fixed, and small."""
    chain, rng, waiting = new_record(CHAIN), np.random.default_rng(0), set(lines)
    for _ in range(_MENDING_WINDOWS):
        index = next((index for index, cut in enumerate(draft) if waiting & cut.counts.keys()), None)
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
        search.anneal(3 * _MOVES, _COLD)
        draft = min(draft, search.rounded(2) or draft, key=backlog.score)
    return draft

"""The search for a saw with no stack limit: column generation on each window of the draft in turn."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from sawplan.planning.colgen.mix import Mix
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.sweep import Sweep
from sawplan.planning.model.window import Window

_WINDOW_LINES = 70
_DIVES = 3


def search_mix(best: Incumbent, rng: np.random.Generator, until: float, strict: bool = False) -> None:
    """A strict search aims to have every line on time, and ends when it has."""
    sweep = Sweep(best.backlog, _WINDOW_LINES, rng)
    while best.should_continue(until) and (best.score.late_hours or not strict):
        best.budget.spend(1)
        (window,) = sweep.turn(best.draft)
        if not len(window.lines):
            continue
        # With several windows, each gets a share of what is left; later sweeps cut them in other places.
        whole, used = sweep.turns == 1, best.budget.used
        leave = until if whole else used + (until - used) / (1.5 * sweep.turns)
        for draft in _drafts(best, window, rng, leave, strict, persist=whole and not strict):
            if draft and (best.backlog.made(draft) >= best.backlog.needed).all():
                best.offer(draft)


def _drafts(
    best: Incumbent, window: Window, rng: np.random.Generator, leave: float, strict: bool, persist: bool
) -> Iterator[list[DraftRun] | None]:
    budget, backlog = best.budget, best.backlog
    outside = sum(run.sheets * run.pattern.board.cost for run in [*window.before, *window.after])
    costs = set(backlog.board_cost)
    least_gain = 0.99 * min(costs) if len(costs) == 1 else 1e-4

    def to_beat() -> float:
        return (best.score.cost - outside) / backlog.unit - least_gain

    def going() -> bool:
        return best.should_continue(leave)

    mix = Mix(window, budget, rng, strict)
    most_of_it = budget.used + 0.6 * (leave - budget.used)
    if not mix.relax(lambda: best.should_continue(most_of_it)):
        return
    yield mix.rounded_up()
    for attempt in count(1) if persist else range(1, _DIVES + 1):
        if not going():
            return
        if attempt % (_DIVES + 1):
            yield mix.dived(to_beat(), going)
        elif mix.relax(going):
            # HiGHS cannot be interrupted here, so each call is short enough for Ctrl-C to wait on.
            seconds = min(1.0, budget.seconds_until(leave) / 2) if budget.timed else np.inf
            yield mix.branched(to_beat(), seconds)

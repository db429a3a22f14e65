"""The `best` method: from a sound draft, prove a bound, search until told to stop, and tidy."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sawplan.cutting import Plan
from sawplan.planning.backlog import Backlog, Cut
from sawplan.planning.bound import lower_bound
from sawplan.planning.budget import Budget
from sawplan.planning.greedy import Greedy, greedy
from sawplan.planning.incumbent import Incumbent, Progress
from sawplan.planning.kernels.chain import MAX_STATIONS
from sawplan.planning.mixing import search_mix
from sawplan.planning.sequence import search_sequence
from sawplan.planning.tidy import consolidated
from sawplan.planning.timetable import timetable

_BOUND_SHARE = 0.12
_FINISHING_WORK = 0.02
"""Work kept back, for each run, to tidy, time and check the plan."""


def best_plan(
    backlog: Backlog,
    draft: list[Cut],
    budget: Budget,
    seed: int,
    on_progress: Callable[[Progress], None] | None = None,
    heat: float = 1.0,
) -> Plan:
    """`heat` is how far the search first strays from the draft: 1 for a greedy one, less for a good one."""
    if not draft:
        return timetable(backlog, draft, "best")
    rng = np.random.default_rng(seed)
    best = Incumbent(backlog, draft, budget, on_progress)
    best.offer(draft)
    until = 1 - (1 + _FINISHING_WORK * len(draft)) / max(1, budget.size)
    bound = lower_bound(backlog, draft, budget, min(until, budget.used + _BOUND_SHARE))
    best.bound = bound.cost
    if len(backlog.lines) < budget.size and best.wanting(until):
        # At the duals the greedy spreads the small parts over the whole plan, which no window could do.
        best.offer(Greedy(backlog, backlog.snapshot.weighting, bound.values).draft())

    if backlog.stacked and backlog.stations <= MAX_STATIONS:
        search_sequence(best, backlog, best.draft, rng, until, heat)
    elif backlog.stacked or best.score.late_hours:
        # The sequence search is the one that shortens lateness, and fewer stacks are always allowed.
        fewer = backlog.on_pallets(min(backlog.stations, MAX_STATIONS if backlog.stacked else 6))
        if len(fewer.opened) <= fewer.stations and best.wanting(until):
            search_sequence(best, fewer, greedy(fewer), rng, until if backlog.stacked else until / 2, 1.0)
    if not backlog.stacked:
        search_mix(best, rng, until)

    best.offer(consolidated(backlog, best.draft))
    plan = timetable(backlog, best.draft, "best")
    return replace(plan, cost_bound=min(bound.cost, plan.summary.cost), prices=backlog.prices(bound.values))

"""Sequential value correction, for cut lists: a few parts of each line, where an LP's fractions mislead.

The greedy runs again and again, and parts that ended up on wasteful sheets are worth more the next time.
"""

import numpy as np

from sawplan.cutting.generator import Effort
from sawplan.planning.greedy.due_date import Greedy
from sawplan.planning.model.backlog import Backlog, Floats
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.postprocessing import merge_neighbours

_SHEETS_PER_LINE = 3
_SHORTLIST = 96
_WIDEST_BEAM = 128


def is_cut_list(backlog: Backlog) -> bool:
    return bool(backlog.area_cost @ backlog.needed < _SHEETS_PER_LINE * len(backlog.lines))


def search_values(best: Incumbent, rng: np.random.Generator, until: float) -> None:
    backlog, budget = best.backlog, best.budget
    # Large parts start with a premium, since small ones can still be placed at the end.
    values = backlog.area_cost * (backlog.area_cost / backlog.area_cost.mean()) ** 0.1
    beam = 8
    while best.should_continue(until):
        effort = Effort(beam=beam)
        greedy = Greedy(backlog, backlog.snapshot.weighting, values, shortlist=_SHORTLIST, effort=effort)
        begun, draft = budget.used, []
        for run in greedy.runs():
            budget.spend(beam / 50)
            if budget.used >= until:
                return
            draft.append(run)
        best.offer(merge_neighbours(backlog, draft))
        step = rng.uniform(0.1, 0.4)
        values = (1 - step) * values + step * _paid(backlog, draft, values)
        if beam < _WIDEST_BEAM and budget.used - begun < (until - budget.used) / 16:
            beam *= 2


def _paid(backlog: Backlog, draft: list[DraftRun], values: Floats) -> Floats:
    """What each line's parts cost in the draft, with a sheet's cost shared out by their values."""
    paid = np.zeros(len(values))
    for run in draft:
        lines, counts = list(run.counts), np.array(list(run.counts.values()))
        worth = float(values[lines] @ counts)
        # Within limits, because the last sheet is wasteful whatever is on it.
        markup = min(1.5, run.pattern.board.cost / backlog.unit / worth)
        paid[lines] += run.sheets * counts * values[lines] * markup
    return paid / backlog.made(draft)

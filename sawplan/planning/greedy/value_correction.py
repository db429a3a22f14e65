"""Sequential value correction, for cut lists: a few parts of each line, where an LP's fractions mislead.

The greedy runs again and again, and parts that ended up on wasteful sheets are worth more the next time.
"""

from dataclasses import replace

import numpy as np

from sawplan.planning.greedy.due_date import Greedy
from sawplan.planning.greedy.parameters import GreedyParams, ValueCorrectionParams
from sawplan.planning.model.backlog import Backlog, DraftRun, Floats
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.postprocessing import merge_neighbours


def is_cut_list(backlog: Backlog, params: ValueCorrectionParams) -> bool:
    return bool(backlog.area_cost @ backlog.needed < params.sheets_per_line * len(backlog.lines))


def correct_values(
    best: Incumbent,
    rng: np.random.Generator,
    until: float,
    params: ValueCorrectionParams,
    greedy: GreedyParams,
) -> None:
    """Offer one greedy draft after another, until this share of the budget has gone."""
    backlog, budget = best.backlog, best.budget
    values = backlog.area_cost * (backlog.area_cost / backlog.area_cost.mean()) ** greedy.size_premium
    beam = params.min_beam
    while best.should_continue(until):
        begun, draft = budget.used, []
        for run in Greedy(backlog, replace(greedy, shortlist=params.shortlist, beam=beam), values).runs():
            budget.spend(beam / params.beam_per_work)
            if budget.used >= until:
                return
            draft.append(run)
        best.offer(merge_neighbours(backlog, draft))
        step = rng.uniform(*params.step)
        values = (1 - step) * values + step * _paid(backlog, draft, values, params.max_markup)
        if beam < params.max_beam and budget.used - begun < (until - budget.used) / params.passes_per_beam:
            beam *= 2


def _paid(backlog: Backlog, draft: list[DraftRun], values: Floats, max_markup: float) -> Floats:
    """What each line's parts cost in the draft, with a sheet's cost shared out by their values."""
    paid = np.zeros(len(values))
    for run in draft:
        lines, counts = list(run.counts), np.array(list(run.counts.values()))
        worth = float(values[lines] @ counts)
        markup = min(max_markup, run.pattern.board.cost / backlog.unit / worth)
        paid[lines] += run.sheets * counts * values[lines] * markup
    made = backlog.made(draft)
    return np.where(made, paid / np.maximum(1, made), max_markup * values)

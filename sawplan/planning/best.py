"""The `best` method: from a valid draft, prove a lower bound, then search until the budget ends."""

from dataclasses import replace
from functools import partial

import numpy as np

from sawplan.cutting import Plan
from sawplan.planning.colgen.bound import lower_bound
from sawplan.planning.colgen.search import rescue_late_lines, search_columns
from sawplan.planning.errors import PlanningError
from sawplan.planning.finishing.finish import finished_plan, no_worse_than, timetable
from sawplan.planning.greedy.due_date import Greedy, greedy
from sawplan.planning.greedy.offcut_lots import without_small_lots
from sawplan.planning.greedy.value_correction import correct_values, is_cut_list
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.incumbent import Incumbent
from sawplan.planning.model.postprocessing import consolidate
from sawplan.planning.parameters import SolveParams
from sawplan.planning.sequencing.parameters import MAX_STATIONS
from sawplan.planning.sequencing.search import search_sequence


def best_plan(
    backlog: Backlog, draft: list[DraftRun], budget: Budget, seed: int, params: SolveParams
) -> Plan:
    if not draft:
        return timetable(backlog, draft, "best")
    rng = np.random.default_rng(seed)
    searched, start = without_small_lots(backlog, draft, params.greedy)
    best = Incumbent(searched, start, budget)
    best.offer(start)
    until = 1 - (1 + params.best.finishing_work * len(draft)) / max(1, budget.size)
    bound = lower_bound(
        backlog, draft, budget, min(until, budget.used + params.best.bound_share), params.bound
    )
    best.bound = bound.cost
    if is_cut_list(backlog, params.value_correction):
        correct_values(best, rng, (budget.used + until) / 2, params.value_correction, params.greedy)
    elif best.should_continue(until - 2 * params.best.greedy_work * len(backlog.lines) / max(1, budget.size)):
        # At the duals the greedy may give a better start, which counts where the search is short.
        best.offer(Greedy(searched, params.greedy, bound.values).draft())

    if not backlog.limits_stacks:
        _search_without_stacks(best, rng, until, params)
    elif backlog.stations <= MAX_STATIONS:
        search_sequence(best, searched, best.draft, rng, until, params.sequencing)
    else:
        _search_with_fewer_stacks(best, MAX_STATIONS, rng, until, params)

    best.offer(consolidate(searched, best.draft, params.best.max_moved_sheets))
    thorough = partial(budget.has_time, 1 + params.finishing.overtime)
    plan = finished_plan(backlog, best.draft, "best", params.finishing, thorough=thorough)
    if draft != best.draft or len(draft) <= params.finishing.rival_runs:
        plan = no_worse_than(draft, plan, backlog, params.finishing)
    if bound.cost > plan.summary.cost:
        raise PlanningError(
            f"The best plan costs {plan.summary.cost}, below its lower bound of {bound.cost}, "
            "and is not used. This is a bug in Sawplan. The greedy method is not affected."
        )
    return replace(plan, cost_bound=bound.cost, prices=backlog.duals_by_name(bound.values))


def _search_without_stacks(
    best: Incumbent, rng: np.random.Generator, until: float, params: SolveParams
) -> None:
    third = (until - best.budget.used) / 3
    rescue_late_lines(best, rng, until - 2 * third, params.column_generation)
    # Only the sequence search weighs one late line against another, or sees hundreds of lines at once.
    long = len(best.backlog.lines) > params.column_generation.window_lines
    if best.score.late_hours or (long and not is_cut_list(best.backlog, params.value_correction)):
        _search_with_fewer_stacks(best, params.best.stacks_to_order, rng, until - third, params)
    search_columns(best, rng, until, params.column_generation)


def _search_with_fewer_stacks(
    best: Incumbent, stacks: int, rng: np.random.Generator, until: float, params: SolveParams
) -> None:
    fewer = best.backlog.with_stack_limit(min(best.backlog.stations, stacks))
    if len(fewer.open_stacks) <= fewer.stations and best.should_continue(until):
        draft = greedy(fewer, params.greedy)
        if not fewer.missing(draft).any():  # With fewer stacks, the stock may not be enough.
            search_sequence(best, fewer, draft, rng, until, params.sequencing)

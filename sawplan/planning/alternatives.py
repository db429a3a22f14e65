"""A few plans for one snapshot, each made as if one figure had a high price, to show what that price buys."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal, Unpack

from sawplan.cutting import Costs, Plan
from sawplan.cutting.model.objective import default_costs
from sawplan.planning.errors import PlanningError
from sawplan.planning.model.budget import Progress, SearchOptions
from sawplan.planning.model.snapshot import Snapshot, Weighting
from sawplan.planning.parameters import DEFAULT_PARAMS, AlternativeParams
from sawplan.planning.solver import Method, improve, solve

Goal = Literal["balanced", "least-board", "fewest-late", "fewest-runs", "least-saw-time"]

_FIGURES: dict[Goal, Callable[[Plan], float]] = {
    "least-board": lambda plan: plan.summary.cost,
    "fewest-late": lambda plan: plan.summary.late_lines,
    "fewest-runs": lambda plan: plan.summary.runs,
    "least-saw-time": lambda plan: round(plan.cutting_seconds),
}


def alternatives(
    snapshot: Snapshot,
    method: Method = "best",
    *,
    on_progress: Callable[[Progress], None] | None = None,
    **options: Unpack[SearchOptions],
) -> dict[Goal, Plan]:
    """The plan that `solve` gives, and for each other goal the best of all the plans that were made.

    Each carries the snapshot's own prices, so total costs can be compared. The limits are for each search.
    """
    if method == "textbook":
        raise PlanningError("The textbook method ignores prices, so it has no alternatives; choose best.")
    first = solve(snapshot, method, on_progress=on_progress, **options)
    plans, should_stop = [first], options.get("should_stop")
    for priced in _repriced(snapshot, first, DEFAULT_PARAMS.alternatives) if first.runs else ():
        if should_stop and should_stop():
            break
        plans.append(solve(priced, "greedy"))
        if method == "best":
            start = min((_under(priced, plan) for plan in plans), key=lambda plan: plan.score)
            plans.append(improve(priced, start.runs, **options))
    # A bound on the cost of boards depends on no price, but only on which parts are cut.
    bound = max((plan.cost_bound for plan in plans if plan.cost_bound and not plan.short), default=None)
    plans = [_under(snapshot, plan if plan.short else replace(plan, cost_bound=bound)) for plan in plans]
    # Which lines a plan leaves short is no matter of price, so no figure may gain by it.
    best = {
        goal: min(plans, key=lambda plan: (plan.score.shortage, figure(plan), plan.score))
        for goal, figure in _FIGURES.items()
    }
    return {"balanced": plans[0], **best}


def _under(snapshot: Snapshot, plan: Plan) -> Plan:
    return replace(plan, basis=snapshot.cost_basis)


def _repriced(snapshot: Snapshot, plan: Plan, params: AlternativeParams) -> Iterator[Snapshot]:
    """The snapshot as each goal sees it, unless the plan was made for that goal already."""
    costs, summary = snapshot.costs_in_force, plan.summary
    if costs.saw_hour or costs.run or any(line.due or line.priority > 1 for line in plan.lines):
        yield replace(snapshot, costs=Costs(), weighting=Weighting(urgency=0), limits_waiting=False)
    if summary.late_lines:
        late_line = max(costs.late_line, params.late_line_share * summary.cost)
        late_hour = min(costs.late_hour, default_costs(snapshot.materials.values()).late_hour)
        weighting = snapshot.weighting if snapshot.weighting.urgency else Weighting()
        yield replace(snapshot, costs=Costs(late_line, late_hour), weighting=weighting, limits_waiting=False)
    run = max(costs.run, params.run_share * summary.cost / summary.runs)
    yield replace(snapshot, costs=replace(costs, run=run, saw_hour=0))
    saw_hour = max(costs.saw_hour, params.saw_time_share * summary.cost * 3600 / plan.cutting_seconds)
    yield replace(snapshot, costs=replace(costs, saw_hour=saw_hour, run=0))

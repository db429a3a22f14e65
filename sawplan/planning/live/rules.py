"""When a repaired plan gets more work. Each rule is one function, with its reason."""

from collections.abc import Set

from sawplan.cutting import Plan
from sawplan.planning.live import losses
from sawplan.planning.live.current_plan import Change, CurrentPlan
from sawplan.planning.live.parameters import LiveParams, Pace
from sawplan.planning.model.snapshot import Snapshot


def as_one(changes: Set[Change]) -> Change:
    """What one replan makes of several events. Someone waits for a new order or a rush, so no search does."""
    if not (news := changes - {"progress", "drift"}) and changes:
        return "progress" if "progress" in changes else "drift"
    if "setback" in news and not news & {"arrival", "rush"}:
        return "setback"
    return next(iter(news)) if len(news) == 1 else "other"


def greedy_is_quick(plan: Plan, params: LiveParams) -> bool:
    """On a small plan the greedy takes no time, so every replan tries it."""
    return len(plan.lines) <= params.small_plan_lines


def repairs_waste(loss: float, params: LiveParams) -> bool:
    """Each repair loses little, but the losses add up until a new plan would do better."""
    return loss > params.greedy_loss


def repair_delays(plan: Plan, current: CurrentPlan) -> bool:
    """A repair keeps the old order of the runs, and another order may be on time."""
    return plan.summary.late_hours > current.late_hours


def arrivals_go_first(
    change: Change, snapshot: Snapshot, current: CurrentPlan, pace: Pace, params: LiveParams
) -> bool:
    """An order or two go into a large plan at once. The greedy then has its turn before the search."""
    if change != "arrival" or not pace.improve_seconds:
        return False
    new = current.lacks(line.name for line in snapshot.lines)
    return len(new) <= params.few_arrivals * len(snapshot.lines)


def setback_misleads(
    change: Change, snapshot: Snapshot, current: CurrentPlan, plan: Plan, pace: Pace, params: LiveParams
) -> bool:
    """A setback leaves holes, and perhaps a station fewer. Nobody should stage boards from that plan."""
    if change != "setback" or not (pace.improve_seconds and plan.runs):
        return False
    return not current.runs or losses.by_setback(current.runs, plan.runs, snapshot.duals) > params.search_loss


def search_follows(change: Change, plan: Plan, current: CurrentPlan, pace: Pace, params: LiveParams) -> bool:
    """Only where there is something new to search for.

    A saw that stands still is replanned all night. A job that is cut as planned leaves a small plan as the
    search has settled it, but a large one is never searched through.
    """
    unchanged = plan.method == "repair" and not repair_delays(plan, current)
    if change == "drift" or (
        change == "progress" and unchanged and len(plan.lines) <= params.small_plan_lines
    ):
        return False
    return bool(plan.runs and pace.improve_seconds)

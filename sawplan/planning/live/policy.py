"""Which plan a saw follows next. The daemon, `simulate` and the previews all ask here.

`rules` says when the greedy and the search get a turn, and `acceptance` whether their plan is taken.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from sawplan.cutting import Plan
from sawplan.planning import solver
from sawplan.planning.live import losses, rules
from sawplan.planning.live.acceptance import worth_taking
from sawplan.planning.live.current_plan import Change, CurrentPlan, lines_of
from sawplan.planning.live.disturbance import Disturbance
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS, LiveParams, Pace
from sawplan.planning.model.budget import SearchOptions
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.model.stopwatch import Stopwatch


@dataclass(frozen=True)
class Replanned:
    """A plan, and the work that it has had and is owed."""

    plan: Plan
    repair_loss: float = 0.0
    greedy_owed: bool = False
    searched: bool = False
    search_follows: bool = False


@dataclass(frozen=True)
class Round:
    """One round of the search. It pays all that the plan was owed for its repairs."""

    better: Plan | None
    """What should replace the current plan, if anything should."""
    worth_another: bool
    duals: Mapping[str, float]


def replan(
    snapshot: Snapshot,
    current: CurrentPlan,
    pace: Pace,
    change: Change = "other",
    should_stop: Callable[[], bool] = lambda: False,
    stopwatch: Stopwatch | None = None,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Replanned:
    """Repair the current plan. Where that loses much, try the greedy, and after a setback the search too."""
    plan = solver.repair(snapshot, current.runs) if current.runs else solver.replan(snapshot)
    known = {run.pattern for run in current.runs}
    repaired = lines_of(run for run in plan.runs if run.pattern not in known)
    disturbance = Disturbance(snapshot, repaired | _provisional(snapshot, current, pace), (), params)

    result = Replanned(plan)
    if current.runs:
        loss = max(0.0, current.repair_loss + losses.by_yield(current.runs, plan.runs))
        owed = current.greedy_owed or rules.repairs_waste(loss, params) or rules.repair_delays(plan, current)
        deferred = rules.arrivals_go_first(change, snapshot, current, pace, params)
        if rules.greedy_is_quick(plan, params) or (owed and not deferred):
            result = Replanned(_with_greedy(plan, disturbance))
        else:
            result = Replanned(plan, loss, owed)

    if rules.setback_misleads(change, snapshot, current, result.plan, pace, params) and not should_stop():
        seconds = params.search_seconds + params.search_seconds_per_line * len(plan.lines)
        brief = _options(replace(pace, improve_seconds=min(pace.improve_seconds, seconds)), 0, should_stop)
        found = solver.improve(snapshot, result.plan.runs, stopwatch=stopwatch, **brief)
        result = Replanned(worth_taking(found, result.plan, disturbance), searched=True)
    return replace(result, search_follows=rules.search_follows(change, result.plan, current, pace, params))


def improve(
    snapshot: Snapshot,
    current: CurrentPlan,
    pace: Pace,
    seed: int = 0,
    should_stop: Callable[[], bool] = lambda: False,
    stopwatch: Stopwatch | None = None,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Round:
    """Search on from the current plan, with its replaceable jobs; but first, try the greedy if it is owed."""
    if current.greedy_owed:
        incumbent, disturbance = _incumbent(snapshot, current, pace, params)
        taken = _with_greedy(incumbent, disturbance)
        if taken is not incumbent and solver.worth_another_round(incumbent, taken):
            return Round(taken, True, snapshot.duals)
    runs = current.replaceable + current.runs
    found = solver.improve(snapshot, runs, stopwatch=stopwatch, **_options(pace, seed, should_stop))
    return judge(found, snapshot, current, pace, params)


def judge(
    found: Plan,
    snapshot: Snapshot,
    current: CurrentPlan,
    pace: Pace,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Round:
    """Weigh a plan that the search has found against the current one."""
    incumbent, disturbance = _incumbent(snapshot, current, pace, params)
    if (taken := worth_taking(found, incumbent, disturbance)) is incumbent:
        return Round(None, False, found.duals)
    return Round(taken, solver.worth_another_round(incumbent, taken), found.duals)


def _incumbent(
    snapshot: Snapshot, current: CurrentPlan, pace: Pace, params: LiveParams
) -> tuple[Plan, Disturbance]:
    """The plan to beat, and the price of changing it."""
    disturbance = Disturbance(snapshot, _provisional(snapshot, current, pace), current.replaceable, params)
    return solver.repair(snapshot, current.replaceable + current.runs), disturbance


def _provisional(snapshot: Snapshot, current: CurrentPlan, pace: Pace) -> set[str]:
    """The lines that the search has yet to settle, if there is a search."""
    new = current.lacks(line.name for line in snapshot.lines)
    return new | current.unsearched if pace.improve_seconds else set()


def _with_greedy(plan: Plan, disturbance: Disturbance) -> Plan:
    rival = solver.replan(disturbance.snapshot, plan.runs)
    # The solver prefers a dearer plan only so that a late line does not wait for ever.
    return rival if rival.score > plan.score else worth_taking(rival, plan, disturbance)


def _options(pace: Pace, seed: int, should_stop: Callable[[], bool]) -> SearchOptions:
    return SearchOptions(
        time_limit=pace.improve_seconds, work_limit=pace.work_limit, seed=seed, should_stop=should_stop
    )

"""Which plan a saw follows next. A better plan replaces the current one only if it pays for the change."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from sawplan.cutting import Plan, Run, Score
from sawplan.cutting.model.sizes import square_metres
from sawplan.planning import solver
from sawplan.planning.live.crossover import crossover
from sawplan.planning.live.disturbance import Disturbance, board_cost
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS, LiveParams, Pace
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.release import Release, release


@dataclass(frozen=True)
class CurrentPlan:
    """What is left of the plan in force, behind the snapshot's start."""

    runs: tuple[Run, ...] = ()
    """Those that are not released."""
    replaceable: tuple[Run, ...] = ()
    """Jobs in front of them that are released, but neither begun nor shown as next."""
    late_hours: int = 0
    repair_loss: float = 0.0
    """The share that repairs have added to its board since the greedy or the search last tried."""


@dataclass(frozen=True)
class Replanned:
    plan: Plan
    repair_loss: float = 0.0


@dataclass(frozen=True)
class Round:
    """One round of the search."""

    better: Plan | None
    """What should replace the current plan, if anything should."""
    worth_another: bool
    prices: Mapping[str, float]


def replan(
    snapshot: Snapshot,
    current: CurrentPlan,
    pace: Pace,
    should_stop: Callable[[], bool] = lambda: False,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Replanned:
    """Repair the current plan. Where that loses much, try the greedy, and after a setback the search too."""
    if not current.runs:
        return Replanned(solver.replan(snapshot))
    plan = solver.repair(snapshot, current.runs)
    planned = {name for run in current.runs for name in run.pattern.yields}
    arrivals = {line.name for line in plan.lines if line.name not in planned and not line.made}
    known = {run.pattern for run in current.runs}
    repaired = {name for run in plan.runs if run.pattern not in known for name in run.pattern.yields}
    disturbance = Disturbance(snapshot, repaired | unsearched(snapshot, pace), (), params)

    repair_loss = max(0.0, current.repair_loss + _loss(current.runs, plan.runs))
    if (
        len(plan.lines) <= params.always_greedy_lines
        or repair_loss > params.greedy_loss
        or plan.summary.late_hours > current.late_hours
    ):
        rival, repair_loss = solver.replan(snapshot, plan.runs), 0.0
        # The solver prefers a dearer plan only so that a late line does not wait for ever.
        plan = rival if rival.score > plan.score else worth_taking(rival, plan, disturbance)

    # A hold or a cancellation leaves holes, and perhaps a station fewer. That plan would only mislead.
    setback = not arrivals and _loss(current.runs, plan.runs) > params.search_loss
    if setback and pace.improve_seconds and not should_stop():
        seconds = params.search_seconds + params.search_seconds_per_line * len(plan.lines)
        brief = replace(pace, improve_seconds=min(pace.improve_seconds, seconds))
        found = _search(snapshot, plan.runs, brief, 0, should_stop)
        plan = worth_taking(found, plan, disturbance)
    return Replanned(plan, repair_loss)


def improve(
    snapshot: Snapshot,
    current: CurrentPlan,
    pace: Pace,
    seed: int = 0,
    should_stop: Callable[[], bool] = lambda: False,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Round:
    """Search on from the current plan, with its replaceable jobs."""
    found = _search(snapshot, current.replaceable + current.runs, pace, seed, should_stop)
    return judge(found, snapshot, current, pace, params)


def judge(
    found: Plan,
    snapshot: Snapshot,
    current: CurrentPlan,
    pace: Pace,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Round:
    """Weigh a plan that the search has found against the current one."""
    incumbent = solver.repair(snapshot, current.replaceable + current.runs)
    disturbance = Disturbance(snapshot, unsearched(snapshot, pace), current.replaceable, params)
    if (taken := worth_taking(found, incumbent, disturbance)) is incumbent:
        return Round(None, False, found.prices)
    return Round(taken, solver.worth_another_round(incumbent, taken), found.prices)


def unsearched(snapshot: Snapshot, pace: Pace) -> set[str]:
    """The lines that the search has yet to settle. When it ends, it leaves a price for each that it saw."""
    return {line.name for line in snapshot.lines} - snapshot.prices.keys() if pace.improve_seconds else set()


def next_jobs(snapshot: Snapshot, runs: Sequence[Run], seconds: float, pace: Pace) -> Release:
    """At least `seconds` of jobs. Each is of full size, since each costs the operator a press."""
    return release(snapshot, runs, seconds, pace.job_seconds, pace.release_seconds)


def _search(
    snapshot: Snapshot, runs: Sequence[Run], pace: Pace, seed: int, should_stop: Callable[[], bool]
) -> Plan:
    return solver.improve(
        snapshot,
        runs,
        time_limit=pace.improve_seconds,
        work_limit=pace.work_limit,
        seed=seed,
        should_stop=should_stop,
    )


def worth_taking(rival: Plan, incumbent: Plan, disturbance: Disturbance) -> Plan:
    """The rival, the part of it that pays for its disturbance, or else the incumbent."""
    if not rival.score < incumbent.score:
        return incumbent

    def pays(old: list[Run], new: list[Run]) -> bool:
        return board_cost(old) - board_cost(new) > disturbance.recutting(old, new)

    def net(plan: Plan) -> Score:
        price = disturbance.between(incumbent.runs, plan.runs) if plan is not incumbent else 0
        return replace(plan.score, total_cost=plan.score.total_cost + price)

    options = [incumbent, rival]
    runs = crossover(incumbent.runs, rival.runs, disturbance.snapshot, pays)
    if runs not in (list(incumbent.runs), list(rival.runs)):
        mixed = solver.repair(disturbance.snapshot, runs)
        method = "best" if rival.method == "best" else mixed.method  # Only the greedy's own plan is its.
        options.append(replace(mixed, method=method, cost_bound=rival.cost_bound, prices=rival.prices))
    # A plan is kept steady so that promises hold, and never at the price of one.
    fewer_late = [
        plan
        for plan in options
        if plan.summary.late_lines < incumbent.summary.late_lines and plan.score < incumbent.score
    ]
    return min(fewer_late or options, key=net)


def _loss(old: Sequence[Run], new: Sequence[Run]) -> float:
    """The share of board that the new runs take beyond what their parts would at the old runs' yields."""
    (parts_before, board_before), (parts, board) = _areas(old), _areas(new)
    usual = sum(board_before.values()) / sum(parts_before.values())
    expected = sum(
        area * (board_before[name] / parts_before[name] if name in parts_before else usual)
        for name, area in parts.items()
    )
    return sum(board.values()) / expected - 1 if expected else 0.0


def _areas(runs: Sequence[Run]) -> tuple[dict[str, float], dict[str, float]]:
    """Each line's square metres of parts, and its share of the boards that they are cut from."""
    parts: dict[str, float] = defaultdict(float)
    boards: dict[str, float] = defaultdict(float)
    for run in runs:
        pattern = run.pattern
        rows = [
            (part.line, strip.count * part.count * square_metres(part.length, part.width))
            for strip in pattern.heads + pattern.strips
            for part in strip.parts
        ]
        gross = pattern.board.area / sum(area for _, area in rows)
        for name, area in rows:
            parts[name] += run.sheets * area
            boards[name] += run.sheets * area * gross
    return parts, boards

"""Which plan a saw follows next. A better plan replaces the current one only if it pays for the change."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from sawplan.cutting import Plan, Run, Score
from sawplan.cutting.model.sizes import square_metres
from sawplan.planning import solver
from sawplan.planning.live.crossover import crossover
from sawplan.planning.live.current_plan import Change, CurrentPlan
from sawplan.planning.live.disturbance import Disturbance, board_cost
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS, LiveParams, Pace
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.model.stopwatch import Stopwatch
from sawplan.planning.release import Release, release


@dataclass(frozen=True)
class Replanned:
    plan: Plan
    repair_loss: float = 0.0
    searched: bool = False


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
    change: Change = "other",
    should_stop: Callable[[], bool] = lambda: False,
    stopwatch: Stopwatch | None = None,
    params: LiveParams = DEFAULT_LIVE_PARAMS,
) -> Replanned:
    """Repair the current plan. Where that loses much, try the greedy, and after a setback the search too."""
    plan = solver.repair(snapshot, current.runs) if current.runs else solver.replan(snapshot)
    known = {run.pattern for run in current.runs}
    repaired = {name for run in plan.runs if run.pattern not in known for name in run.pattern.yields}
    disturbance = Disturbance(snapshot, repaired | unsearched(snapshot, pace), (), params)

    repair_loss = max(0.0, current.repair_loss + _loss(current.runs, plan.runs)) if current.runs else 0.0
    worse = repair_loss > params.greedy_loss or plan.summary.late_hours > current.late_hours
    # An order or two go into a large plan at once. The greedy then has its turn in `improve`.
    few = len(unplanned(snapshot, current)) <= params.few_arrivals * len(plan.lines)
    can_wait = change == "arrival" and few and pace.improve_seconds
    if current.runs and (len(plan.lines) <= params.always_greedy_lines or (worse and not can_wait)):
        plan, repair_loss = _with_greedy(plan, disturbance), 0.0
    elif worse and current.runs:
        repair_loss = 1.0  # Lateness is no share of board, and must be remembered too.

    # A setback leaves holes, and perhaps a station fewer. That plan would only mislead.
    misleads = change == "setback" and _setback_loss(snapshot, current.runs, plan.runs) > params.search_loss
    if misleads and pace.improve_seconds and not should_stop():
        seconds = params.search_seconds + params.search_seconds_per_line * len(plan.lines)
        brief = replace(pace, improve_seconds=min(pace.improve_seconds, seconds))
        found = _search(snapshot, plan.runs, brief, 0, should_stop, stopwatch)
        return Replanned(worth_taking(found, plan, disturbance), searched=True)
    return Replanned(plan, repair_loss)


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
    runs = current.replaceable + current.runs
    if current.repair_loss > params.greedy_loss:
        incumbent = solver.repair(snapshot, runs)
        disturbance = Disturbance(snapshot, unsearched(snapshot, pace), current.replaceable, params)
        taken = _with_greedy(incumbent, disturbance)
        if taken is not incumbent and solver.worth_another_round(incumbent, taken):
            return Round(taken, True, snapshot.prices)
    found = _search(snapshot, runs, pace, seed, should_stop, stopwatch)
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


def unplanned(snapshot: Snapshot, current: CurrentPlan) -> set[str]:
    planned = {name for run in current.runs for name in run.pattern.yields}
    return {line.name for line in snapshot.lines} - planned


def next_jobs(
    snapshot: Snapshot, runs: Sequence[Run], seconds: float, pace: Pace, idle: bool = False
) -> Release:
    """At least `seconds` of jobs. Each is of full size, since each costs the operator a press.

    An `idle` saw's first job stops short of the release time, so that its operator sees a next one too.
    """
    first = release(
        snapshot, runs, min(seconds, 1) if idle else 0, min(pace.job_seconds, pace.release_seconds - 1)
    )
    seconds -= snapshot.calendar.working_seconds(snapshot.start, first.snapshot.start)
    later = release(first.snapshot, first.rest, seconds, pace.job_seconds, pace.release_seconds)
    return replace(later, jobs=first.jobs + later.jobs)


def _with_greedy(plan: Plan, disturbance: Disturbance) -> Plan:
    rival = solver.replan(disturbance.snapshot, plan.runs)
    # The solver prefers a dearer plan only so that a late line does not wait for ever.
    return rival if rival.score > plan.score else worth_taking(rival, plan, disturbance)


def _search(
    snapshot: Snapshot,
    runs: Sequence[Run],
    pace: Pace,
    seed: int,
    should_stop: Callable[[], bool],
    stopwatch: Stopwatch | None,
) -> Plan:
    return solver.improve(
        snapshot,
        runs,
        time_limit=pace.improve_seconds,
        work_limit=pace.work_limit,
        seed=seed,
        should_stop=should_stop,
        stopwatch=stopwatch,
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


def _setback_loss(snapshot: Snapshot, old: Sequence[Run], new: Sequence[Run]) -> float:
    """The share of the new runs' board that a search might win back."""
    if not (new and old):
        return 1.0 if new else 0.0
    # By the duals, a plan also loses if the line that has gone was the one that wasted most.
    before, after = (_cost_over_duals(runs, snapshot.prices) for runs in (old, new))
    return max(_loss(old, new), after - before)


def _cost_over_duals(runs: Sequence[Run], prices: Mapping[str, float]) -> float:
    """The ratio over the runs whose lines all have a price, or 1 if none has."""
    priced = [run for run in runs if run.pattern.yields.keys() <= prices.keys()]
    value = sum(
        run.sheets * count * prices[name] for run in priced for name, count in run.pattern.yields.items()
    )
    return board_cost(priced) / value if value else 1.0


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

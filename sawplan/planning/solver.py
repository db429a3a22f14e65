"""Planning's entry points: a snapshot goes in, and a plan that has passed the checker comes out."""

from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, get_args

from sawplan.cutting import MAX_OPEN_LINES, Plan, Run, obstacle
from sawplan.cutting.checker import cost_faults, plan_faults, shift_faults, stock_faults
from sawplan.planning.errors import PlanningError
from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.greedy.rationing import OnePass, rationed
from sawplan.planning.greedy.reallocation import appended
from sawplan.planning.greedy.repair import repair_draft
from sawplan.planning.greedy.textbook import textbook
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.budget import Budget, Progress
from sawplan.planning.model.deadlines import with_deadlines
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.model.stopwatch import Stopwatch
from sawplan.planning.parameters import DEFAULT_PARAMS, SolveParams
from sawplan.planning.shortage import plan_of, searched

Method = Literal["textbook", "greedy", "best"]
_WORTH_ANOTHER_ROUND = 0.001
"""The share of its cost that a round of `improve` must gain, and leave to gain, to be followed by another."""


def solve(
    snapshot: Snapshot,
    method: Method = "best",
    *,
    time_limit: float = 10.0,
    work_limit: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    params: SolveParams = DEFAULT_PARAMS,
) -> Plan:
    """Plan every line that can be cut, and list the others as rejected."""
    budget = Budget(time_limit, work_limit, should_stop, params.best.cores, on_progress=on_progress)
    backlog = _backlog(snapshot)
    if method not in get_args(Method):
        raise PlanningError(f"There is no method {method!r}; choose textbook, greedy or best.")
    one_pass: OnePass = textbook if method == "textbook" else partial(greedy, params=params.greedy)
    draft = rationed(backlog, one_pass, params.rationing)
    if method == "best":
        return _checked(searched(backlog, draft, budget, seed, params, one_pass), snapshot)
    return _checked(plan_of(backlog, draft, method, params, one_pass=one_pass), snapshot)


def replan(snapshot: Snapshot, current: Sequence[Run] = (), params: SolveParams = DEFAULT_PARAMS) -> Plan:
    """The better of a new greedy plan and the current runs, repaired. On a tie the runs stay."""
    backlog = _backlog(snapshot)
    drafts = {"repair": repair_draft(backlog, current, params)} if current else {}
    # Rationing compares its own passes, and a replay must find the same ones with no rival.
    rival = backlog.score(drafts["repair"]) if current and not backlog.has_stock_limit else None
    drafts["greedy"] = rationed(backlog, partial(greedy, params=params.greedy, rival=rival), params.rationing)
    backlog = with_deadlines(backlog, drafts["greedy"], params.deadlines)
    method = min(drafts, key=lambda name: backlog.score(drafts[name]))
    return _checked(_live_plan(backlog, drafts[method], method, params, current), snapshot)


def repair(snapshot: Snapshot, runs: Sequence[Run], params: SolveParams = DEFAULT_PARAMS) -> Plan:
    """Fit runs of any age to the snapshot."""
    backlog = _backlog(snapshot)
    return _checked(
        _live_plan(backlog, repair_draft(backlog, runs, params), "repair", params, runs), snapshot
    )


def improve(
    snapshot: Snapshot,
    current: Sequence[Run],
    *,
    time_limit: float = 10.0,
    work_limit: int | None = None,
    seed: int = 0,
    should_stop: Callable[[], bool] | None = None,
    stopwatch: Stopwatch | None = None,
    params: SolveParams = DEFAULT_PARAMS,
) -> Plan:
    """Search on from the current runs. The plan is never worse than their repair.

    The same call with `Stopwatch(stopwatch.record)` gives the same plan, however this one was stopped.
    """
    budget, backlog = Budget(time_limit, work_limit, should_stop, stopwatch=stopwatch), _backlog(snapshot)
    return _checked(searched(backlog, repair_draft(backlog, current, params), budget, seed, params), snapshot)


def worth_another_round(before: Plan, after: Plan) -> bool:
    """Whether a round of `improve` gained enough, and left enough to gain, to be followed by another."""
    gain = after.score.gain_over(before.score)
    # The bound speaks of boards alone, so all the rest of the total cost may still be there to gain.
    gap = 1 if after.short or not after.cost_bound else after.score.total_cost / after.cost_bound - 1
    return min(gain, gap) > _WORTH_ANOTHER_ROUND


def verify(plan: Plan, snapshot: Snapshot, giving_way: Container[str] = ()) -> list[str]:
    """Every rule that the plan breaks as a plan for this snapshot. See `plan_faults` for `giving_way`."""
    saw, materials, stacks = snapshot.saw, snapshot.materials, snapshot.stacks
    lines = [line for line in snapshot.lines if not obstacle(line, saw, materials)]
    faults = list(
        plan_faults(
            plan, saw, materials, lines, snapshot.overrun_percent, stacks, snapshot.offcuts, giving_way
        )
    )
    if not faults:  # The other checks take each run to be one that the saw can cut.
        faults += stock_faults(plan, saw, materials, snapshot.stock, snapshot.to_the_last_sheet)
        if not snapshot.calendar.unbroken:
            faults += shift_faults(plan, saw, materials, snapshot.calendar.working_seconds)
        if plan.costs:
            faults += cost_faults(plan, saw, materials, snapshot.costs_in_force)
    if plan.start < snapshot.start:
        faults.append("the plan starts before the saw is free")
    return faults


def _backlog(snapshot: Snapshot) -> Backlog:
    name = snapshot.saw.name
    if len(snapshot.lines) > MAX_OPEN_LINES:
        raise PlanningError(f"Saw {name} has {len(snapshot.lines):,} lines; it takes {MAX_OPEN_LINES:,}.")
    if len({line.name for line in snapshot.lines}) < len(snapshot.lines):
        raise PlanningError(f"Two of saw {name}'s lines have the same order and line number.")
    blocked = {entry.line for entry in snapshot.blocked}
    return Backlog(
        replace(snapshot, lines=tuple(line for line in snapshot.lines if line.name not in blocked))
    )


def _live_plan(
    backlog: Backlog, draft: list[DraftRun], method: str, params: SolveParams, current: Sequence[Run]
) -> Plan:
    """Boards that arrive are added to this plan by a repair, so its cure is one that a repair can use."""
    return plan_of(backlog, draft, method, params, current, partial(appended, old=draft, params=params))


def _checked(plan: Plan, snapshot: Snapshot) -> Plan:
    if blocked := snapshot.blocked:
        waiting = {entry.line for entry in blocked}
        plan = replace(plan, lines=tuple(ln for ln in snapshot.lines if ln.name in waiting), blocked=blocked)
    if faults := verify(plan, snapshot):
        raise PlanningError(
            f"The {plan.method} plan failed its check, and is not used: {'; '.join(faults[:5])}."
        )
    return plan

"""From the draft that a method has chosen to its plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sawplan.cutting import Plan, Run, Score
from sawplan.cutting.model.stacks import assign_stations
from sawplan.planning.finishing.arranging import Arranger
from sawplan.planning.finishing.gathering import gathered
from sawplan.planning.finishing.parameters import FinishingParams
from sawplan.planning.finishing.reusing import with_offcuts_used
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.deadlines import without_deadlines


def finished_plan(
    backlog: Backlog,
    draft: Sequence[DraftRun],
    method: str,
    params: FinishingParams,
    *,
    current: Sequence[Run] = (),
    thorough: Callable[[], bool] = lambda: False,
) -> Plan:
    """The same parts from no more board. The `current` plan's patterns have been through this already.

    Except while `thorough` holds, it searches only where there is much to gain.
    """
    settled = {id(run.pattern) for run in current}
    if backlog.has_offcuts:
        draft = with_offcuts_used(backlog, draft, settled, params)
    arranger = Arranger(backlog, params, settled, thorough)
    runs = arranger.arranged(draft)
    if backlog.snapshot.offcuts:
        runs = gathered(backlog, runs, arranger, params)
    return timetable(backlog, runs, method)


def timetable(backlog: Backlog, draft: Sequence[DraftRun], method: str) -> Plan:
    """Each run gets its times, and each stack its station."""
    snapshot = backlog.snapshot
    clock, runs = snapshot.start, []
    stacks = backlog.stacks_without(backlog.made(draft) == 0)
    places = assign_stations(backlog.saw, stacks, [run.pattern.yields for run in draft])
    for run, stations in zip(draft, places, strict=True):
        start = snapshot.calendar.next_open(clock)
        clock = snapshot.calendar.after(start, run.seconds)
        runs.append(Run(run.pattern, run.sheets, start, clock, stations))
    return Plan(
        backlog.saw.name,
        method,
        snapshot.start,
        tuple(runs),
        backlog.lines,
        backlog.rejected,
        basis=snapshot.cost_basis,
    )


def no_worse_than(start: Sequence[DraftRun], plan: Plan, backlog: Backlog, params: FinishingParams) -> Plan:
    """A search's plan, or that of the draft it started from. With offcuts, that one may finish better.

    The credit decides only between plans whose boards cost the same.
    """
    if not (backlog.snapshot.offcuts or backlog.has_offcuts):
        return plan
    before = backlog.score(start)
    if len(start) > params.rival_runs and plan.summary.cost < before.cost and plan.score < before:
        return plan

    # The quick methods finish their drafts with no deadlines, and the search must match those plans.
    plans = plan, finished_plan(without_deadlines(backlog), start, plan.method, params)
    same_boards = plans[0].summary.cost == plans[1].summary.cost

    def rank(one: Plan) -> Score:
        return replace(one.score, total_cost=one.score.total_cost - same_boards * one.offcut_value)

    return min(plans, key=rank)

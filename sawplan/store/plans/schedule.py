"""A saw's current plan as it stands: what has been released of it, and what is left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import delete, exists, select, update

from sawplan.cutting import Plan, Run
from sawplan.planning.model.floor import Floor
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import planned_runs
from sawplan.store.floor import jobs, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.plans import stored_plans, tasks, workload
from sawplan.store.plans.stored_plans import PlanRecord
from sawplan.store.plans.workload import Workload
from sawplan.store.stock import levels


@dataclass(frozen=True)
class Schedule:
    record: PlanRecord
    plan: Plan
    """What is still to cut, timed by the clock as it stands. Its first runs are the `jobs`."""
    jobs: tuple[Job, ...]
    replanning: bool
    """Whether something has happened that the plan does not show yet."""


def current(tx: Transaction, saw: str) -> Schedule | None:
    """None until the saw has had a plan."""
    work = workload.read(tx, saw)
    if work.saw.plan_id is None:
        return None
    record = stored_plans.record(tx, work.saw.plan_id)
    sizes = {line.name: {line.length, line.width} for line in work.lines}
    snapshot, rest = work.snapshot, []
    floor = Floor(snapshot.saw, snapshot.start, snapshot.calendar)
    for planned in () if snapshot.blocked else unreleased(tx, work.saw):
        # Until the replan is in, runs may hold lines that have since been withdrawn or given another size.
        parts = (part for strip in planned.pattern.heads + planned.pattern.strips for part in strip.parts)
        run = planned.without({p.line for p in parts if {p.length, p.width} != sizes.get(p.line)})
        if run.stations and run.pattern.material in snapshot.materials:
            rest.append(floor.timed(run, snapshot.seconds(run.pattern, run.sheets)))
            floor = floor.after(rest[-1])
    plan = replace(ahead(work, rest), method=record.method, rejected=tuple(lines.rejections(tx, saw)))
    if short := levels.shortages(tx, saw):
        plan = replace(plan, short=short, lacking=levels.lacking(tx, saw))
    return Schedule(record, plan, work.jobs, tasks.pending(tx, saw, "replan"))


def ahead(work: Workload, rest: Sequence[Run]) -> Plan:
    """The saw's jobs and then these runs, as one plan."""
    start = work.jobs[0].run.start if work.jobs else work.snapshot.start
    return Plan(
        work.saw.name,
        "",
        start,
        (*(job.run for job in work.jobs), *rest),
        work.lines,
        basis=work.snapshot.cost_basis,
        blocked=work.snapshot.blocked,
    )


def unreleased(tx: Transaction, state: SawState) -> tuple[Run, ...]:
    cursor = select(planned_runs.c.position, planned_runs.c.sheets).filter_by(saw=state.name)
    first = tx.execute(cursor.order_by(planned_runs.c.position).limit(1)).first()
    if state.plan_id is None or first is None:
        return ()
    return stored_plans.runs_from(tx, state.plan_id, first.position, first.sheets)


def has_unreleased(tx: Transaction, saw: str) -> bool:
    return bool(tx.execute(select(exists().where(planned_runs.c.saw == saw))).scalar())


def record_release(
    tx: Transaction, state: SawState, front: Sequence[Run], rest: Sequence[Run], after: Snapshot
) -> list[int]:
    """Make jobs of the plan's `front`, and return their ids. `after` is the saw as they will leave it."""
    assert state.plan_id is not None
    timed = [(run, after.seconds(run.pattern, run.sheets)) for run in front]
    added = jobs.add(tx, state.name, state.plan_id, timed)
    advance(tx, state, rest, after.start)
    return added


def advance(tx: Transaction, state: SawState, rest: Sequence[Run], free_at: datetime) -> None:
    """Only `rest` of the current plan is still to be released, behind jobs that end at `free_at`."""
    assert state.plan_id is not None
    own = planned_runs.c.saw == state.name
    position = stored_plans.record(tx, state.plan_id).runs - len(rest)
    tx.execute(delete(planned_runs).where(own, planned_runs.c.position < position))
    if rest:
        left = {"sheets": rest[0].sheets, "starts_at": min(free_at, rest[0].end)}
        tx.execute(update(planned_runs).where(own, planned_runs.c.position == position).values(left))
    # The rest of this plan still holds, but one that is being made from before the release does not.
    revision = state.revision + 1
    saws.amend(tx, state.name, revision=revision, planned_revision=revision, free_at=free_at)

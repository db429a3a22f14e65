"""What goes into the cut sheets, labels and saw file of a job, a stored plan or a saw's current plan."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

from sawplan.cutting import DESCRIPTION, Plan
from sawplan.formats.export import Export
from sawplan.formats.ptx import job_name
from sawplan.store import Transaction
from sawplan.store.floor import jobs, pallets, queues, saws
from sawplan.store.orders import lines
from sawplan.store.plans import stored_plans
from sawplan.store.plans.schedule import Schedule

_WORDS = ("order", "number", "customer", *DESCRIPTION)
"""What may change about a line while its parts stay the same."""


def of_stored_plan(tx: Transaction, plan_id: int) -> Export:
    plan, inputs = stored_plans.load(tx, plan_id)
    short = frozenset(shortage.line for shortage in plan.short)
    standing = {station: line for line, station in inputs.stacks.items()}
    return Export(f"plan-{plan_id}", plan, inputs.saw, inputs.materials, plan.lines, (), short, standing)


def of_job(tx: Transaction, job_id: int) -> Export:
    """With the kerf, trims and sizes that it was planned for, and with its parts' names as they are now."""
    job = jobs.get(tx, job_id)
    _, inputs = stored_plans.load(tx, job.plan_id)
    states = lines.named(tx, job.run.pattern.yields)
    present = {old: states[new].line for old, new in jobs.present_names(tx, job.id).items()}
    described = tuple(
        replace(line, **{key: getattr(present[line.name], key) for key in _WORDS})
        for line in inputs.lines
        if line.name in present
    )
    plan = Plan(job.saw, "", job.run.start, (job.run,), described)
    standing: Mapping[int, str] = {}
    continuing = frozenset(name for name, state in states.items() if not state.closes(job.saw))
    if floor := None if job.finished_at else queues.read(tx, job.saw).before(job.id):
        standing, continuing = floor.pallets, continuing.intersection(floor.after(job.run).stacks)
    return Export(
        job_name(job.id), plan, inputs.saw, inputs.materials, described, (job.id,), continuing, standing
    )


def of_current_plan(tx: Transaction, current: Schedule, minutes: float | None = None) -> Export:
    """All that is still to cut, or the runs that begin within so many minutes of the first."""
    plan, materials = current.plan, tx.settings.materials_of(current.plan.saw)
    known = {line.name: line for line in plan.lines}
    for job in current.jobs:
        # A started job stays on the saw even if its material or its lines have been taken away.
        pattern = job.run.pattern
        if pattern.material not in materials or pattern.yields.keys() - known.keys():
            as_released = of_job(tx, job.id)
            materials = {**as_released.materials, **materials}
            known = {line.name: line for line in as_released.lines} | known
    runs = plan.runs
    if minutes is not None:
        runs = tuple(run for run in runs if run.start < runs[0].start + timedelta(minutes=minutes))
    later = [name for run in plan.runs[len(runs) :] for name in run.pattern.yields]
    return Export(
        name=f"plan-{current.record.id}",
        plan=replace(plan, runs=runs),
        saw=saws.rules(tx, saws.get(tx, plan.saw)),
        materials=materials,
        lines=tuple(known.values()),
        jobs=tuple(job.id for job in current.jobs[: len(runs)]),
        continuing=frozenset([*later, *(shortage.line for shortage in plan.short)]),
        standing={pallet.station: pallet.line for pallet in pallets.standing(tx, plan.saw)},
    )

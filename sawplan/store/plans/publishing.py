"""Making a plan current: read a starting point, and later store what was planned from it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from importlib.metadata import version

from sqlalchemy import delete, func, insert, select, update

from sawplan.cutting import Plan, Run
from sawplan.formats.plan_json import plan_to_json
from sawplan.planning.live.current_plan import Change, CurrentPlan, lines_of
from sawplan.planning.live.recipe import Recipe, Start
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import causes, events, forecasts, plan_spans, planned_runs
from sawplan.store.floor import jobs, saws
from sawplan.store.orders import lines
from sawplan.store.plans import policy_state, recipes, schedule, stored_plans, workload
from sawplan.store.plans.snapshot_json import snapshot_to_json
from sawplan.store.plans.workload import Workload
from sawplan.store.stock import levels

_VERSION = version("sawplan")
_CHANGES: dict[str, Change] = {
    "line_added": "arrival",
    "line_rushed": "rush",
    "clock_drifted": "drift",
    **dict.fromkeys(("line_held", "line_cancelled", "line_deleted", "line_closed"), "setback"),
    **dict.fromkeys(("job_failed", "job_corrected", "parts_damaged"), "setback"),
}


class StalePlan(Exception):
    """Something that the plan relied on has changed."""


@dataclass(frozen=True)
class StartingPoint:
    """What a worker plans from."""

    work: Workload
    runs: tuple[Run, ...]
    """What is not yet released of the current plan."""
    late_hours: int
    """The current plan's."""
    last_cause: int
    """Causes up to this id are in the snapshot. Only writers add them, so they commit in order."""

    @property
    def snapshot(self) -> Snapshot:
        return self.work.snapshot

    @property
    def for_planning(self) -> Start:
        search = self.work.search
        current = CurrentPlan(
            self.runs,
            replaceable=tuple(job.run for job in self.work.replaceable),
            late_hours=self.late_hours,
            repair_loss=search.repair_loss,
            greedy_owed=search.greedy_owed,
            unsearched=frozenset(search.unsearched),
            id=self.plan_id,
        )
        return Start(self.snapshot, current)

    @property
    def plan_id(self) -> int | None:
        return self.work.saw.plan_id

    @property
    def revision(self) -> int:
        return self.work.saw.revision


@dataclass(frozen=True)
class PackedPlan:
    """A plan and its inputs in their stored form, made ahead of time to keep the transaction short."""

    start: StartingPoint
    plan: Plan
    body: bytes
    inputs: bytes


@dataclass(frozen=True)
class Publication:
    plan_id: int
    events: tuple[int, ...]


def starting_point(tx: Transaction, saw: str, *, replacing: bool = False) -> StartingPoint:
    """Behind the saw's jobs; or, if `replacing`, behind those that are begun or next."""
    work = workload.read(tx, saw, replacing=replacing)
    last_cause = tx.execute(select(func.max(causes.c.id))).scalar() or 0
    late_hours = stored_plans.record(tx, work.saw.plan_id).late_hours if work.saw.plan_id else 0
    return StartingPoint(work, schedule.unreleased(tx, work.saw), late_hours, last_cause)


def is_current(tx: Transaction, start: StartingPoint) -> bool:
    """Lines that have arrived since do not count against it: they have asked for another plan."""
    state = saws.get(tx, start.work.saw.name)
    if (state.revision, state.plan_id) != (start.revision, start.plan_id):
        return False
    planned_over = [job.id for job in start.work.replaceable]
    return not planned_over or planned_over == [
        job.id for job in jobs.replaceable(jobs.outstanding(tx, state.name))
    ]


def waiting_changes(tx: Transaction, saw: str) -> set[Change]:
    """What the events that the saw's next plan will answer mean to the live policy."""
    waiting = select().join_from(causes, events).where(causes.c.plan_id.is_(None), causes.c.saw == saw)
    kinds = set(tx.execute(waiting.add_columns(events.c.kind)).scalars())
    changes = {_CHANGES.get(kind, "other") for kind in kinds - {"job_done"}}
    for report in tx.execute(
        waiting.add_columns(events.c.detail).where(events.c.kind == "job_done")
    ).scalars():
        whole = report["sheets"] == report["planned"] and not any(report["damaged"].values())
        changes.add("progress" if whole else "setback")
    return changes


def pack(start: StartingPoint, plan: Plan, recipe: Recipe | None = None) -> PackedPlan:
    """A `recipe` ends at `start`."""
    body = stored_plans.pack(plan_to_json(plan))
    stored_plans.remember(body, plan.runs)
    inputs = recipes.to_inputs(recipe) if recipe else snapshot_to_json(start.snapshot)
    return PackedPlan(start, plan, body, stored_plans.pack(inputs))


def publish(tx: Transaction, packed: PackedPlan, *, seed: int = 0, seconds: float = 0) -> Publication:
    """Store the plan as the saw's current one. `seconds` is how long it took to make."""
    start, plan = packed.start, packed.plan
    if not is_current(tx, start):
        raise StalePlan
    answered = (causes.c.plan_id.is_(None), causes.c.saw == plan.saw, causes.c.id <= start.last_cause)
    waiting = select(events.c.id, events.c.kind, events.c.at).join_from(causes, events).where(*answered)
    reasons = tx.execute(waiting.order_by(causes.c.id)).all()
    row = asdict(plan.summary) | {
        "saw": plan.saw,
        "previous_id": start.plan_id,
        "created_at": tx.now,
        "cause": reasons[0].kind if reasons else "improved" if plan.method == "best" else "replanned",
        "events": len(reasons),
        "latency_seconds": (tx.now - min(r.at for r in reasons)).total_seconds() if reasons else None,
        "planning_seconds": seconds,
        "method": plan.method,
        "seed": seed,
        "version": _VERSION,
        "settings_id": tx.settings_id,
        "start": plan.start,
        "lines": len(plan.lines),
        "cost_bound": plan.cost_bound,
        "body": packed.body,
        "inputs": packed.inputs,
    }
    plan_id: int = tx.execute(insert(tables.plans).returning(tables.plans.c.id), row).scalar_one()
    tx.execute(update(causes).where(*answered).values(plan_id=plan_id))
    saws.amend(tx, plan.saw, plan_id=plan_id, planned_revision=start.revision, free_at=start.snapshot.start)
    new = start.for_planning.current.lacks(lines_of(plan.runs))
    unsearched = new.union(policy_state.get(tx, plan.saw).unsearched)
    policy_state.amend(tx, plan.saw, unsearched=[ln.name for ln in start.work.lines if ln.name in unsearched])
    _extend_spans(tx, plan, plan_id, start.plan_id)
    _lay_out(tx, plan, replace(schedule.ahead(start.work, plan.runs), short=plan.short))
    levels.note_lacking(tx, plan.saw, plan.lacking)
    lines.let_give_way(tx, plan.saw, start.work.displaced | {shortage.line for shortage in plan.short})
    return Publication(plan_id, tuple(r.id for r in reasons))


def end_search(tx: Transaction, start: StartingPoint, duals: Mapping[str, float]) -> None:
    """The search has come to an end for the lines that it started with."""
    saw, seen = start.work.saw.name, {line.name for line in start.work.lines}
    unsearched = [name for name in policy_state.get(tx, saw).unsearched if name not in seen]
    policy_state.amend(tx, saw, duals, unsearched=unsearched)


def _extend_spans(tx: Transaction, plan: Plan, plan_id: int, previous_id: int | None) -> None:
    unbroken = (plan_spans.c.last_plan_id.is_(None), plan_spans.c.saw == plan.saw)
    before = set(tx.execute(select(plan_spans.c.line).where(*unbroken)).scalars())
    now = {line.name for line in plan.lines}
    for gone in lines.batches(list(before - now)):
        tx.execute(
            update(plan_spans).where(*unbroken, plan_spans.c.line.in_(gone)).values(last_plan_id=previous_id)
        )
    if new := [{"line": name, "first_plan_id": plan_id, "saw": plan.saw} for name in now - before]:
        tx.execute(insert(plan_spans), new)


def _lay_out(tx: Transaction, plan: Plan, with_jobs: Plan) -> None:
    """Write the plan out as rows, for release and for the SQL views."""
    runs = [jobs.report_columns(run) | {"position": position} for position, run in enumerate(plan.runs)]
    # A rush is planned for a time of its own, but a line is late only by the customer's.
    ordered = {state.name: replace(state, rush_due=None).line for state in lines.rushed(tx, plan.saw)}
    promised = replace(with_jobs, lines=tuple(ordered.get(line.name, line) for line in with_jobs.lines))
    short = {s.line: {"missing": s.missing, "shortage": s.reason} for s in plan.short}
    ends = [
        {"line": o.line, "finish": o.finish, "late_hours": o.late_hours}
        | short.get(o.line, {"missing": 0, "shortage": None})
        for o in promised.outcomes
    ]
    for table, rows in ((planned_runs, runs), (forecasts, ends)):
        tx.execute(delete(table).filter_by(saw=plan.saw))
        if rows:
            tx.execute(insert(table), [row | {"saw": plan.saw} for row in rows])

"""One replan, from the events that ask for it to the stored plan and its first jobs.

Planning is done outside any transaction, so the floor may move on meanwhile. A plan is stored only if
the point that it started from is still current; otherwise it is repaired and offered again.
"""

import time
from collections.abc import Callable
from itertools import count

import structlog

from sawplan import planning
from sawplan.application import leases, release
from sawplan.application.heartbeat import heartbeat
from sawplan.cutting import Plan
from sawplan.planning.live import policy, replay
from sawplan.planning.live.current_plan import Change
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS
from sawplan.planning.live.recipe import Recipe
from sawplan.store import Database, Transaction
from sawplan.store.floor import saws
from sawplan.store.plans import publishing, tasks
from sawplan.store.plans.publishing import PackedPlan, Publication, StartingPoint
from sawplan.store.plans.tasks import Lease

log = structlog.get_logger()

_BUSY_REVISIONS = 3
_SMALL_REPAIR_LINES = DEFAULT_LIVE_PARAMS.small_repair_lines
_LAST_ATTEMPT = 5
_KEEP_SESSION_SECONDS = 2.0
_ROUTINE = {"line_added", "job_done", "clock_drifted"}
_SETBACKS = {
    *("line_held", "line_cancelled", "line_deleted", "line_closed"),
    *("job_done", "job_failed", "job_corrected", "parts_damaged"),
}


class UnsoundPlan(Exception):
    """The checker found faults, so a planner has a bug."""


def replan(database: Database, saw: str, worker: str) -> None:
    """Answer the saw's waiting events with a new plan."""
    with database.write() as tx:
        lease = tasks.take(tx, saw, "replan", worker)
        if lease is None:
            return
        start, pace = publishing.starting_point(tx, saw), tx.settings.pace
        change = _change(publishing.waiting_kinds(tx, saw))

    with leases.holding(database, lease):
        began = time.monotonic()
        more_to_do = leases.watch(database, tasks.any_replan_waits)
        first, stopwatch = start.for_planning, planning.Stopwatch()
        result = policy.replan(first.snapshot, first.current, pace, change, more_to_do, stopwatch)
        recipe = Recipe("replan", (first,), pace, change, work=stopwatch.record if result.searched else "")

        def follow_up(tx: Transaction, published: Publication | None) -> list[int]:
            saws.amend(tx, saw, repair_loss=result.repair_loss)
            # A saw that merely stands still is replanned all night, with nothing new to search for.
            only_later = published and published.kinds == {"clock_drifted"}
            if result.plan.runs and pace.improve_seconds and not only_later:
                tasks.ask(tx, saw, "improve")
            return release.top_up(tx, saw)

        commit(database, lease, start, recipe, result.plan, began, follow_up)


def commit(
    database: Database,
    lease: Lease,
    start: StartingPoint,
    recipe: Recipe,
    plan: Plan | None,
    began: float,
    follow_up: Callable[[Transaction, Publication | None], list[int]],
) -> None:
    """Store the plan, if there is one, end the task and release jobs by `follow_up`, in one transaction.

    If the floor has moved on, the plan is fitted to it, each time from where the last attempt left it.
    """
    for attempt in count(1):
        packed = check(start, plan, recipe) if plan else None
        with database.write() as tx:
            tasks.renew(tx, lease)
            if overtaken := packed is not None and not publishing.is_current(tx, start):
                before = start
                start = publishing.starting_point(tx, lease.saw, replacing=lease.kind == "improve")
                recipe = recipe.then(start.for_planning)
                if _repair_under_lock(before, start, attempt, lease.kind):
                    # PostgreSQL ends a session that is silent for long in a transaction.
                    with heartbeat(lambda: tasks.renew(tx, lease), _KEEP_SESSION_SECONDS):
                        plan = plan and replay.refit(plan, recipe)
                        packed, overtaken = check(start, plan, recipe) if plan else None, False
            if not overtaken:
                seconds, published = time.monotonic() - began, None
                if packed:
                    published = publishing.publish(tx, packed, seed=recipe.seed, seconds=seconds)
                    release.replace_jobs(tx, start.work.replaceable, packed.plan)
                tasks.finish(tx, lease)
                jobs = follow_up(tx, published)
                break
        plan = plan and replay.refit(plan, recipe)

    if plan and published:
        log.info(
            "plan_published",
            plan=published.plan_id,
            events=list(published.events[:20]),
            jobs=jobs,
            method=plan.method,
            sheets=plan.summary.sheets,
            late_lines=plan.summary.late_lines,
            seconds=round(seconds, 3),
            commits=attempt,
        )
    else:
        log.info("plan_kept", jobs=jobs, seconds=round(seconds, 3))


def check(start: StartingPoint, plan: Plan, recipe: Recipe | None = None) -> PackedPlan:
    """The only way to a plan that can be published."""
    if faults := planning.verify(plan, start.snapshot):
        raise UnsoundPlan("; ".join(faults[:3]))
    return publishing.pack(start, plan, recipe)


def _change(kinds: set[str]) -> Change:
    if "line_added" in kinds:
        return "arrival" if kinds <= _ROUTINE else "other"
    return "setback" if kinds & _SETBACKS and "line_rushed" not in kinds else "other"


def _repair_under_lock(before: StartingPoint, now: StartingPoint, attempt: int, kind: tasks.Kind) -> bool:
    """Whether to repair while other writers wait, which is what stops a busy hour from starving the saw.

    A small repair is, once it has been overtaken or is likely to be. A large one would hold up the
    saw's claims, so it is only as a last resort. A search has fallen far behind, and catches up first.
    """
    if attempt == 1 and (kind == "improve" or now.revision - before.revision < _BUSY_REVISIONS):
        return False
    old, new = before.snapshot, now.snapshot
    same_plant = (old.saw, old.materials) == (new.saw, new.materials)
    small = same_plant and len(set(new.lines) - set(old.lines)) <= _SMALL_REPAIR_LINES
    return small or attempt >= _LAST_ATTEMPT

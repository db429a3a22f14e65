"""One replan, from the events that ask for it to the stored plan and its first jobs.

Planning is done outside any transaction, so the floor may move on meanwhile. A plan is stored only if
the point that it started from is still current; otherwise it is repaired and offered again.
"""

import time
from collections.abc import Callable

import structlog

from sawplan import planning
from sawplan.application import leases, release
from sawplan.cutting import Plan
from sawplan.store import Database, Transaction
from sawplan.store.plans import publishing, tasks
from sawplan.store.plans.publishing import PackedPlan, Publication, StartingPoint
from sawplan.store.plans.tasks import Lease

log = structlog.get_logger()

_ATTEMPTS = 2
_BUSY_REVISIONS = 3


class UnsoundPlan(Exception):
    """The checker found faults, so a planner has a bug."""


def replan(database: Database, saw: str, worker: str) -> None:
    """Publish the better of a new greedy plan and the current one repaired."""
    with database.write() as tx:
        lease = tasks.take(tx, saw, "replan", worker)
        if lease is None:
            return
        start = publishing.starting_point(tx, saw)

    with leases.holding(database, lease):
        began = time.monotonic()
        plan = planning.replan(start.snapshot, start.runs)

        def refit(newer: StartingPoint) -> Plan:
            # An improvement that was published meanwhile is not thrown away.
            rivals = [plan.runs] if newer.plan_id == start.plan_id else [plan.runs, newer.runs]
            return min((planning.repair(newer.snapshot, runs) for runs in rivals), key=lambda p: p.score)

        def ask_for_search(tx: Transaction, published: Publication | None) -> None:
            # A saw that merely stands still is replanned all night, with nothing new to search for.
            only_later = published and published.kinds == {"clock_drifted"}
            if plan.runs and tx.settings.planning.improve_seconds and not only_later:
                tasks.ask(tx, saw, "improve")

        commit(database, lease, start, plan, began, refit=refit, follow_up=ask_for_search)


def commit(
    database: Database,
    lease: Lease,
    start: StartingPoint,
    plan: Plan | None,
    began: float,
    *,
    refit: Callable[[StartingPoint], Plan | None],
    follow_up: Callable[[Transaction, Publication | None], None],
    seed: int = 0,
) -> None:
    """Store the plan, if there is one, release its first jobs and end the task, in one transaction.

    If the floor has moved on, `refit` repairs the plan or gives it up. The last repair is made while
    other writers wait, so that a busy hour cannot starve the saw. If changes are coming so fast that a
    first repair would be overtaken too, it is the only one.
    """
    for attempt in range(1, _ATTEMPTS + 1):
        packed = check(start, plan) if plan else None
        with database.write() as tx:
            tasks.renew(tx, lease)
            if overtaken := packed is not None and not publishing.is_current(tx, start):
                before, start = start, publishing.starting_point(tx, lease.saw)
                if attempt == _ATTEMPTS or start.revision - before.revision >= _BUSY_REVISIONS:
                    plan = refit(start)
                    packed, overtaken = check(start, plan) if plan else None, False
            if not overtaken:
                seconds = time.monotonic() - began
                published = publishing.publish(tx, packed, seed=seed, seconds=seconds) if packed else None
                jobs = release.top_up(tx, lease.saw) if published else []
                tasks.finish(tx, lease)
                follow_up(tx, published)
                break
        plan = refit(start)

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
        log.info("plan_kept", seconds=round(seconds, 3))


def check(start: StartingPoint, plan: Plan) -> PackedPlan:
    """The only way to a plan that can be published."""
    if faults := planning.verify(plan, start.snapshot):
        raise UnsoundPlan("; ".join(faults[:3]))
    return publishing.pack(start, plan)

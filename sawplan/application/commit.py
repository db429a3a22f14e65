"""Storing what a worker has planned.

Planning is done outside any transaction, so the floor may move on meanwhile. A plan is stored only if
the point that it started from is still current; otherwise it is repaired and offered again.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import structlog

from sawplan import planning
from sawplan.application import release
from sawplan.application.heartbeat import heartbeat
from sawplan.cutting import Plan
from sawplan.planning.live import replay
from sawplan.planning.live.parameters import DEFAULT_LIVE_PARAMS
from sawplan.planning.live.recipe import Recipe
from sawplan.store import Database, Transaction
from sawplan.store.plans import publishing, tasks
from sawplan.store.plans.publishing import PackedPlan, StartingPoint
from sawplan.store.plans.tasks import Lease

log = structlog.get_logger()

_BUSY_REVISIONS = 3
_SMALL_REPAIR_LINES = DEFAULT_LIVE_PARAMS.small_repair_lines
_LAST_ATTEMPT = 5
_KEEP_SESSION_SECONDS = 2.0


class UnsoundPlan(Exception):
    """The checker found faults, so a planner has a bug."""


@dataclass(frozen=True)
class Offer:
    """A checked plan and how it was made. With nothing `packed`, the current plan stays."""

    recipe: Recipe
    packed: PackedPlan | None

    @classmethod
    def of(cls, start: StartingPoint, plan: Plan | None, recipe: Recipe) -> "Offer":
        return cls(recipe, check(start, plan, recipe) if plan else None)

    def fitted_to(self, start: StartingPoint) -> "Offer":
        recipe = self.recipe.then(start.for_planning)
        return Offer.of(start, replay.refit(self.packed.plan, recipe) if self.packed else None, recipe)


def commit(
    database: Database,
    lease: Lease,
    offer: Offer,
    began: float,
    follow_up: Callable[[Transaction], list[int]],
) -> None:
    """Store the plan, if there is one, end the task and release jobs by `follow_up`, in one transaction."""
    for attempt in count(1):
        with database.write() as tx:
            tasks.renew(tx, lease)
            if offer.packed is None or publishing.is_current(tx, offer.packed.start):
                outcome = _store(tx, lease, offer, began, follow_up)
                break
            start = publishing.starting_point(tx, lease.saw, replacing=lease.kind == "improve")
            if _repair_under_lock(offer.packed.start, start, attempt, lease.kind):
                # PostgreSQL ends a session that is silent for long in a transaction.
                with heartbeat(lambda: tasks.renew(tx, lease), _KEEP_SESSION_SECONDS):
                    offer = offer.fitted_to(start)
                outcome = _store(tx, lease, offer, began, follow_up)
                break
        offer = offer.fitted_to(start)
    if offer.packed:
        log.info("plan_published", **outcome, commits=attempt)
    else:
        log.info("plan_kept", **outcome)


def check(start: StartingPoint, plan: Plan, recipe: Recipe | None = None) -> PackedPlan:
    """The only way to a plan that can be published."""
    if faults := planning.verify(plan, start.snapshot):
        raise UnsoundPlan("; ".join(faults[:3]))
    return publishing.pack(start, plan, recipe)


def _store(
    tx: Transaction, lease: Lease, offer: Offer, began: float, follow_up: Callable[[Transaction], list[int]]
) -> dict[str, object]:
    """Returns what the log should say of it."""
    seconds, outcome = time.monotonic() - began, {}
    if packed := offer.packed:
        published = publishing.publish(tx, packed, seed=offer.recipe.seed, seconds=seconds)
        release.replace_jobs(tx, packed.start.work.replaceable, packed.plan)
        outcome = {
            "plan": published.plan_id,
            "events": list(published.events[:20]),
            "method": packed.plan.method,
            "sheets": packed.plan.summary.sheets,
            "late_lines": packed.plan.summary.late_lines,
        }
    tasks.finish(tx, lease)
    return outcome | {"jobs": follow_up(tx), "seconds": round(seconds, 3)}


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

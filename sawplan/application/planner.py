"""The two tasks. Each takes a lease, plans outside any transaction, and commits if its basis still holds."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import structlog

from sawplan import planning
from sawplan.application.heartbeat import heartbeat
from sawplan.cutting import Plan
from sawplan.store import Database, DatabaseUnavailable, Transaction
from sawplan.store.history import events
from sawplan.store.plans import publishing, tasks
from sawplan.store.plans.publishing import Basis, Draft, Published
from sawplan.store.plans.tasks import Kind, Lease, LeaseLost

log = structlog.get_logger()

_COMMITS = 2
_BUSY_REVISIONS = 3
_WORTH_ANOTHER_ROUND = 0.001

_Mend = Callable[[Basis], Plan | None]
"""Fits a plan to a newer basis, or gives it up."""
_Conclude = Callable[[Transaction, Published | None], None]


class Planner:
    def __init__(self, database: Database, name: str) -> None:
        self._database = database
        self._name = name

    def replan(self, saw: str) -> None:
        """Publish the better of a new greedy plan and the current one repaired."""
        if (taken := self._take(saw, "replan")) is None:
            return
        lease, basis = taken
        with self._holding(lease):
            began = time.monotonic()
            plan = planning.replan(basis.snapshot, basis.runs)

            def mend(fresh: Basis) -> Plan:
                # An improvement that was published meanwhile is not thrown away.
                rivals = [plan.runs] if fresh.plan_id == basis.plan_id else [plan.runs, fresh.runs]
                return min((planning.repair(fresh.snapshot, runs) for runs in rivals), key=lambda p: p.score)

            def conclude(tx: Transaction, published: Published | None) -> None:
                # A saw that merely stands still is replanned all night, with nothing new to search for.
                only_later = published and published.kinds == {"clock_drifted"}
                if plan.runs and tx.settings.planning.improve_seconds and not only_later:
                    tasks.ask(tx, saw, "improve")

            self._commit(lease, basis, plan, mend, conclude, began)

    def improve(self, saw: str, interrupted: Callable[[], bool] = lambda: False) -> None:
        """Search on from the current plan, and publish only what beats it."""
        if interrupted() or (taken := self._take(saw, "improve")) is None:
            return
        lease, basis = taken
        with self._holding(lease):
            began = time.monotonic()
            with self._database.read() as tx:
                seconds = tx.settings.planning.improve_seconds
            current = planning.repair(basis.snapshot, basis.runs)
            best = planning.improve(
                basis.snapshot, basis.runs, time_limit=seconds, seed=lease.round, should_stop=interrupted
            )
            gained, cut_short = best.score < current.score, interrupted()

            def mend(fresh: Basis) -> Plan | None:
                mended = replace(planning.repair(fresh.snapshot, best.runs), method=best.method)
                return mended if mended.score < planning.repair(fresh.snapshot, fresh.runs).score else None

            def conclude(tx: Transaction, published: Published | None) -> None:
                publishing.keep_prices(tx, saw, best.prices)
                if cut_short or (published and _promising(current, best)):
                    tasks.ask(tx, saw, "improve")

            self._commit(lease, basis, best if gained else None, mend, conclude, began, seed=lease.round)

    def _take(self, saw: str, kind: Kind) -> tuple[Lease, Basis] | None:
        with self._database.write() as tx:
            lease = tasks.take(tx, saw, kind, self._name)
            return (lease, publishing.read_basis(tx, saw)) if lease else None

    def _commit(
        self,
        lease: Lease,
        basis: Basis,
        plan: Plan | None,
        mend: _Mend,
        conclude: _Conclude,
        began: float,
        seed: int = 0,
    ) -> None:
        """Publish the plan, mending it each time that the floor has moved on.

        The last mending is done while other writers wait, so that a busy hour cannot starve the saw. If
        changes are coming so fast that a first would be overtaken too, it is the only one.
        """
        for attempt in range(1, _COMMITS + 1):
            draft = _draft(basis, plan)
            with self._database.write() as tx:
                tasks.renew(tx, lease)
                if overtaken := draft is not None and not publishing.holds(tx, basis):
                    before, basis = basis, publishing.read_basis(tx, lease.saw)
                    if attempt == _COMMITS or basis.revision - before.revision >= _BUSY_REVISIONS:
                        draft, overtaken = _draft(basis, mend(basis)), False
                if not overtaken:
                    seconds = time.monotonic() - began
                    published = publishing.publish(tx, draft, seed=seed, seconds=seconds) if draft else None
                    tasks.finish(tx, lease)
                    conclude(tx, published)
                    break
            plan = mend(basis)
        if draft and published:
            log.info(
                "plan_published",
                plan=published.plan_id,
                events=list(published.events[:20]),
                jobs=list(published.jobs),
                method=draft.plan.method,
                sheets=draft.plan.summary.sheets,
                late_lines=draft.plan.summary.late_lines,
                seconds=round(seconds, 3),
                commits=attempt,
            )
        else:
            log.info("plan_kept", seconds=round(seconds, 3))

    @contextmanager
    def _holding(self, lease: Lease) -> Iterator[None]:
        """Keep the lease alive. Whatever goes wrong, the last good plan stays and the failure is recorded."""

        def renew() -> None:
            with suppress(DatabaseUnavailable, LeaseLost), self._database.plain_write() as tx:
                tasks.renew(tx, lease)

        log.info("planning_started", round=lease.round)
        try:
            with heartbeat(renew, lease.seconds / 3):
                yield
        except LeaseLost:
            log.warning("lease_lost")
        except DatabaseUnavailable:
            raise
        except Exception as error:
            foreseen = isinstance(error, planning.PlanningError)
            message = str(error) if foreseen else f"{type(error).__name__}: {error}"[:500]
            log.error("planning_failed", error=message, exc_info=not foreseen)
            with suppress(LeaseLost), self._database.plain_write() as tx:
                if tasks.fail(tx, lease, message):
                    detail = {"task": lease.kind, "error": message}
                    events.record(tx, "planning_failed", events.SYSTEM, saw=lease.saw, detail=detail)


def _draft(basis: Basis, plan: Plan | None) -> Draft | None:
    return publishing.draft(basis, plan) if plan else None


def _promising(before: Plan, after: Plan) -> bool:
    """Whether a round gained enough, and left enough to gain, to be followed by another."""
    if after.score.late_hours < before.score.late_hours:
        return True
    gain = 1 - after.score.cost / (before.score.cost or 1)
    gap = 1 if after.gap_percent is None else after.gap_percent / 100
    return min(gain, gap) > _WORTH_ANOTHER_ROUND

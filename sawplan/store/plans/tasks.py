"""The planning that each saw is owed, and the leases under which workers do it.

A Celery message only wakes a worker. Whether there is work, and whose it is, is settled here, so a
message may be lost or repeated at no cost.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Literal, get_args

from sqlalchemy import insert, select, update

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import tasks

Kind = Literal["replan", "improve"]
KINDS: tuple[Kind, ...] = get_args(Kind)

_LONGEST_RETRY_SECONDS = 60


class LeaseLost(Exception):
    """Another worker has taken the task over."""


@dataclass(frozen=True)
class Task:
    saw: str
    kind: Kind
    wanted: bool
    round: int
    """Counts the leases, and so tells the present holder from any earlier one."""
    worker: str | None
    lease_until: datetime | None
    failures: int
    error: str | None
    """Why the last attempt failed, until one succeeds."""
    retry_at: datetime | None

    @property
    def pending(self) -> bool:
        return self.wanted or self.lease_until is not None

    def claimable(self, now: datetime) -> bool:
        if self.lease_until is not None:
            # A task that keeps killing its worker must not take them all down, one after another.
            return self.lease_until + (_pause(self.failures) if self.failures > 1 else timedelta()) <= now
        return self.wanted and (self.retry_at is None or self.retry_at <= now)


@dataclass(frozen=True)
class Lease:
    saw: str
    kind: Kind
    round: int
    seconds: float


def create(tx: Transaction, saw: str) -> None:
    idle = {"saw": saw, "wanted": False, "round": 0, "failures": 0}
    tx.execute(insert(tasks), [idle | {"kind": kind} for kind in KINDS])


def every(tx: Transaction) -> list[Task]:
    """The tasks of the saws that the settings have."""
    rows = tx.execute(select(tasks).order_by(tasks.c.saw, tasks.c.kind.desc()))
    return [_without_stale_times(tx, Task(**row._asdict())) for row in rows if row.saw in tx.settings.saws]


def get(tx: Transaction, saw: str, kind: Kind) -> Task | None:
    return next((task for task in every(tx) if (task.saw, task.kind) == (saw, kind)), None)


def pending(tx: Transaction, saw: str, kind: Kind) -> bool:
    task = get(tx, saw, kind)
    return task is not None and task.pending


def any_replan_waits(tx: Transaction) -> bool:
    return any(task.kind == "replan" and task.wanted and task.retry_at is None for task in every(tx))


def ask(tx: Transaction, saw: str, kind: Kind) -> None:
    """However often it is asked for before a worker takes it, the task runs once."""
    tx.execute(update(tasks).filter_by(saw=saw, kind=kind).values(wanted=True, retry_at=None))


def take(tx: Transaction, saw: str, kind: Kind, worker: str) -> Lease | None:
    task = get(tx, saw, kind)
    if task is None or not task.claimable(tx.now):
        return None
    lease = Lease(saw, kind, task.round + 1, tx.settings.daemon.lease_seconds)
    taken = update(tasks).filter_by(saw=saw, kind=kind).values(wanted=False, round=lease.round, worker=worker)
    if task.lease_until is not None:
        taken = taken.values(failures=task.failures + 1, error=f"worker {task.worker} stopped answering")
    tx.execute(taken.values(lease_until=tx.now + timedelta(seconds=lease.seconds)))
    return lease


def renew(tx: Transaction, lease: Lease) -> None:
    _amend(tx, lease, lease_until=tx.now + timedelta(seconds=lease.seconds))


def finish(tx: Transaction, lease: Lease) -> None:
    _amend(tx, lease, worker=None, lease_until=None, failures=0, error=None, retry_at=None)


def fail(tx: Transaction, lease: Lease, error: str) -> bool:
    """Give the task back, to be tried after a growing pause. Says whether the error is a new one."""
    before = tx.execute(select(tasks).filter_by(saw=lease.saw, kind=lease.kind)).one()
    _amend(
        tx,
        lease,
        # A replan is owed until it succeeds; an improvement can wait for the next plan.
        wanted=before.wanted or lease.kind == "replan",
        worker=None,
        lease_until=None,
        failures=before.failures + 1,
        error=error,
        retry_at=None if before.wanted else tx.now + _pause(before.failures),
    )
    return bool(error != before.error)


def _without_stale_times(tx: Transaction, task: Task) -> Task:
    """A wait that is longer than any that is ever set began before the clock was set back. It is over."""
    long_ago = tx.now - timedelta(seconds=_LONGEST_RETRY_SECONDS)
    if task.lease_until and tx.is_beyond(task.lease_until, tx.settings.daemon.lease_seconds):
        task = replace(task, lease_until=long_ago)
    if task.retry_at and tx.is_beyond(task.retry_at, _pause(task.failures).total_seconds()):
        task = replace(task, retry_at=long_ago)
    return task


def _pause(failures: int) -> timedelta:
    return timedelta(seconds=min(2**failures, _LONGEST_RETRY_SECONDS))


def _amend(tx: Transaction, lease: Lease, **values: Any) -> None:
    held = update(tasks).filter_by(saw=lease.saw, kind=lease.kind, round=lease.round)
    if not tx.execute(held.where(tasks.c.lease_until.is_not(None)).values(values)).rowcount:
        raise LeaseLost

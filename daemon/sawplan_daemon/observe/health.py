"""Which parts of the system are up, and what needs a person."""

from collections.abc import Iterator
from dataclasses import dataclass

from redis import Redis, RedisError

from sawplan.store import Database, DatabaseUnavailable, settings_history
from sawplan.store.access import leadership
from sawplan.store.database import feeds
from sawplan.store.floor import jobs, recovery, saws
from sawplan.store.orders import lines
from sawplan.store.plans import tasks
from sawplan_workers import presence

_MOST_FLAGS = 10


@dataclass(frozen=True)
class Check:
    part: str
    ok: bool
    detail: str
    """Fit for anyone to read, since `/readyz` asks for no token."""


@dataclass(frozen=True)
class Health:
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    """Troubles that leave the system running. They may name lines, so they are for those signed in."""

    @property
    def ready(self) -> bool:
        return all(check.ok for check in self.checks)


def examine(database: Database, redis: Redis) -> Health:
    warnings: list[str] = []
    checks = (*_in_sql(database, warnings), *_in_redis(redis, warnings))
    return Health(checks, tuple(warnings))


def _in_sql(database: Database, warnings: list[str]) -> Iterator[Check]:
    try:
        with database.read() as tx:
            leading = leadership.leader(tx) is not None and tx.settings_id is not None
            if restore := recovery.unconfirmed(tx):
                taken = restore.backup_at.astimezone(tx.settings.zone)
                warnings.append(
                    f"The database was restored from a backup of {taken:%F %R}. "
                    "No job is released until a person confirms what was cut since; see `sawplan recovery`."
                )
            warnings += [
                f"The last {t.kind} of saw {t.saw} failed: {t.error}" for t in tasks.every(tx) if t.error
            ]
            unfit = feeds.faults(tx)
            warnings += _flags(lines.flagged(tx))
            warnings += [f"Saw {state.name} is down." for state in saws.every(tx) if state.down]
            warnings += [
                f"Job {job.id} on saw {job.saw} is overdue; see whether it was cut, and report it."
                for job in jobs.outstanding(tx)
                if job.overdue_at
            ]
            warnings += [*tx.settings.warnings(), *filter(None, [settings_history.file_warning(tx)])]
    except DatabaseUnavailable:
        yield Check("database", False, "does not answer")
        yield Check("daemon", False, "cannot work without the database")
    else:
        yield Check("database", True, "answers")
        yield Check("daemon", leading, "is running the loop" if leading else "none is running the loop")
        yield from (Check(table, False, fault) for table, fault in unfit.items())


def _flags(flagged: list[lines.LineState]) -> list[str]:
    told = [
        f"Line {state.name} needs a person: {state.reason or state.flag}" for state in flagged[:_MOST_FLAGS]
    ]
    if more := len(flagged) - len(told):
        told.append(f"So do {more} more; `sawplan orders list --flagged` has them all.")
    return told


def _in_redis(redis: Redis, warnings: list[str]) -> Iterator[Check]:
    try:
        replanners, improvers = (presence.count(redis, kind) for kind in ("replan", "improve"))
    except RedisError:
        yield Check("redis", False, "does not answer, or takes no writes")
        yield Check("workers", False, "cannot be reached without Redis")
    else:
        yield Check("redis", True, "answers")
        ready = f"{replanners} for replan, {improvers} for improve"
        yield Check(
            "workers", replanners > 0, ready if replanners else "none is ready; the first start compiles"
        )
        if replanners and not improvers:
            warnings.append("No worker takes `improve`, so plans stay as the greedy made them.")

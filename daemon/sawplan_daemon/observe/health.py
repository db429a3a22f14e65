"""Which parts of the system are up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from redis import Redis, RedisError

from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.access import leadership
from sawplan.store.database import feeds
from sawplan_workers import presence


@dataclass(frozen=True)
class Check:
    part: str
    ok: bool
    detail: str
    """Fit for anyone to read, since `/readyz` asks for no token."""


@dataclass(frozen=True)
class Readiness:
    ready: bool
    checks: Sequence[Check]


def examine(database: Database, redis: Redis) -> Readiness:
    checks = (*_in_sql(database), *_in_redis(redis))
    return Readiness(all(check.ok for check in checks), checks)


def _in_sql(database: Database) -> Iterator[Check]:
    try:
        with database.read() as tx:
            leading = leadership.leader(tx) is not None and tx.settings_id is not None
            unfit = feeds.faults(tx)
    except DatabaseUnavailable:
        yield Check("database", False, "does not answer")
        yield Check("daemon", False, "cannot work without the database")
    else:
        yield Check("database", True, "answers")
        yield Check("daemon", leading, "is running the loop" if leading else "none is running the loop")
        yield from (Check(table, False, fault) for table, fault in unfit.items())


def _in_redis(redis: Redis) -> Iterator[Check]:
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

"""Whether an open page has anything new to show, cheap enough to ask several times a second."""

import hashlib
import math
import time
from threading import Lock

from redis import Redis
from sqlalchemy import exists, func, select

from sawplan.store import Database, Transaction
from sawplan.store.database.tables import events, jobs, plans
from sawplan.store.plans import tasks
from sawplan_daemon.observe import health

_HEALTH_SECONDS = 2
_CLOCK_SECONDS = 10
"""Expected times follow the clock, so a page is redrawn this often even if nothing happens."""

_NEWEST = select(
    *(select(func.max(table.c.id)).scalar_subquery() for table in (events, plans, jobs)),
    exists().where(events.c.handled_at.is_(None)),
)


class HealthCache:
    """The health checks, run at most every few seconds however many pages ask."""

    def __init__(self, database: Database, redis: Redis) -> None:
        self._database, self._redis = database, redis
        self._examining = Lock()
        self._examined_at = -math.inf
        self._down: tuple[str, ...] = ()

    def parts_down(self) -> tuple[str, ...]:
        """As lately seen. A server that hangs holds up one request, and the rest take the last answer."""
        if time.monotonic() > self._examined_at + _HEALTH_SECONDS and self._examining.acquire(blocking=False):
            try:
                checks = health.examine(self._database, self._redis).checks
                self._down = tuple(check.part for check in checks if not check.ok)
                self._examined_at = time.monotonic()
            finally:
                self._examining.release()
        return self._down


def entity_tag(tx: Transaction, *shown: object) -> str:
    """An entity tag that changes with the plant, and with whatever else the page shows."""
    planning = [(task.pending, task.error) for task in tasks.every(tx) if task.kind == "replan"]
    state = (tuple(tx.execute(_NEWEST).one()), planning, tx.now.timestamp() // _CLOCK_SECONDS, shown)
    return f'"{hashlib.sha256(repr(state).encode()).hexdigest()[:20]}"'

"""Whether an open page has anything new to show, cheap enough to ask several times a second."""

import hashlib
import math
import time
from threading import Lock

from fastapi import Request
from redis import Redis
from sqlalchemy import exists, func, select

from sawplan.store import Database, Transaction
from sawplan.store.database.tables import events, jobs, plans, sessions
from sawplan.store.plans import tasks
from sawplan_daemon.api import access
from sawplan_daemon.board.language import language_of
from sawplan_daemon.observe import health

_HEALTH_SECONDS = 2
_CLOCK_SECONDS = 10
"""Expected times follow the clock, so a page is redrawn this often even if nothing happens."""

_NEWEST = select(
    *(select(func.max(table.c.id)).scalar_subquery() for table in (events, plans, jobs)),
    exists().where(events.c.handled_at.is_(None)),
    select(func.count()).select_from(sessions).scalar_subquery(),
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


def plant_state(tx: Transaction, parts_down: tuple[str, ...]) -> str:
    """Text that changes whenever any page might. Revoking a token and signing out change it too."""
    planning = [(task.pending, task.error) for task in tasks.every(tx) if task.kind == "replan"]
    return repr(
        (tuple(tx.execute(_NEWEST).one()), planning, tx.now.timestamp() // _CLOCK_SECONDS, parts_down)
    )


def entity_tag(state: str, request: Request) -> str:
    """It needs no database. A caller who matches it learns only that nothing has changed."""
    reader = (request.headers.get("authorization"), request.cookies.get(access.COOKIE), language_of(request))
    return f'"{hashlib.sha256(repr((state, reader)).encode()).hexdigest()[:20]}"'

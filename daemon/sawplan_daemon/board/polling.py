"""Serving many open boards for little more than the cost of one.

Each asks for its page again three times a second. They share one reading of the plant's state, and one
drawing of each page. What is left is done for one board at a time, and gives way to the saws.
"""

import asyncio
import math
import secrets
import time
from collections import deque
from collections.abc import AsyncIterator, Hashable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass

from fastapi.concurrency import run_in_threadpool

from sawplan.store import Database, DatabaseUnavailable
from sawplan_daemon.api.priority import Traffic
from sawplan_daemon.board.freshness import HealthCache, plant_state

_CROWD = 20
"""Polls in one second. Below this, each gets a reading of its own."""
_SHARED_SECONDS = 0.15
_PATIENCE_SECONDS = 4
"""After this the browser has given up."""
_MOST_DRAWINGS = 32

# What a shared page has in place of its reader's own. No order's text can hold them, as nobody sees them.
NAME, CSRF, ETAG = (secrets.token_hex(16) for _ in range(3))


@dataclass(frozen=True)
class DrawnPage:
    html: bytes
    headers: Mapping[str, str]
    state: str
    read_at: float


class Polls:
    def __init__(self, database: Database, health: HealthCache, traffic: Traffic) -> None:
        self._health = health
        self._database = database
        self._traffic = traffic
        self._arrivals = deque[float]()
        self._reading, self._drawing = asyncio.Lock(), asyncio.Lock()
        self._state: str | None = None
        self._read_at, self._writes_read = -math.inf, 0
        self._drawn: dict[Hashable, DrawnPage] = {}

    async def state(self, arrived: float) -> str:
        """The plant's, never from before a change that this daemon has answered."""
        self._arrivals.append(arrived)
        while self._arrivals[0] < arrived - 1:
            self._arrivals.popleft()
        crowded = len(self._arrivals) > _CROWD
        await self._traffic.clear()
        async with self._reading:
            recent = crowded and arrived - self._read_at < _SHARED_SECONDS
            if self._read_at < arrived and not (recent and self._writes_read == self._traffic.writes):
                self._read_at, self._writes_read = time.monotonic(), self._traffic.writes
                with self._traffic.background():
                    self._state = await run_in_threadpool(self._read)
            if self._state is None:
                raise DatabaseUnavailable
            return self._state

    @asynccontextmanager
    async def one_at_a_time(self, arrived: float) -> AsyncIterator[None]:
        async with self._drawing:
            await self._traffic.clear()
            if time.monotonic() - arrived > _PATIENCE_SECONDS:
                raise DatabaseUnavailable
            with self._traffic.background():
                yield

    def drawn(self, key: Hashable, state: str, arrived: float) -> DrawnPage | None:
        """One that shows this state, or else one that is no older than the request."""
        page = self._drawn.get(key)
        return page if page and (page.state == state or page.read_at >= arrived) else None

    def keep(self, key: Hashable, page: DrawnPage) -> None:
        self._drawn.pop(key, None)
        self._drawn[key] = page
        if len(self._drawn) > _MOST_DRAWINGS:
            del self._drawn[next(iter(self._drawn))]

    def _read(self) -> str | None:
        down = self._health.parts_down()
        try:
            with self._database.read() as tx:
                return plant_state(tx, down)
        except DatabaseUnavailable:
            return None

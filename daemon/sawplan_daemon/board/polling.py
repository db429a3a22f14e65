"""Serving many open boards for little more than the cost of one.

Each asks for its page again three times a second. They share one reading of the plant's state, and one
drawing of each page, which gives way to the saws. In a crowd, a poll with no news waits a while for some.
"""

import asyncio
import math
import secrets
import time
from collections import deque
from collections.abc import Awaitable, Callable, Hashable, Mapping
from dataclasses import dataclass

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from markupsafe import escape

from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.access import tokens
from sawplan.store.access.tokens import Directory, Identity
from sawplan_daemon.api import access
from sawplan_daemon.api.priority import Traffic
from sawplan_daemon.board.freshness import HealthCache, entity_tag, plant_state
from sawplan_daemon.board.language import language_of

_CROWD = 20
"""Polls in one second, with those that wait. Below this, each gets a reading of its own, at once."""
_SHARED_SECONDS = 0.3
_WAIT_SECONDS = 1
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

    def for_reader(self, request: Request, who: Identity) -> Response:
        html, tag = self.html, entity_tag(self.state, request)
        for blank, own in ((NAME, who.name), (CSRF, access.csrf_token(request)), (ETAG, tag)):
            html = html.replace(blank.encode(), escape(own).encode())
        return Response(html, headers={**self.headers, "content-length": str(len(html)), "etag": tag})


@dataclass(frozen=True)
class _PlantReading:
    state: str
    directory: Directory
    read_at: float


class Polls:
    def __init__(self, database: Database, health: HealthCache, traffic: Traffic) -> None:
        self._health = health
        self._database = database
        self._traffic = traffic
        self._arrivals, self._waiting = deque[float](), 0
        self._reading, self._drawing = asyncio.Lock(), asyncio.Lock()
        self._last: _PlantReading | None = None
        self._read_at, self._writes_read = -math.inf, 0
        self._drawn: dict[Hashable, DrawnPage] = {}

    async def answer(self, request: Request, draw: Callable[[Request], Awaitable[Response]]) -> Response:
        """To a request for a page that the browser has an earlier copy of."""
        arrived = time.monotonic()
        reading = await self._news(request, arrived)
        if _has(request, reading.state):
            return Response(status_code=304)
        if shared := self._shared(request, reading):
            return shared
        async with self._drawing:
            await self._traffic.clear()
            if shared := self._shared(request, reading):
                return shared
            if time.monotonic() - arrived > _PATIENCE_SECONDS:
                raise DatabaseUnavailable
            with self._traffic.background():
                return await draw(request)

    def keep(self, request: Request, who: Identity, page: DrawnPage) -> None:
        """Only a poll's page is kept, and those are drawn one at a time."""
        if "if-none-match" in request.headers:
            self._drawn.pop(key := _audience(request, who), None)
            self._drawn[key] = page
            if len(self._drawn) > _MOST_DRAWINGS:
                del self._drawn[next(iter(self._drawn))]

    def _shared(self, request: Request, reading: _PlantReading) -> Response | None:
        who = access.caller_in(reading.directory, request)
        page = self._drawn.get(_audience(request, who)) if who else None
        if not (who and page and (page.state == reading.state or page.read_at >= reading.read_at)):
            return None
        return Response(status_code=304) if _has(request, page.state) else page.for_reader(request, who)

    async def _news(self, request: Request, arrived: float) -> _PlantReading:
        self._arrivals.append(arrived)
        while self._arrivals[0] < arrived - 1:
            self._arrivals.popleft()
        if len(self._arrivals) + self._waiting <= _CROWD:
            return await self._reading_since(arrived)
        self._waiting += 1
        try:
            while True:
                reading = await self._reading_since(time.monotonic() - _SHARED_SECONDS)
                if not _has(request, reading.state) or time.monotonic() >= arrived + _WAIT_SECONDS:
                    return reading
                await asyncio.sleep(_SHARED_SECONDS)
        finally:
            self._waiting -= 1

    async def _reading_since(self, moment: float) -> _PlantReading:
        """Never one from before a change that this daemon has answered."""
        async with self._reading:
            if self._read_at < moment or self._writes_read != self._traffic.writes:
                self._read_at, self._writes_read = time.monotonic(), self._traffic.writes
                with self._traffic.background():
                    self._last = await run_in_threadpool(self._read)
            await self._traffic.clear()
            if self._last is None:
                raise DatabaseUnavailable
            return self._last

    def _read(self) -> _PlantReading | None:
        down, last = self._health.parts_down(), self._last
        try:
            with self._database.read() as tx:
                state = plant_state(tx, down)
                directory = last.directory if last and last.state == state else tokens.directory(tx)
        except DatabaseUnavailable:
            return None
        return _PlantReading(state, directory, self._read_at)


def _has(request: Request, state: str) -> bool:
    return request.headers["if-none-match"] == entity_tag(state, request)


def _audience(request: Request, who: Identity) -> Hashable:
    return request.scope["path"], request.scope["query_string"], who.role, language_of(request)

"""A saw's calls come first. Python runs one thread at a time, so work that can wait pauses for them."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sqlalchemy import Engine, event
from starlette.types import ASGIApp, Receive, Scope, Send

_LONGEST_PAUSE_SECONDS = 0.25
"""A call that takes longer is waiting for the database, and needs no processor."""
_LOOK_SECONDS = 0.005

_in_background: ContextVar["Traffic | None"] = ContextVar("in_background", default=None)


class Traffic:
    """What the API is being asked, as far as work in the background must know."""

    def __init__(self, engine: Engine) -> None:
        self.writes = 0
        """Counts the answers to requests that may have changed something."""
        self._urgent_since: dict[object, float] = {}
        event.listen(engine, "before_cursor_execute", lambda *_: give_way())

    @property
    def pressed(self) -> bool:
        return bool(self._urgent_since)

    @contextmanager
    def urgent(self) -> Iterator[None]:
        self._urgent_since[call := object()] = time.monotonic()
        try:
            yield
        finally:
            del self._urgent_since[call]

    @contextmanager
    def background(self) -> Iterator[None]:
        """Threads started in this block pause at each SQL statement and each `give_way`."""
        token = _in_background.set(self)
        try:
            yield
        finally:
            _in_background.reset(token)

    async def clear(self) -> None:
        """Wait for the urgent calls that are in hand, or have just reached the socket."""
        await asyncio.sleep(0)
        for seconds in self.pauses():
            await asyncio.sleep(seconds)

    def pauses(self) -> Iterator[float]:
        for call, since in self._urgent_since.copy().items():
            while call in self._urgent_since and time.monotonic() < since + _LONGEST_PAUSE_SECONDS:
                yield _LOOK_SECONDS


def give_way() -> None:
    if (traffic := _in_background.get()) and traffic.pressed:
        for seconds in traffic.pauses():
            time.sleep(seconds)


class WatchTraffic:
    def __init__(self, app: ASGIApp, traffic: Traffic) -> None:
        self._app = app
        self._traffic = traffic
        self._next_poll = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method", "GET") == "GET":
            # Boards that got the same news ask again together. One at a time, they leave gaps for a claim.
            if any(name == b"if-none-match" for name, _ in scope.get("headers", ())):
                async with self._next_poll:
                    await self._traffic.clear()
            return await self._app(scope, receive, send)
        try:
            if not scope["path"].startswith("/api/jobs/"):
                return await self._app(scope, receive, send)
            with self._traffic.urgent():
                return await self._app(scope, receive, send)
        finally:
            self._traffic.writes += 1

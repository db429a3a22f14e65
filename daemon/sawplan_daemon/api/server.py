"""The HTTP server, which keeps room for the saws however many connections others leave open."""

import asyncio
import resource
import time
from functools import partial
from typing import Any, cast

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

SILENT_SECONDS = 30.0
"""How long a client may keep the server waiting for its request, or for it to read the answer."""

_OPEN_FILES = 8192


class _Connection(H11Protocol):
    """uvicorn times only the wait between requests, and at its own limit it refuses the newcomer."""

    def __init__(self, *arguments: Any, most_connections: int, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._most_connections = most_connections
        self._active_at = time.monotonic()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        if len(self.connections) >= self._most_connections:
            idle = [other for other in cast(set[_Connection], self.connections) if other._waits_for_client()]
            if idle:
                min(idle, key=lambda other: other._active_at)._drop()
        super().connection_made(transport)
        self._timer = self.loop.call_later(SILENT_SECONDS, self._drop_if_silent)

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._active_at = time.monotonic()
        super().data_received(data)

    def pause_writing(self) -> None:
        self._active_at = time.monotonic()
        super().pause_writing()

    def on_response_complete(self) -> None:
        self._active_at = time.monotonic()
        super().on_response_complete()

    def _waits_for_client(self) -> bool:
        return (
            self.cycle is None
            or self.cycle.response_complete
            or self.cycle.more_body
            or self.flow.write_paused
        )

    def _drop_if_silent(self) -> None:
        left = self._active_at + SILENT_SECONDS - time.monotonic()
        if left <= 0 and self._waits_for_client():
            self.transport.close()  # An answer that is still being read is sent to its end.
        else:
            self._timer = self.loop.call_later(max(left, 1), self._drop_if_silent)

    def _drop(self) -> None:
        self.connections.discard(self)
        self.transport.abort()


def create_server(app: ASGIApp) -> uvicorn.Server:
    files = _raise_open_files_limit()
    config = uvicorn.Config(
        app,
        # Half of the process's files are left for the databases, and for connections being accepted.
        http=cast(Any, partial(_Connection, most_connections=files // 2)),
        backlog=files // 16,
        ws="none",
        # Of a proxy's headers only the scheme is used, and only to mark the caller's own cookie Secure.
        forwarded_allow_ips="*",
        log_config=None,
        access_log=False,  # A sign-in link holds a token.
        timeout_graceful_shutdown=1,
    )
    return uvicorn.Server(config)


def _raise_open_files_limit() -> int:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return wanted

"""The API's answers about an archive, given inside this process. Whoever can read the file may ask."""

import asyncio
from contextlib import ExitStack
from pathlib import Path

import httpx
from fastapi import FastAPI
from starlette.types import Receive, Scope, Send

from sawplan.store.access.tokens import Identity
from sawplan.store.upkeep import archive
from sawplan_daemon.api import errors
from sawplan_daemon.api.routes import ROUTERS

_READER = Identity("archive", "viewer", None)


class ArchiveTransport(httpx.BaseTransport):
    def __init__(self, file: Path) -> None:
        self._open = ExitStack()
        self._app = FastAPI()
        self._app.state.database = self._open.enter_context(archive.opened(file))
        errors.install(self._app)
        for router in ROUTERS:
            self._app.include_router(router)

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        return asyncio.run(self._answer(request))

    def close(self) -> None:
        self._open.close()

    async def _answer(self, request: httpx.Request) -> httpx.Response:
        answer = await httpx.ASGITransport(self._as_reader).handle_async_request(request)
        return httpx.Response(answer.status_code, headers=answer.headers, content=await answer.aread())

    async def _as_reader(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._app({**scope, "state": {"who": _READER}}, receive, send)

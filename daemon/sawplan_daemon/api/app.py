"""Where the routes, the guards and the board are put together."""

from typing import Any

from fastapi import FastAPI
from redis import Redis

from sawplan.formats.orders import MAX_BYTES
from sawplan.store import Database
from sawplan_daemon import board
from sawplan_daemon.api import access, errors
from sawplan_daemon.api.middleware import BodyLimit, SafeHeaders
from sawplan_daemon.api.priority import Traffic, WatchTraffic
from sawplan_daemon.api.routes import ROUTERS
from sawplan_daemon.observe import metrics, status

_BODY_BYTES = 2**20
_TAKE_ORDERS = ("/api/orders", "/api/orders/import", "/api/orders/import/preview", "/upload/preview")
# Anyone may send a sign-in, so it gets no more room than a token needs.
_BYTES_BY_PATH = {"/api/session": 4096} | dict.fromkeys(_TAKE_ORDERS, MAX_BYTES)


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        document["components"]["securitySchemes"] = access.SECURITY_SCHEMES
        return document


def create_app(database: Database, redis: Redis) -> FastAPI:
    app = _App(
        title="Sawplan",
        summary="Production scheduling for panel mills. Sizes are in millimetres.",
        version=status.VERSION,
        responses=errors.RESPONSES,
        generate_unique_id_function=lambda route: route.name,
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
    )
    app.state.database, app.state.redis = database, redis
    app.state.traffic = Traffic(database.engine)
    app.state.metrics = metrics.Metrics(database, redis)
    app.add_middleware(BodyLimit, default=_BODY_BYTES, by_path=_BYTES_BY_PATH)
    app.add_middleware(SafeHeaders)
    app.add_middleware(WatchTraffic, traffic=app.state.traffic)
    errors.install(app)
    for router in ROUTERS:
        app.include_router(router)
    board.mount(app, database, redis)
    return app

"""The daemon's HTTP server alone, on a thread of this process."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread

from redis import Redis

from sawplan.store import Database
from sawplan_daemon.api import create_app
from sawplan_daemon.api.server import create_server
from sawplan_daemon.supervise import ports
from tests.support.servers import eventually

_ROUTERS = {}


@contextmanager
def serving(database: Database, redis: Redis) -> Iterator[str]:
    """Gives its address."""
    app = create_app(database, redis)
    # FastAPI prepares every route at the first request, in most of a second. Routes hold no state.
    app.router = _ROUTERS.setdefault("first", app.router)
    server = create_server(app)
    with ports.listen(ports.LOOPBACK, 0) as listener:
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        eventually(lambda: server.started, "the server to start")
        try:
            yield ports.url(ports.LOOPBACK, listener.getsockname()[1])
        finally:
            server.should_exit = True
            thread.join()

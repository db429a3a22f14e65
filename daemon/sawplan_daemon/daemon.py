"""The daemon process: the event loop on the main thread, and the HTTP server beside it."""

import gc
import sys
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

import structlog

from sawplan.errors import SawplanError
from sawplan.store import Database
from sawplan.store.access import tokens
from sawplan_daemon import stopping
from sawplan_daemon.loop.event_loop import Loop
from sawplan_daemon.supervise import data_folder, ports
from sawplan_daemon.supervise.data_folder import DataFolder
from sawplan_workers import broker

if TYPE_CHECKING:
    import uvicorn

log = structlog.get_logger()

_THREAD_SLICE_SECONDS = 0.0005
"""After each SQL statement a claim may wait this long for a busy thread. Python's default is 0.005."""
_OBJECTS_PER_COLLECTION = 20_000
"""More than a page needs. At Python's default of 700, drawing pages soon sets off a full collection."""


def serve(folder: DataFolder, config: Path | None, host: str, port: int) -> None:
    """Until SIGTERM or SIGINT, or until the HTTP server dies."""
    stop = stopping.on_signal()
    with folder.open_database() as database, ports.listen(host, port) as listener:
        redis_url = folder.redis_url()
        _install_admin_token(database, folder)
        loop = Loop(database, redis_url, config)
        # The HTTP server takes as long again to load, and after a crash the saws are waiting for a plan.
        # This also puts the file's settings in force before the first request.
        loop.elect()
        loop.turn()
        server = _http_server(database, redis_url)
        gc.freeze()  # Else each full collection walks every module, and holds up a request for 0.1 s.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        gc.enable()
        sys.setswitchinterval(_THREAD_SLICE_SECONDS)
        http = Thread(target=server.run, args=([listener],), name="http", daemon=True)
        http.start()
        log.info("listening", url=ports.url(host, listener.getsockname()[1]), database=str(database))
        try:
            loop.run(lambda: http.is_alive() and not stop.is_set())
        finally:
            server.should_exit = True
            http.join(timeout=5)
    if not stop.is_set():
        raise SawplanError("The HTTP server stopped; the log above says why.")
    log.info("stopped")


def _http_server(database: Database, redis_url: str) -> "uvicorn.Server":
    from sawplan_daemon.api import create_app
    from sawplan_daemon.api.server import create_server

    return create_server(create_app(database, broker.connect(redis_url)))


def _install_admin_token(database: Database, folder: DataFolder) -> None:
    secret = folder.admin_token()
    with database.plain_write() as tx:
        if not secret and not tokens.any_admin(tx):
            folder.create()
            data_folder.write_private(folder.token_file, secret := tokens.new_secret())
            log.info("admin_token_written", file=str(folder.token_file))
        if secret:
            tokens.install_admin(tx, secret)

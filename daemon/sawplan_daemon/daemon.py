"""The daemon process: the event loop on the main thread, and the HTTP server beside it."""

import gc
from pathlib import Path
from threading import Thread

import structlog
import uvicorn

from sawplan.errors import SawplanError
from sawplan.store import Database
from sawplan.store.access import tokens
from sawplan_daemon import stopping
from sawplan_daemon.api import create_app
from sawplan_daemon.loop.event_loop import Loop
from sawplan_daemon.supervise import data_folder, ports
from sawplan_daemon.supervise.data_folder import DataFolder
from sawplan_workers import broker

log = structlog.get_logger()


def serve(folder: DataFolder, config: Path | None, host: str, port: int) -> None:
    """Until SIGTERM or SIGINT, or until the HTTP server dies."""
    stop = stopping.on_signal()
    with folder.open_database() as database, ports.listen(host, port) as listener:
        redis_url = folder.redis_url()
        _install_admin_token(database, folder)
        loop = Loop(database, redis_url, config)
        loop.elect()  # So that the first request is judged by the file's settings.
        app = create_app(database, broker.connect(redis_url))
        gc.freeze()  # Else each full collection walks every module, and holds up a request for 0.1 s.
        # The access log is off because a sign-in link holds a token.
        server = uvicorn.Server(
            uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=1)
        )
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


def _install_admin_token(database: Database, folder: DataFolder) -> None:
    secret = folder.admin_token()
    with database.plain_write() as tx:
        if not secret and not tokens.any_admin(tx):
            folder.create()
            data_folder.write_private(folder.token_file, secret := tokens.new_secret())
            log.info("admin_token_written", file=str(folder.token_file))
        if secret:
            tokens.install_admin(tx, secret)

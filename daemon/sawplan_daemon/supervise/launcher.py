"""Everything on one machine: the database, Redis, the daemon and the workers, under one supervisor."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import httpx

from sawplan.settings import Servers
from sawplan.store import Database
from sawplan.store.access import tokens
from sawplan.store.database import schema
from sawplan_daemon.supervise import data_folder, ports, valkey
from sawplan_daemon.supervise.data_folder import DataFolder
from sawplan_daemon.supervise.supervisor import Supervisor
from sawplan_workers import broker

_SERVERS, _SERVICES, _SAWS = range(3)
_SAWPLAN = (sys.executable, "-P", "-m", "sawplan_daemon")


@dataclass(frozen=True)
class System:
    folder: DataFolder
    url: str
    database: Database
    supervisor: Supervisor

    def ready(self) -> bool:
        try:
            return httpx.get(f"{self.url}/readyz", timeout=2, trust_env=False).is_success
        except httpx.TransportError:
            return False

    def simulate_saw(self, name: str, speed: float) -> None:
        options = ("--simulate", "--name", name, "--speed", str(speed), "--data-dir", str(self.folder.path))
        self.supervisor.add(f"saw {name}", (*_SAWPLAN, "saw", *options), _SAWS)


@contextmanager
def launch(
    folder: DataFolder,
    config: Path | None,
    host: str,
    port: int,
    *,
    replanners: int,
    servers: Servers,
    output: IO[str] | None = None,
) -> Iterator[System]:
    """Start it all, and stop it all when the block ends. `servers` may name outside ones to use instead."""
    outside = servers.database_url
    database_url = outside.get_secret_value() if outside else folder.sqlite_url
    with folder.occupied(), Database(database_url) as database:
        port = ports.vacant(host, port)
        url = ports.url(host, port)
        schema.migrate(database)
        data_folder.write_private(folder.url_file, url)
        data_folder.write_private(folder.token_file, folder.admin_token() or tokens.new_secret())

        if servers.redis_url:
            embedded, redis_url = None, servers.redis_url.get_secret_value()
            broker.connect(redis_url)  # A malformed address is refused here, not in every child.
        else:
            embedded = _fresh_valkey(folder)
            redis_url = embedded.url
        environment = {key: value for key, value in os.environ.items() if not key.startswith("SAWPLAN_")}
        environment |= {"SAWPLAN_DATABASE_URL": database_url, "SAWPLAN_REDIS_URL": redis_url}

        with Supervisor(environment, output) as supervisor:
            if embedded:
                supervisor.add("redis", embedded.command, _SERVERS)
            listening = ("--host", host, "--port", str(port), "--data-dir", str(folder.path))
            settings = ("--config", str(config)) if config else ()
            supervisor.add("daemon", (*_SAWPLAN, "daemon", *listening, *settings), _SERVICES)
            for queue in ["replan"] * replanners + ["improve"]:
                supervisor.add(f"{queue} worker", (*_SAWPLAN, "worker", "--queue", queue), _SERVICES)
            yield System(folder, url, database, supervisor)


def _fresh_valkey(folder: DataFolder) -> valkey.Valkey:
    # It holds only copies, so a file that a power cut damaged need never keep it from starting.
    shutil.rmtree(folder.path / "valkey", ignore_errors=True)
    server = valkey.prepare(folder.path / "valkey", data_folder.read(folder.redis_file))
    data_folder.write_private(folder.redis_file, server.url)
    return server

"""Sawplan as real processes, one for each part, which a test may start, stop and kill one by one."""

import json
import os
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx

from sawplan.store import Database
from sawplan.store.database import schema
from sawplan_daemon.supervise import ports
from tests.support import releases
from tests.support.erp import Erp
from tests.support.servers import eventually

SAWPLAN = (sys.executable, "-m", "sawplan_daemon")


def environment(**variables: str) -> dict[str, str]:
    """This process's, without whatever would point Sawplan at a developer's own system."""
    return {key: value for key, value in os.environ.items() if not key.startswith("SAWPLAN_")} | variables


def log_entries(file: Path) -> list[dict]:
    """Whole lines only, since the process may be writing or may have been killed."""
    entries = []
    for line in file.read_text().splitlines():
        with suppress(ValueError):
            entries.append(json.loads(line))
    return entries


class Plant:
    def __init__(
        self, folder: Path, database_url: str, redis_url: str, settings: str = "", source: Path | None = None
    ) -> None:
        """Nothing runs until it is started. `settings` is TOML, and `source` another checkout to run."""
        self._source = source
        self.folder = folder
        self.erp = Erp(database_url)
        self.token = secrets.token_urlsafe(24)
        self.port = ports.vacant()
        self.url = ports.url(ports.LOOPBACK, self.port)
        self.http = httpx.Client(
            base_url=self.url, headers={"Authorization": f"Bearer {self.token}"}, timeout=30, trust_env=False
        )
        self.environment = environment(
            SAWPLAN_DATABASE_URL=database_url,
            SAWPLAN_REDIS_URL=redis_url,
            SAWPLAN_ADMIN_TOKEN=self.token,
            SAWPLAN_TOKEN=self.token,
            SAWPLAN_URL=self.url,
            **(releases.import_path(source) if source else {}),
        )
        self.processes: dict[str, subprocess.Popen] = {}
        self._commands: dict[str, tuple[str, ...]] = {}
        (folder / "plant.toml").write_text(settings)

    def __enter__(self) -> "Plant":
        return self

    def __exit__(self, *_: object) -> None:
        for name in list(self.processes):
            self.kill(name)
        self.http.close()

    def open(self, *queues: str | None) -> "Plant":
        """Migrate, start the daemon and a worker for each queue (None takes both), and wait until ready."""
        if self._source:
            self.command("migrate").check_returncode()
        else:
            with Database(self.erp.url) as database:
                schema.migrate(database)
        self.start("daemon", "daemon", "--config", "plant.toml", "--port", str(self.port))
        for number, queue in enumerate(queues or [None], 1):
            self.start(f"worker{number}", "worker", *(("--queue", queue) if queue else ()))
        for name in self.processes:
            self.wait_for_log(name, "listening" if name == "daemon" else "worker_ready", timeout=180)
        eventually(self.ready, "the plant to be ready")
        return self

    def command(self, *arguments: str) -> subprocess.CompletedProcess:
        """Run `sawplan` to its end."""
        return subprocess.run(
            [*SAWPLAN, *arguments], env=self.environment, cwd=self.folder, capture_output=True, text=True
        )

    def start(self, name: str, *arguments: str) -> None:
        """Run `sawplan` in the background. With no arguments, as it was last run under this name."""
        self._commands[name] = arguments = arguments or self._commands[name]
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [*SAWPLAN, *arguments], env=self.environment, cwd=self.folder, stdout=log, stderr=log
            )

    def kill(self, name: str) -> None:
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def stop(self, name: str) -> int:
        """SIGTERM; returns the exit status."""
        self.processes[name].terminate()
        status = self.processes[name].wait(30)
        del self.processes[name]
        return status

    def ready(self) -> bool:
        with suppress(httpx.TransportError):
            return self.http.get("/readyz").is_success
        return False

    def logged(self, name: str, event: str) -> list[dict]:
        return [entry for entry in log_entries(self.folder / f"{name}.log") if entry["event"] == event]

    def wait_for_log(self, name: str, event: str, timeout: float = 60) -> dict:
        """The first such entry from the process that now has this name."""
        process = self.processes[name]

        def found() -> list[dict]:
            assert process.poll() is None, (self.folder / f"{name}.log").read_text()
            return [entry for entry in self.logged(name, event) if entry["pid"] == process.pid]

        return eventually(found, f"{name} to log {event}", timeout)[0]

    def settled(self) -> bool:
        """Whether a plan has answered every event."""
        return not self.erp.value(
            "SELECT (SELECT count(*) FROM events WHERE handled_at IS NULL)"
            " + (SELECT count(*) FROM causes WHERE plan_id IS NULL)"
        )

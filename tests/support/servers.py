"""Real servers for tests and benchmarks, each on a free loopback port."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

import psutil
import psycopg
from redis import RedisError

from sawplan_daemon.supervise import ports, valkey
from sawplan_workers import broker
from tests.support.paths import memory_folder

T = TypeVar("T")


def eventually(condition: Callable[[], T], what: str, timeout: float = 60) -> T:
    """Wait for the condition to return something true, and return that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Waited {timeout:g} s for {what}.")
        time.sleep(0.05)
    return result


class RedisServer:
    def __init__(self, folder: Path) -> None:
        self._server = valkey.prepare(folder)
        self.url = self._server.url
        self.client = broker.connect(self.url)
        self.start()

    def start(self) -> None:
        self._process = subprocess.Popen(self._server.command)
        eventually(self._answers, "Redis to start")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _answers(self) -> bool:
        with suppress(RedisError):
            return self.client.ping()
        return False


NO_POSTGRES = "there is no PostgreSQL server on this machine; on Debian, install the package postgresql"


@cache
def postgres_programs() -> Path | None:
    """The folder of the machine's own server: on the PATH, where pg_config says, or where Debian keeps it."""
    folders = []
    if initdb := shutil.which("initdb"):
        folders.append(Path(initdb).resolve().parent)
    if pg_config := shutil.which("pg_config"):
        said = subprocess.run([pg_config, "--bindir"], capture_output=True, text=True, check=False)
        folders += map(Path, said.stdout.splitlines())
    folders += sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    needed = ("initdb", "postgres", "psql")
    return next((folder for folder in folders if all((folder / name).exists() for name in needed)), None)


class PostgresServer:
    """PostgreSQL refuses root, so for root it runs as `nobody`."""

    def __init__(self, durable: bool = False, settings: Sequence[str] = ()) -> None:
        self.bin = postgres_programs()
        if self.bin is None:
            raise SystemExit(NO_POSTGRES)
        self._as_user = {}
        parent = "/tmp" if durable else memory_folder() or "/tmp"
        self.folder = Path(tempfile.mkdtemp(prefix="sawplan-pg-", dir=parent))
        self.password = secrets.token_hex(12)
        (self.folder / "password").write_text(self.password)
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self._as_user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (self.folder, self.folder / "password"):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        self._port = ports.vacant()
        self._durable = durable
        self._settings = [f"--{setting}" for setting in settings]
        # SCRAM, the default, is slow on purpose, and tests connect thousands of times.
        options = ["-D", "data", "-U", "sawplan", "-A", "md5", "--pwfile", "password", "-E", "UTF8"]
        initdb = [self.bin / "initdb", *options, "--no-locale", "--no-sync"]
        subprocess.run(initdb, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, **self._as_user)
        self.start()

    def url(self, name: str = "postgres") -> str:
        return f"postgresql://sawplan:{self.password}@{ports.LOOPBACK}:{self._port}/{name}"

    def new_database(self, options: str = "") -> str:
        name = f"plant_{secrets.token_hex(6)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def drop_database(self, url: str) -> None:
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def start(self) -> None:
        options = ["-D", "data", "-h", ports.LOOPBACK, "-p", str(self._port), "-k", "", *self._settings]
        options += [] if self._durable else ["-F"]
        with (self.folder / "postgres.log").open("a") as log:
            command = [self.bin / "postgres", *options]
            self._process = subprocess.Popen(command, cwd=self.folder, stderr=log, **self._as_user)
        eventually(self._answers, f"PostgreSQL to start; see {self.folder}/postgres.log")

    def kill(self) -> None:
        """Every process of it, with no warning."""
        self._process.send_signal(signal.SIGSTOP)
        backends = psutil.Process(self._process.pid).children()
        for backend in backends:
            with suppress(psutil.NoSuchProcess):
                backend.kill()
        self._process.kill()
        self._process.wait()
        eventually(lambda: not any(map(running, backends)), "PostgreSQL to die")

    def close(self) -> None:
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _answers(self) -> bool:
        with suppress(psycopg.OperationalError), psycopg.connect(self.url(), connect_timeout=2):
            return True
        return False


def running(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False

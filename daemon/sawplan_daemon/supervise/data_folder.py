"""Where a command finds the servers: in the environment, or else in the folder that `sawplan up` keeps."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sawplan.errors import SawplanError

# The store and the settings are imported where they are used: an HTTP client needs neither, and starts
# a second sooner without them.
if TYPE_CHECKING:
    from sawplan.store import Database

DEFAULT_URL = "http://127.0.0.1:8080"
_SHORTEST_TOKEN = 16


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @property
    def database_file(self) -> Path:
        return self.path.resolve() / "sawplan.db"

    @property
    def token_file(self) -> Path:
        return self.path / "admin.token"

    @property
    def redis_file(self) -> Path:
        return self.path / "redis.url"

    @property
    def url_file(self) -> Path:
        return self.path / "daemon.url"

    @property
    def sqlite_url(self) -> str:
        from sawplan.store.database import engines

        return engines.sqlite_url(self.database_file)

    def database_url(self) -> str:
        from sawplan.settings import Servers

        outside = Servers().database_url
        return outside.get_secret_value() if outside else self.sqlite_url

    def open_database(self) -> "Database":
        """A database that exists and is at this program's schema."""
        from sawplan.store.database import schema

        schema.require_current(database := self.existing_database())
        return database

    def existing_database(self) -> "Database":
        """Connecting to an SQLite file that is not there would create it."""
        from sawplan.store import Database

        if self.database_url() == self.sqlite_url and not self.database_file.exists():
            raise SawplanError(
                f"There is no database in {self.path}. Run `sawplan up` or `sawplan migrate`, "
                "name another folder with --data-dir, or set SAWPLAN_DATABASE_URL."
            )
        return Database(self.database_url())

    def has_settings(self) -> bool:
        """Whether a daemon has run on this database before, at any schema."""
        from sqlalchemy import inspect

        from sawplan.store import Database
        from sawplan.store.database.tables import settings_versions

        if self.database_url() == self.sqlite_url and not self.database_file.exists():
            return False
        with Database(self.database_url()) as database, database.read() as tx:
            return inspect(tx.connection).has_table(settings_versions.name) and tx.settings_id is not None

    def redis_url(self) -> str:
        from sawplan.settings import Servers

        outside = Servers().redis_url
        if url := outside.get_secret_value() if outside else read(self.redis_file):
            return url
        raise SawplanError(f"No Redis is known. Set SAWPLAN_REDIS_URL, or run `sawplan up` on {self.path}.")

    def daemon_url(self) -> str:
        return os.environ.get("SAWPLAN_URL") or read(self.url_file) or DEFAULT_URL

    def token(self) -> str:
        """What a client presents to the daemon."""
        if token := os.environ.get("SAWPLAN_TOKEN") or read(self.token_file):
            return token
        raise SawplanError(f"No token is known. Set SAWPLAN_TOKEN, or run `sawplan up` on {self.path}.")

    def admin_token(self) -> str | None:
        """What the daemon is to accept as the token named `admin`."""
        secret = os.environ.get("SAWPLAN_ADMIN_TOKEN") or read(self.token_file)
        if secret and len(secret) < _SHORTEST_TOKEN:
            raise SawplanError(
                f"The admin token (SAWPLAN_ADMIN_TOKEN, or {self.token_file}) is too easy to guess; "
                f"use {_SHORTEST_TOKEN} random characters or more."
            )
        return secret

    def create(self) -> None:
        self.path.mkdir(parents=True, exist_ok=True)

    @contextmanager
    def occupied(self) -> Iterator[None]:
        """Keep a second `sawplan up` out."""
        self.create()
        with (self.path / "up.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SawplanError(
                    f"Sawplan is already running on {self.path}; stop it, or choose another --data-dir."
                ) from None
            yield


def read(file: Path) -> str | None:
    try:
        return file.read_text().strip() or None
    except FileNotFoundError:
        return None


def write_private(file: Path, text: str) -> None:
    """Whole or not at all, and for its owner's eyes only."""
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    with open(draft, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as stream:
        stream.write(f"{text}\n")
    draft.replace(file)

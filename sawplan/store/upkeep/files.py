"""Writing a backup or an archive: private, labelled, checked, and under its name only once it is whole."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from sqlalchemy import inspect, text

from sawplan.errors import SawplanError
from sawplan.store.database import engines, schema
from sawplan.store.database.connections import Connections, Transaction
from sawplan.store.database.schema import LABEL
from sawplan.store.errors import DatabaseUnavailable, Invalid
from sawplan.store.unit_of_work import Database


@dataclass(frozen=True)
class Label:
    """It keeps a daemon from starting on the file, which would cut again what was cut since."""

    kind: Literal["backup", "archive"]
    made_at: datetime


def label_of(tx: Transaction) -> Label | None:
    if not inspect(tx.connection).has_table(LABEL):
        return None
    kind, made_at = tx.execute(text(f"SELECT kind, made_at FROM {LABEL}")).one()
    return Label(kind, datetime.fromisoformat(made_at))


def stamped(folder: Path, stem: str, now: datetime) -> Path:
    """A name in the folder that no file has."""
    name, number = f"{stem}-{now:%Y%m%dT%H%M%SZ}", 1
    file = folder / f"{name}.db"
    while file.exists():
        file = folder / f"{name}-{(number := number + 1)}.db"
    return file


@contextmanager
def drafting(file: Path, label: Label) -> Iterator[Path]:
    """Gives an empty file to fill."""
    _require_free(file)
    if not file.parent.is_dir():
        raise Invalid(f"There is no folder {file.parent}; create it, or name another.")
    with tempfile.TemporaryDirectory(dir=file.parent, prefix=f".{file.name}.") as folder:
        engines.create_private(draft := Path(folder, "draft"))
        yield draft
        try:
            with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
                # One file, which a read-only disk can hold.
                connection.execute("PRAGMA journal_mode = DELETE")
                connection.execute(f"DROP TABLE IF EXISTS {LABEL}")
                connection.execute(f"CREATE TABLE {LABEL} (kind TEXT, made_at TEXT)")
                connection.execute(f"INSERT INTO {LABEL} VALUES (?, ?)", (label.kind, str(label.made_at)))
                _require_sound(connection)
        except sqlite3.Error as error:
            raise SawplanError(f"{file} cannot be written: {error}.") from error
        _flush(draft)
        _require_free(file)
        draft.rename(file)
    _flush(file.parent)


def reading(file: Path) -> Database:
    """The file as a database that cannot be changed."""
    if not file.is_file():
        raise Invalid(f"There is no file {file}.")
    database = Database(engines.sqlite_url(file, read_only=True))
    try:
        with database.read() as tx:
            if not schema.is_plant(tx):
                raise Invalid(f"{file} has none of Sawplan's tables; name a file that Sawplan wrote.")
    except DatabaseUnavailable as error:
        raise _unreadable(file, getattr(error.__cause__, "orig", error)) from error
    return database


@contextmanager
def upgraded_copy(file: Path, source: Connections, folder: Path | None = None) -> Iterator[Database]:
    """What `reading` gave, as a database of today's schema that lasts until the block ends."""
    with source.read() as tx:
        schema.revision(tx, source)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".sawplan-") as scratch:
        copy = Path(scratch, "copy")
        try:
            with closing(sqlite3.connect(copy, isolation_level=None)) as connection, raw(source) as original:
                original.backup(connection)
                _require_sound(connection)
                connection.execute(f"DROP TABLE IF EXISTS {LABEL}")
        except sqlite3.Error as error:
            raise _unreadable(file, error) from error
        with Database(engines.sqlite_url(copy)) as database:
            schema.migrate(database)
            yield database


@contextmanager
def raw(database: Connections) -> Iterator[sqlite3.Connection]:
    """For what only SQLite's own driver can do."""
    with database.connection() as connection:
        driver = connection.connection.driver_connection
        assert isinstance(driver, sqlite3.Connection)
        yield driver


def _require_sound(connection: sqlite3.Connection) -> None:
    (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise sqlite3.DatabaseError(f"it is damaged ({' '.join(verdict.split())})")


def _require_free(file: Path) -> None:
    if file.exists():
        raise Invalid(f"{file} exists already, and is never overwritten; name another file, or a folder.")


def _unreadable(file: Path, cause: object) -> Invalid:
    return Invalid(f"{file} cannot be read: {cause}. Name a whole file that Sawplan wrote.")


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

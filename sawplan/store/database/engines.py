"""An engine for each kind of database, set up so that the server's own defaults change nothing."""

import os
import sqlite3
from contextlib import suppress
from operator import methodcaller
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Engine, create_engine, event, exc, make_url

from sawplan.errors import SawplanError

LEAST_SQLITE = (3, 38)
"""The first that always has the JSON functions, which the triggers use."""

_POSTGRESQL_CONNECTION = {
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}
_POSTGRESQL_SESSION = {
    # A process that freezes during its turn loses the lock, and its work with it.
    "idle_in_transaction_session_timeout": "10s",
    # At a stricter level, a writer would see the database as it was before it waited for the lock.
    "default_transaction_isolation": "read committed",
    "TimeZone": "UTC",
    "DateStyle": "ISO, YMD",
    "extra_float_digits": "1",
    "standard_conforming_strings": "on",
}


def parse_url(url: str) -> URL:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = URL.create("unreadable")
    # An @ in the host is the rest of a password, which messages would then show.
    if parsed.get_backend_name() in ("postgres", "postgresql") and "@" not in (parsed.host or ""):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed.set(drivername="sqlite")
    raise SawplanError(
        "The database's address must look like postgresql://USER:PASSWORD@HOST/NAME "
        "or sqlite:///PATH (SAWPLAN_DATABASE_URL). In the password, write @ as %40."
    )


def sqlite_url(file: os.PathLike[str], *, read_only: bool = False) -> str:
    """With any `?`, `#` or `%` in the path escaped."""
    path = os.path.abspath(file)  # noqa: PTH100
    if read_only:
        uri = f"file:{quote(os.fsencode(path))}"
        return URL.create("sqlite", database=uri, query={"mode": "ro", "uri": "true"}).render_as_string()
    return URL.create("sqlite", database=path).render_as_string()


def create_private(file: str | os.PathLike[str]) -> None:
    """Make an empty file that only its owner can read. SQLite gives its own side files the same mode."""
    os.close(os.open(file, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


def for_sqlite(url: URL) -> Engine:
    if sqlite3.sqlite_version_info < LEAST_SQLITE:
        raise SawplanError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and Sawplan needs "
            f"{'.'.join(map(str, LEAST_SQLITE))} or later. Install a newer Python or SQLite."
        )
    engine = create_engine(url, connect_args={"timeout": 15}, max_overflow=40, hide_parameters=True)

    @event.listens_for(engine, "do_connect")
    def create(*_: Any) -> None:
        with suppress(OSError):  # It exists, or else SQLite will say what is wrong.
            if "uri" not in url.query:
                create_private(str(url.database))

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # `read` and `plain_write` say how each transaction begins.
        # Another program may have written text that is not UTF-8.
        connection.text_factory = methodcaller("decode", "utf-8", "replace")
        if url.query.get("mode") != "ro":
            for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
                connection.execute(f"PRAGMA {pragma}")

    return engine


def for_postgresql(url: URL) -> Engine:
    options = {key: value for key, value in _POSTGRESQL_CONNECTION.items() if key not in url.query}
    engine = create_engine(
        url, connect_args=options | {"client_encoding": "utf8"}, pool_pre_ping=True, hide_parameters=True
    )

    @event.listens_for(engine, "connect", insert=True)
    def prepare(connection: Any, _: Any) -> None:
        connection.execute("; ".join(f"SET {key} = '{value}'" for key, value in _POSTGRESQL_SESSION.items()))
        connection.commit()

    @event.listens_for(engine, "handle_error")
    def leave_a_standby(context: Any) -> None:
        # After a failover the same address may lead to the new primary, but only on a new connection.
        if getattr(context.original_exception, "sqlstate", None) == READ_ONLY:
            context.is_disconnect = True

    return engine


READ_ONLY = "25006"
_CURES = {
    READ_ONLY: "It is read-only; give Sawplan the address of the primary server",
    "42501": "Sawplan's role must own its tables, and have USAGE and CREATE on their schema",
    "3F000": "Sawplan's role needs a schema on which it has USAGE and CREATE",
    "22P05": "It cannot hold that text; move to a UTF8 database with `sawplan backup` and `sawplan restore`",
    "22021": "It holds text that is not UTF-8; correct that row, and have its writer send UTF-8",
}


def cure(error: exc.DBAPIError) -> str | None:
    """What to do about an error that comes from how PostgreSQL was set up."""
    return _CURES.get(getattr(error.orig, "sqlstate", ""))

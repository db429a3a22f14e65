"""Connections and transactions, alike on SQLite and PostgreSQL.

Sawplan's own writers take turns under one lock. Their transactions are short, since planning runs
outside them, and so no rule about jobs or stations has to reason about interleaving.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from json import loads
from typing import Any, Self

from sqlalchemy import URL, Connection, Engine, Text, cast, create_engine, event, exc, make_url, select

from sawplan.errors import SawplanError
from sawplan.settings import Settings
from sawplan.store.database.tables import settings_versions
from sawplan.store.errors import DatabaseUnavailable

CHANNEL = "sawplan"
"""Where PostgreSQL announces changes."""

_WRITERS_LOCK = int.from_bytes(b"sawplan")
_POSTGRESQL = {
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}


class Transaction:
    """A connection inside a transaction, and the moment at which that began."""

    def __init__(self, connection: Connection, now: datetime) -> None:
        self.connection = connection
        self.execute = connection.execute
        self.now = now
        self.on_sqlite = connection.dialect.name == "sqlite"
        self.taken_in: list[int] = []
        """The ids of the waiting events that it began by handling."""

    @property
    def settings(self) -> Settings:
        """The settings in force: the last recorded, or the defaults before any are."""
        return self._recorded[1]

    @property
    def settings_id(self) -> int | None:
        return self._recorded[0]

    def reread_settings(self) -> None:
        self.__dict__.pop("_recorded", None)

    @cached_property
    def _recorded(self) -> tuple[int | None, Settings]:
        versions = settings_versions.c
        newest = select(versions.id, cast(versions.document, Text)).order_by(versions.id.desc()).limit(1)
        number, document = self.execute(newest).first() or (None, "{}")
        return number, _parsed(document)


@lru_cache(maxsize=4)
def _parsed(document: str) -> Settings:
    return Settings.from_json(loads(document), "the recorded settings")


class Connections:
    """The ways in to one database. `sawplan.store.Database` adds the usual way to write."""

    def __init__(self, url: str, clock: Callable[[], datetime] | None = None) -> None:
        """Without a `clock` the time is the database's, so that hosts need not agree on it."""
        self.url = _normalised(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(self.url) if self.is_sqlite else _postgresql_engine(self.url)
        self._clock = clock

    def __str__(self) -> str:
        """Its address, without the password."""
        return self.url.set(query={}).render_as_string(hide_password=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """One consistent view, which holds up no writer."""
        with self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
            yield Transaction(connection, self._now(connection))

    @contextmanager
    def plain_write(self) -> Iterator[Transaction]:
        """The writers' turn. It commits if the block ends without an exception, and wakes the daemon.

        It takes in no events, so it is only for what depends on no order: migrations, leases and access.
        """
        with self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # Once it is our turn, a row that another system has locked must not keep the others waiting.
                connection.exec_driver_sql(
                    f"SET LOCAL lock_timeout = '15s'; SELECT pg_advisory_xact_lock({_WRITERS_LOCK}); "
                    f"SET LOCAL lock_timeout = '1s'; NOTIFY {CHANNEL}"
                )
            yield Transaction(connection, self._now(connection))
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.TimeoutError:
            raise DatabaseUnavailable(f"The database {self} has no connection free.") from None
        except exc.DBAPIError as error:
            unusable = isinstance(error, exc.OperationalError) or type(error) is exc.DatabaseError
            if not (unusable or error.connection_invalidated):
                raise
            cause = str(error.orig).partition("\n")[0]
            raise DatabaseUnavailable(f"The database {self} is unavailable: {cause}") from error

    def _now(self, connection: Connection) -> datetime:
        if self._clock:
            return self._clock()
        if self.is_sqlite:
            return datetime.now(UTC)
        now: datetime = connection.exec_driver_sql("SELECT clock_timestamp()").scalar_one()
        return now.astimezone(UTC)


def _normalised(url: str) -> URL:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = URL.create("unreadable")
    if parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.get_backend_name() == "sqlite" and parsed.database not in (None, "", ":memory:"):
        return parsed.set(drivername="sqlite")
    raise SawplanError(
        "The database's address must look like postgresql://USER:PASSWORD@HOST/NAME "
        "or sqlite:///PATH (SAWPLAN_DATABASE_URL)."
    )


def _sqlite_engine(url: URL) -> Engine:
    engine = create_engine(url, connect_args={"timeout": 15}, max_overflow=40, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # `read` and `plain_write` say how each transaction begins.
        # Another program may have written text that is not UTF-8.
        connection.text_factory = lambda raw: raw.decode(errors="replace")
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    options = {key: value for key, value in _POSTGRESQL.items() if key not in url.query}
    engine = create_engine(url, connect_args=options, pool_pre_ping=True, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        # A process that freezes during its turn loses the lock, and its work with it.
        connection.execute("SET idle_in_transaction_session_timeout = '10s'; SET TIME ZONE 'UTC'")
        connection.commit()

    return engine

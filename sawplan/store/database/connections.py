"""Connections and transactions, alike on SQLite and PostgreSQL.

Sawplan's own writers take turns under one lock. Their transactions are short, since planning runs
outside them, and so no rule about jobs or stations has to reason about interleaving.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from json import loads
from typing import Self

from sqlalchemy import Connection, Text, cast, exc, select

from sawplan.settings import Settings
from sawplan.store.database import engines
from sawplan.store.database.tables import settings_versions
from sawplan.store.database.touched import Touched
from sawplan.store.errors import DatabaseUnavailable, Invalid

CHANNEL = "sawplan"
"""Where PostgreSQL announces changes."""

_WRITERS_LOCK = int.from_bytes(b"sawplan")


class Transaction:
    """A connection inside a transaction, and the moment at which that began."""

    def __init__(self, connection: Connection, now: datetime) -> None:
        self.connection = connection
        self.execute = connection.execute
        self.now = now
        self.on_sqlite = connection.dialect.name == "sqlite"
        self.taken_in: list[int] = []
        """The ids of the waiting events that it began by handling."""
        self.touched = Touched()
        self._settings: tuple[int | None, Settings] | None = None

    @property
    def settings(self) -> Settings:
        """The settings in force: the last recorded, or the defaults before any are."""
        return self._recorded()[1]

    @property
    def settings_id(self) -> int | None:
        return self._recorded()[0]

    def is_beyond(self, end: datetime, seconds: float) -> bool:
        """Whether a wait of `seconds` can end so late only because the clock has been set back since."""
        # With a margin, since a reader may see a wait that began just after its own `now`.
        return (end - self.now).total_seconds() > 1.5 * seconds

    def is_over(self, since: datetime | None, wait: timedelta) -> bool:
        """Whether a wait has begun and ended. A clock that has been set back must not make it longer."""
        return since is not None and abs(self.now - since) >= wait

    def reread_settings(self) -> None:
        self._settings = None

    def _recorded(self) -> tuple[int | None, Settings]:
        # Python 3.11's `cached_property` has one lock for all instances: a slow reader would hold up a claim.
        if self._settings is None:
            versions = settings_versions.c
            newest = select(versions.id, cast(versions.document, Text)).order_by(versions.id.desc()).limit(1)
            number, document = self.execute(newest).first() or (None, "{}")
            self._settings = number, _parsed(document)
        return self._settings


@lru_cache(maxsize=4)
def _parsed(document: str) -> Settings:
    return Settings.from_json(loads(document), "the recorded settings")


class Connections:
    """The ways in to one database. `sawplan.store.Database` adds the usual way to write."""

    def __init__(self, url: str, clock: Callable[[], datetime] | None = None) -> None:
        """Without a `clock` the time is the database's, so that hosts need not agree on it."""
        self.url = engines.parse_url(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = (engines.for_sqlite if self.is_sqlite else engines.for_postgresql)(self.url)
        self._clock = clock

    def __str__(self) -> str:
        """Its address, without the password."""
        if self.is_sqlite:
            return f"sqlite:///{self.url.database}"
        return self.url.set(query={}).render_as_string(hide_password=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """One consistent view, which holds up no writer."""
        with self.connection() as connection:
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
        with self.connection() as connection:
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
    def connection(self) -> Iterator[Connection]:
        """With no transaction, for the few statements that cannot run in one."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.TimeoutError:
            raise DatabaseUnavailable(f"The database {self} has no connection free.") from None
        except exc.DBAPIError as error:
            cause = str(error.orig).partition("\n")[0]
            if cure := engines.cure(error):
                kind = Invalid if isinstance(error, exc.DataError) else DatabaseUnavailable
                raise kind(f"The database refused: {cause}. {cure}.") from error
            unusable = isinstance(error, exc.OperationalError) or type(error) is exc.DatabaseError
            if not (unusable or error.connection_invalidated):
                raise
            raise DatabaseUnavailable(f"The database {self} is unavailable: {cause}") from error

    def _now(self, connection: Connection) -> datetime:
        if self._clock:
            return self._clock()
        if self.is_sqlite:
            return datetime.now(UTC)
        now: datetime = connection.exec_driver_sql("SELECT clock_timestamp()").scalar_one()
        return now.astimezone(UTC)

"""Another system at the database: it has a driver and plain SQL, and none of Sawplan's code."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext

import psycopg

COLUMNS = "order_no, line_no, material, length, width, quantity, due"
INSERT = f"INSERT INTO order_lines ({COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?)"
ERRORS = (sqlite3.Error, psycopg.Error)


class Erp:
    def __init__(self, url: str) -> None:
        self.url = url
        self.on_sqlite = url.startswith("sqlite")
        self._kept = None

    @contextmanager
    def transaction(self) -> Iterator:
        """Gives a function that runs one statement, with `?` for its values, and returns any rows."""
        connection = self._kept or self._connect()

        def run(statement: str, *values: object) -> list[tuple]:
            if self.on_sqlite:
                return connection.execute(statement, values).fetchall()
            cursor = connection.execute(statement.replace("?", "%s"), values or None)
            return cursor.fetchall() if cursor.description else []

        with nullcontext() if self._kept else closing(connection):
            yield run
            connection.commit()

    @contextmanager
    def connected(self) -> Iterator[None]:
        """One connection serves every transaction meanwhile, which is much quicker on PostgreSQL."""
        with closing(self._connect()) as self._kept:
            yield
        self._kept = None

    def _connect(self):
        if self.on_sqlite:
            return sqlite3.connect(self.url.removeprefix("sqlite:///"), timeout=30)
        return psycopg.connect(self.url, connect_timeout=3, prepare_threshold=None)

    def run(self, statement: str, *values: object) -> list[tuple]:
        with self.transaction() as run:
            return run(statement, *values)

    def value(self, statement: str, *values: object):
        rows = self.run(statement, *values)
        return rows[0][0] if rows else None

    def insert(self, rows: Iterable[Sequence[object]]) -> None:
        """In one transaction. Each row has the `COLUMNS`, and may leave out the due time."""
        with self.transaction() as run:
            for row in rows:
                run(INSERT, *(*row, None)[:7])

    def statuses(self) -> dict[str, str]:
        return dict(self.run("SELECT name, status FROM order_lines"))

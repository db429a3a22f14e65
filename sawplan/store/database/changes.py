"""Waiting for the database to change, at next to no cost while it does not."""

import time
from contextlib import suppress
from typing import Any

from sawplan.store.database.connections import CHANNEL, Connections


class Changes:
    """LISTEN on PostgreSQL; on SQLite, a poll of the counter that other connections' commits advance."""

    def __init__(self, database: Connections, poll_seconds: float) -> None:
        self._database = database
        self._poll_seconds = poll_seconds
        self._connection: Any = None
        self._version: int | None = None

    def wait(self, timeout: float) -> None:
        """Return when something may have changed, and after `timeout` in any case."""
        try:
            if self._connection is None:
                self._connect()  # Whatever happened before now was missed, so return at once.
            elif self._database.is_sqlite:
                self._poll(time.monotonic() + timeout)
            else:
                self._listen(timeout)
        except self._database.engine.dialect.loaded_dbapi.Error:
            # The caller's next transaction will say what is wrong.
            self.close()
            time.sleep(timeout)

    def close(self) -> None:
        if self._connection is not None:
            with suppress(self._database.engine.dialect.loaded_dbapi.Error):
                self._connection.close()
            self._connection = None

    def _connect(self) -> None:
        pooled = self._database.engine.raw_connection()
        self._connection = pooled.driver_connection
        pooled.detach()
        if not self._database.is_sqlite:
            self._connection.autocommit = True
            self._connection.execute(f"LISTEN {CHANNEL}")

    def _poll(self, deadline: float) -> None:
        while True:
            seen, (self._version,) = self._version, self._connection.execute("PRAGMA data_version").fetchone()
            left = deadline - time.monotonic()
            if seen != self._version or left <= 0:
                return
            time.sleep(min(self._poll_seconds, left))

    def _listen(self, timeout: float) -> None:
        # This reads all the notices that have arrived, so a burst wakes the caller once.
        for _ in self._connection.notifies(timeout=timeout, stop_after=1):
            pass

"""Waiting for the database to change, at next to no cost while it does not."""

import time
from contextlib import suppress
from typing import Any

from sawplan.store.database.connections import CHANNEL, Connections

_UNHANDLED_EVENTS = "SELECT max(id) FROM events WHERE handled_at IS NULL"


class Changes:
    """On SQLite, a poll of the counter that other connections' commits advance; on PostgreSQL, LISTEN.

    A server that allows two-phase commit is polled as well, since the triggers cannot notify there.
    """

    def __init__(self, database: Connections, poll_seconds: float) -> None:
        self._database = database
        self._poll_seconds = poll_seconds
        self._connection: Any = None
        self._version: object = None
        self._two_phase = False

    def wait(self, timeout: float) -> None:
        """Return when something may have changed, and after `timeout` in any case."""
        try:
            if self._connection is None:
                self._connect()  # Whatever happened before now was missed, so return at once.
            elif self._database.is_sqlite or self._two_phase:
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
            self._two_phase = self._connection.execute("SHOW max_prepared_transactions").fetchone() != ("0",)

    def _poll(self, deadline: float) -> None:
        question = "PRAGMA data_version" if self._database.is_sqlite else _UNHANDLED_EVENTS
        while True:
            seen, self._version = self._version, self._connection.execute(question).fetchone()
            left = deadline - time.monotonic()
            if seen != self._version or left <= 0:
                return
            if self._database.is_sqlite:
                time.sleep(min(self._poll_seconds, left))
            elif self._listen(min(self._poll_seconds, left)):
                return

    def _listen(self, timeout: float) -> bool:
        # This reads all the notices that have arrived, so a burst wakes the caller once.
        return bool(list(self._connection.notifies(timeout=timeout, stop_after=1)))

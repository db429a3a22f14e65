"""Following the daemon's settings file, so that `status` can say when it differs from what is in force."""

from contextlib import suppress
from pathlib import Path

import structlog

from sawplan.application import settings_file
from sawplan.store import Database, settings_history

log = structlog.get_logger()


class SettingsWatch:
    def __init__(self, database: Database, path: Path | None) -> None:
        self._database = database
        self._path = path
        self._seen: tuple[int | None, int | None] | None = None

    def follow_settings(self) -> None:
        """Adopt the file on the first call. Later calls write only if it or the settings have changed."""
        modified = self._modified()
        with self._database.read() as tx:
            if self._seen == (modified, tx.settings_id):
                return
        with self._database.write() as tx:
            before = tx.settings_id
            (settings_file.compare if self._seen else settings_file.adopt)(tx, self._path)
            warnings = [settings_history.file_warning(tx), *tx.settings.warnings()]
        self._seen = modified, tx.settings_id
        if tx.settings_id != before:
            log.info("settings_recorded", settings=tx.settings_id)
        for warning in filter(None, warnings):
            log.warning("settings_in_doubt", warning=warning)

    def _modified(self) -> int | None:
        with suppress(OSError):
            return self._path.stat().st_mtime_ns if self._path else None
        return None

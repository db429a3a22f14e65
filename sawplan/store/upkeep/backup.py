"""A copy of the whole database as of one moment, taken while the plant works."""

from datetime import datetime
from pathlib import Path

from sqlalchemy import exc

from sawplan.errors import SawplanError
from sawplan.store.database import engines, feeds, schema
from sawplan.store.database.connections import Connections, Transaction
from sawplan.store.database.triggers import FEEDS, Triggers
from sawplan.store.upkeep import copying, files


def back_up(database: Connections, file: Path) -> Path:
    """Write the file, or a new one in it if it is a folder. The schema may be an older one."""
    with database.read() as tx:
        if not schema.is_plant(tx):
            raise SawplanError(
                f"The database {database} has no Sawplan tables, so there is nothing to back up."
            )
        now = tx.now
    file = files.stamped(file, "sawplan", now) if file.is_dir() else file
    write(database, file, now)
    return file


def write(database: Connections, file: Path, now: datetime) -> None:
    with files.drafting(file, files.Label("backup", now)) as draft:
        if database.is_sqlite:
            _vacuum_into(database, draft, file)
        else:
            _copy_into(database, draft)


def _vacuum_into(database: Connections, draft: Path, file: Path) -> None:
    """SQLite's own backup starts again at each write, so on a busy database it never ends."""
    with database.connection() as connection:
        try:
            connection.exec_driver_sql("VACUUM INTO ?", (str(draft.absolute()),))
        except exc.OperationalError as error:
            raise SawplanError(f"{file} cannot be written: {error.orig}.") from error


def _copy_into(database: Connections, draft: Path) -> None:
    with Connections(engines.sqlite_url(draft)) as copy, database.read() as source:
        copying.allow_pauses(source)
        with copy.plain_write() as target:
            schema.upgrade(target, schema.revision(source, database) or "head")
            _drop_feed_triggers(target)
            copying.replace_all(source, target)


def _drop_feed_triggers(tx: Transaction) -> None:
    """Those of the first schema cannot be silenced. A restore puts them back."""
    for feed in FEEDS:
        for trigger in Triggers(feed, on_sqlite=True).names:
            feeds.run(tx, f"DROP TRIGGER IF EXISTS {trigger}")

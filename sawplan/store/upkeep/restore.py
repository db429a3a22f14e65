"""Putting a backup in the database's place, so that nothing which happened since is done again.

The saws have had jobs that the backup does not know. Their numbers are stepped over, and what they cut is
asked of a person, in `confirmation.py`. Until that is answered no job is released.
"""

import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from sqlalchemy import delete, exc, func, insert, inspect, select, update

from sawplan.errors import SawplanError
from sawplan.settings import SettingsError
from sawplan.store.access import leadership
from sawplan.store.database import feeds, schema, tables
from sawplan.store.database.connections import Connections, Transaction
from sawplan.store.errors import Conflict, DatabaseUnavailable, Invalid
from sawplan.store.floor import recovery
from sawplan.store.floor.recovery import Restore
from sawplan.store.history import events
from sawplan.store.orders.lines import batches
from sawplan.store.reconciliation import reconcile
from sawplan.store.upkeep import backup, copying, files
from sawplan.wording import phrase

_JOB_INTERVAL = timedelta(seconds=10)
"""Over any stretch of time, a plant releases fewer jobs than one in each of these."""
_JOB_BURST = 1000
"""Except by this many."""
_LEASE_WAIT_SECONDS = 7
"""A daemon that was killed looks alive until its lease is over."""
_LOOK_SECONDS = 0.1


@dataclass(frozen=True)
class Restored:
    restore: Restore
    replaced: Path | None
    """Where the database that was there has been kept."""


@dataclass
class _Traces:
    """What can still be learnt of the time after the backup."""

    last_job: int = 0
    founded: datetime | None = None
    """When the replaced database's plant first started, which tells it from another."""
    cut: dict[str, int] = field(default_factory=dict)
    revoked: list[str] = field(default_factory=list)


def restore(database: Connections, file: Path, folder: Path) -> Restored:
    """All or nothing. What the database held is first written to a file in the folder."""
    with files.reading(file) as source:
        with source.read() as tx:
            label = files.label_of(tx)
        if label and label.kind == "archive":
            raise Invalid(f"{file} is an archive, which holds only old history; name a backup.")
        with files.upgraded_copy(file, source, folder) as staged:
            traces, replaced = _set_aside(database, folder)
            note = file.with_name(f"{file.name}.restored")
            with suppress(OSError, ValueError):
                traces.last_job = max(traces.last_job, int(note.read_text()))
            with database.read() as tx:
                now = tx.now
            with staged.plain_write() as tx:
                tx.now = now
                done = _hold(tx, label.made_at if label else None, traces)
            with suppress(OSError):  # On a read-only disk, the clock must do alone.
                note.write_text(f"{done.first_job}\n")
            _install(staged, database)
    return Restored(done, replaced)


def restored_by_hand(database: Connections) -> Restored:
    """The same care for a database that other tools have put back."""
    schema.migrate(database)
    _require_stopped(database)
    with database.plain_write() as tx:
        return Restored(_hold(tx, None, _Traces()), None)


def _set_aside(database: Connections, folder: Path) -> tuple[_Traces, Path | None]:
    traces = _Traces()
    try:
        with database.read() as tx:
            is_plant, now = schema.is_plant(tx), tx.now
            # An SQLite file is replaced whole, with any other program's tables.
            worth_keeping = is_plant or (tx.on_sqlite and inspect(tx.connection).get_table_names())
        if is_plant:
            _require_stopped(database)
            with database.read() as tx:
                _read_traces(tx, traces)
        if not worth_keeping:
            return traces, None
        backup.write(database, kept := files.stamped(folder, "replaced", now), now)
    except DatabaseUnavailable as error:
        if not _is_damage(error):
            raise
        database.engine.dispose()
        damaged = Path(str(database.url.database))
        kept = files.stamped(damaged.parent, "damaged", datetime.now(UTC))
        for suffix in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                Path(f"{damaged}{suffix}").rename(f"{kept}{suffix}")
    return traces, kept


def _is_damage(error: DatabaseUnavailable) -> bool:
    code: int = getattr(getattr(error.__cause__, "orig", None), "sqlite_errorcode", 0)
    return code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def _require_stopped(database: Connections) -> None:
    deadline = time.monotonic() + _LEASE_WAIT_SECONDS
    while _has_leader(database):
        if time.monotonic() > deadline:
            raise Conflict(
                "running", f"Sawplan is running on {database}. Stop the daemon and the workers first."
            )
        time.sleep(_LOOK_SECONDS)


def _has_leader(database: Connections) -> bool:
    with suppress(SettingsError), database.read() as tx:  # A later version may have written the settings.
        return leadership.leader(tx) is not None
    return False


def _read_traces(tx: Transaction, traces: _Traces) -> None:
    """Step by step, since a damaged file may give only the first. Its schema may be any."""
    traces.last_job = tx.execute(select(func.max(tables.jobs.c.id))).scalar() or 0
    traces.founded = _founded(tx)
    traces.cut = _cut(tx)
    revoked = select(tables.tokens.c.hash).where(tables.tokens.c.revoked_at.is_not(None))
    traces.revoked = list(tx.execute(revoked).scalars())
    if inspect(tx.connection).has_table(tables.recovery.name):
        traces.last_job = max(traces.last_job, recovery.first_job(tx))
        if earlier := recovery.unconfirmed(tx):
            traces.cut |= {name: max(n, traces.cut.get(name, 0)) for name, n in earlier.last_known.items()}


def _hold(tx: Transaction, backup_at: datetime | None, traces: _Traces) -> Restore:
    """Make the backup's database safe to start."""
    newest = select(tables.events.c.at).order_by(tables.events.c.id.desc()).limit(1)
    backup_at = backup_at or tx.execute(newest).scalar() or tx.now
    first_job, last_known = _first_job(tx, backup_at, traces.last_job), {}
    if earlier := recovery.unconfirmed(tx):
        backup_at, last_known = earlier.backup_at, dict(earlier.last_known)
    if traces.founded == _founded(tx):
        cut = _cut(tx)
        last_known |= {name: count for name, count in traces.cut.items() if count > cut.get(name, -1)}
    for hashes in batches(traces.revoked):
        token = tables.tokens.c
        still_good = (token.hash.in_(hashes), token.revoked_at.is_(None))
        tx.execute(update(tables.tokens).where(*still_good).values(revoked_at=tx.now))
    for passing in (tables.recovery, tables.leadership, tables.sessions):
        tx.execute(delete(passing))
    tx.execute(update(tables.tasks).values(worker=None, lease_until=None))

    done = Restore(tx.now, backup_at, first_job, last_known)
    tx.execute(insert(tables.recovery).values(id=1, **vars(done)))
    detail = {"backup_at": backup_at.isoformat(), "first_job": first_job}
    events.record(tx, "database_restored", events.SYSTEM, detail=detail, replans=tx.settings.saws)
    for saw in tx.settings.saws:
        tx.touched.void_queue(saw, phrase("the database was restored from a backup"))
    reconcile(tx)
    return done


def _first_job(tx: Transaction, backup_at: datetime, last_seen: int) -> int:
    """Above every number that can have been used, even if all but the backup is lost.

    The plant's age bounds them for all of its backups alike, so it also clears the numbers that followed an
    earlier restore, from this backup or another.
    """
    last = max(tx.execute(select(func.max(tables.jobs.c.id))).scalar() or 0, recovery.first_job(tx))
    by_age = (tx.now - (_founded(tx) or tx.now)) // _JOB_INTERVAL
    since_backup = max(0, (tx.now - backup_at) // _JOB_INTERVAL)
    return max(by_age, last + since_backup, last_seen) + _JOB_BURST


def _install(staged: Connections, database: Connections) -> None:
    if database.is_sqlite:
        with staged.plain_write() as tx:
            feeds.install(tx, upgraded=True)
        with files.raw(staged) as source, files.raw(database) as target:
            try:
                source.backup(target, progress=_give_up_if_locked)
            except sqlite3.Error as error:
                raise SawplanError(f"The database {database} cannot be written: {error}.") from error
        return
    schema.migrate(database)
    with staged.read() as rows, database.plain_write() as tx:
        try:
            copying.replace_all(rows, tx)
        except exc.DataError as error:
            cause = str(error.orig).partition("\n")[0]
            raise Invalid(f"The database {database} cannot hold a value of the backup: {cause}.") from error
        feeds.install(tx, upgraded=True)


def _give_up_if_locked(status: int, *_: int) -> None:
    """Python would try for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise sqlite3.OperationalError("another program keeps it locked")


def _founded(tx: Transaction) -> datetime | None:
    versions = tables.settings_versions.c
    return tx.execute(select(versions.at).order_by(versions.id).limit(1)).scalar()


def _cut(tx: Transaction) -> dict[str, int]:
    line = tables.lines.c
    return dict(
        tx.execute(select(line.name, line.cut).where((line.status != "deleted") | (line.cut > 0))).all()
    )

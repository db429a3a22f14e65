"""The whole plant on one screen, with what needs a person."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version

from redis import Redis, RedisError

from sawplan.store import Database, DatabaseUnavailable, Transaction, settings_history
from sawplan.store.floor import jobs, overview, pace, recovery
from sawplan.store.orders import lines, progress
from sawplan.store.orders.lines import Status as LineStatus
from sawplan.store.plans import tasks, workload
from sawplan.store.stock import levels
from sawplan_daemon.observe import health
from sawplan_workers import presence

VERSION = version("sawplan")
_MOST_NAMED = 10


@dataclass(frozen=True)
class Status:
    """`lines` counts them by status. It and `saws` are empty while the database is down."""

    ready: bool
    version: str
    checks: Sequence[health.Check]
    warnings: Sequence[str]
    lines: dict[LineStatus, int]
    saws: list[overview.SawOverview]


def examine(database: Database, redis: Redis) -> Status:
    found = health.examine(database, redis)
    try:
        with database.read() as tx:
            counts, saws = progress.counts(tx), overview.of_plant(tx)
            warnings = list(_warnings(tx, saws))
    except DatabaseUnavailable:
        counts, saws, warnings = {}, [], []
    has_workers = any(check.part == "workers" and check.ok for check in found.checks)
    with suppress(RedisError):
        if has_workers and not presence.count(redis, "improve"):
            warnings.append("No worker takes `improve`, so plans stay as the greedy made them.")
    return Status(found.ready, VERSION, found.checks, warnings, counts, saws)


def _warnings(tx: Transaction, saws: list[overview.SawOverview]) -> Iterator[str]:
    """Troubles that leave the system running. They may name lines, so they are for those signed in."""
    if restore := recovery.unconfirmed(tx):
        taken = restore.backup_at.astimezone(tx.settings.zone)
        yield (
            f"The database was restored from a backup of {taken:%F %R}. "
            "No job is released until a person confirms what was cut since; see `sawplan recovery`."
        )
    yield from (f"The last {t.kind} of saw {t.saw} failed: {t.error}" for t in tasks.every(tx) if t.error)
    yield from filter(None, (_blockage(tx, saw) for saw in saws))
    flags = [f"Line {state.name} needs a person: {state.reason or state.flag}" for state in lines.flagged(tx)]
    yield from _first_few(flags, "So do {} more; `sawplan orders list --flagged` has them all.")
    yield from (f"Saw {saw.name} is down." for saw in saws if saw.down)
    for job in jobs.outstanding(tx):
        if job.overdue_at:
            yield f"Job {job.id} on saw {job.saw} is overdue; see whether it was cut, and report it."
    yield from filter(None, [*tx.settings.warnings(), settings_history.file_warning(tx)])
    yield from _shortages(tx)
    rows = [f"The row {row.row} of board_stock is rejected: {row.reason}" for row in levels.rejected(tx)]
    yield from _first_few(rows, "So are {} more; `sawplan stock` has them all.")
    yield from filter(None, (pace.warning(tx, saw.name) for saw in saws))


def _blockage(tx: Transaction, saw: overview.SawOverview) -> str | None:
    # The snapshot reads every open line, so it is asked only if no station is free or being cut to.
    held = all(any(stack.status != "open" for stack in station.stacks) for station in saw.stations)
    if held and (blocked := workload.read(tx, saw.name).snapshot.blocked):
        waiting = "1 line waits" if len(blocked) == 1 else f"{len(blocked):,} lines wait"
        return f"Saw {saw.name} can cut nothing, and {waiting}: {blocked[0].reason}"
    return None


def _shortages(tx: Transaction) -> Iterator[str]:
    short, lacking = levels.short_lines(tx), levels.lacking(tx)
    for material in dict.fromkeys(line.material for line in short):
        names = [line.line for line in short if line.material == material]
        more = f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
        cure = (
            f"{sheets} more {'sheet' if sheets == 1 else 'sheets'} of {board}"
            for board, sheets in lacking.items()
            if board.material == material
        )
        yield f"Short of boards: {', '.join(names[:_MOST_NAMED])}{more}. Get {' and '.join(cure)}."


def _first_few(warnings: list[str], rest: str) -> list[str]:
    more = len(warnings) - _MOST_NAMED
    return [*warnings[:_MOST_NAMED], rest.format(more)] if more > 0 else warnings

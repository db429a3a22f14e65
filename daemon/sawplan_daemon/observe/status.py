"""The whole plant on one screen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from redis import Redis

from sawplan.store import Database, DatabaseUnavailable, Transaction
from sawplan.store.floor import overview, pace
from sawplan.store.orders import progress
from sawplan.store.orders.lines import Status as LineStatus
from sawplan.store.stock import levels
from sawplan_daemon.observe import health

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
            lines, saws = progress.counts(tx), overview.of_plant(tx)
            paces = [warning for saw in tx.settings.saws if (warning := pace.warning(tx, saw))]
            stock = [*_shortages(tx), *_rejected_counts(tx)]
    except DatabaseUnavailable:
        lines, saws, paces, stock = {}, [], [], []
    return Status(found.ready, VERSION, found.checks, [*found.warnings, *stock, *paces], lines, saws)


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


def _rejected_counts(tx: Transaction) -> Iterator[str]:
    rows = levels.rejected(tx)
    yield from (f"The row {row.row} of board_stock is rejected: {row.reason}" for row in rows[:_MOST_NAMED])
    if rows[_MOST_NAMED:]:
        yield f"So are {len(rows) - _MOST_NAMED} more; `sawplan stock` has them all."

"""The whole plant on one screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

from redis import Redis

from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.floor import overview, pace
from sawplan.store.orders import progress
from sawplan.store.orders.lines import Status as LineStatus
from sawplan_daemon.observe import health

VERSION = version("sawplan")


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
    except DatabaseUnavailable:
        lines, saws, paces = {}, [], []
    return Status(found.ready, VERSION, found.checks, [*found.warnings, *paces], lines, saws)

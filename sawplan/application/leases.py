"""Working under a task's lease."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import structlog

from sawplan import planning
from sawplan.application.heartbeat import heartbeat
from sawplan.store import Database, DatabaseUnavailable, Transaction
from sawplan.store.history import events
from sawplan.store.plans import tasks
from sawplan.store.plans.tasks import Lease, LeaseLost

log = structlog.get_logger()

_WATCH_SECONDS = 0.05


@contextmanager
def holding(database: Database, lease: Lease) -> Iterator[None]:
    """Keep the lease alive. Whatever goes wrong, the last good plan stays and the failure is recorded."""

    def renew() -> None:
        with suppress(DatabaseUnavailable, LeaseLost), database.plain_write() as tx:
            tasks.renew(tx, lease)

    log.info("planning_started", round=lease.round)
    try:
        with heartbeat(renew, lease.seconds / 3):
            yield
    except LeaseLost:
        log.warning("lease_lost")
    except DatabaseUnavailable:
        raise
    except Exception as error:
        foreseen = isinstance(error, planning.PlanningError)
        message = str(error) if foreseen else f"{type(error).__name__}: {error}"[:500]
        log.error("planning_failed", error=message, exc_info=not foreseen)
        with suppress(LeaseLost), database.plain_write() as tx:
            if tasks.fail(tx, lease, message):
                detail = {"task": lease.kind, "error": message}
                events.record(tx, "planning_failed", events.SYSTEM, saw=lease.saw, detail=detail)


def watch(database: Database, question: Callable[[Transaction], bool]) -> Callable[[], bool]:
    """A reason for a search to stop, which it may check as often as it likes. Once true, it stays so."""
    answer, next_look = False, 0.0

    def check() -> bool:
        nonlocal answer, next_look
        if not answer and time.monotonic() >= next_look:
            with database.read() as tx:
                answer = question(tx)
            next_look = time.monotonic() + _WATCH_SECONDS
        return answer

    return check

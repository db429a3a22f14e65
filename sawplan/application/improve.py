"""One round of the search for a better plan, while nothing else is owed."""

import time
from collections.abc import Callable
from dataclasses import replace

from sawplan import planning
from sawplan.application import leases
from sawplan.application.replan import commit
from sawplan.cutting import Plan
from sawplan.store import Database, Transaction
from sawplan.store.plans import publishing, tasks
from sawplan.store.plans.publishing import Publication, StartingPoint


def improve(
    database: Database, saw: str, worker: str, should_stop: Callable[[], bool] = lambda: False
) -> None:
    """Search on from the current plan, and publish only what beats it."""
    if should_stop():
        return
    with database.write() as tx:
        lease = tasks.take(tx, saw, "improve", worker)
        if lease is None:
            return
        start, seconds = publishing.starting_point(tx, saw), tx.settings.planning.improve_seconds

    with leases.holding(database, lease):
        began = time.monotonic()
        current = planning.repair(start.snapshot, start.runs)
        best = planning.improve(
            start.snapshot, start.runs, time_limit=seconds, seed=lease.round, should_stop=should_stop
        )
        better, cut_short = best if best.score < current.score else None, should_stop()

        def refit(newer: StartingPoint) -> Plan | None:
            repaired = replace(planning.repair(newer.snapshot, best.runs), method=best.method)
            return repaired if repaired.score < planning.repair(newer.snapshot, newer.runs).score else None

        def search_on(tx: Transaction, published: Publication | None) -> None:
            publishing.keep_prices(tx, saw, best.prices)
            if cut_short or (published and planning.worth_another_round(current, best)):
                tasks.ask(tx, saw, "improve")

        commit(database, lease, start, better, began, refit=refit, follow_up=search_on, seed=lease.round)

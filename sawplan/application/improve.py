"""One round of the search for a better plan, while nothing else is owed."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from sawplan import planning
from sawplan.application import leases, release
from sawplan.application.replan import commit
from sawplan.planning.live import policy
from sawplan.planning.live.recipe import Recipe
from sawplan.store import Database, Transaction
from sawplan.store.floor import saws
from sawplan.store.plans import publishing, tasks
from sawplan.store.plans.publishing import Publication

_TIME_TO_PUBLISH = timedelta(seconds=2)
_SHORTEST_ROUND_SECONDS = 1


def improve(
    database: Database, saw: str, worker: str, should_stop: Callable[[], bool] = lambda: False
) -> None:
    """Search on from the current plan, and publish what pays for the change that it makes."""
    if should_stop():
        return
    with database.write() as tx:
        lease = tasks.take(tx, saw, "improve", worker)
        if lease is None:
            return
        start, pace = publishing.starting_point(tx, saw, replacing=True), tx.settings.pace
        seconds = pace.improve_seconds
        if deadline := release.waits_until(tx, saw):
            left = (deadline - _TIME_TO_PUBLISH - tx.now).total_seconds()
            seconds = min(seconds, max(left, _SHORTEST_ROUND_SECONDS))

    with leases.holding(database, lease):
        began = time.monotonic()
        superseded = leases.watch(database, lambda tx: saws.get(tx, saw).plan_id != start.plan_id)

        def stop() -> bool:
            # The few seconds that an idle saw waits go to the newest plan.
            return should_stop() or (deadline is not None and superseded())

        first, this_round = start.for_planning, replace(pace, improve_seconds=seconds)
        stopwatch = planning.Stopwatch()
        result = policy.improve(first.snapshot, first.current, this_round, lease.round, stop, stopwatch)
        recipe = Recipe("improve", (first,), this_round, seed=lease.round, work=stopwatch.record)
        cut_short = stop()

        def follow_up(tx: Transaction, published: Publication | None) -> list[int]:
            if first.current.repair_loss:
                saws.amend(tx, saw, repair_loss=0)
            if cut_short or this_round != pace or result.worth_another:
                tasks.ask(tx, saw, "improve")
            else:
                publishing.keep_prices(tx, saw, result.prices)
            return release.top_up(tx, saw, searched=not cut_short) if saw in tx.settings.saws else []

        commit(database, lease, start, recipe, result.better, began, follow_up)

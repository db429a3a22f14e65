"""One round of the search for a better plan, while nothing else is owed."""

import time
from collections.abc import Callable

from sawplan import planning
from sawplan.application import leases, release
from sawplan.application.commit import Offer, commit
from sawplan.planning.live import policy
from sawplan.planning.live.recipe import Recipe
from sawplan.store import Database, Transaction
from sawplan.store.floor import saws
from sawplan.store.plans import policy_state, publishing, tasks

_LULL_SECONDS = 0.5
_LONGEST_WAIT_FOR_LULL = 10
_LOOK_SECONDS = 0.02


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
        start = publishing.starting_point(tx, saw, replacing=True)
        supply = release.job_supply(tx, start.work.saw)
        pace, deadline = supply.search_pace, supply.waits_until

    with leases.holding(database, lease):
        began = time.monotonic()
        superseded = leases.watch(database, lambda tx: saws.get(tx, saw).plan_id != start.plan_id)

        def stop() -> bool:
            # The few seconds that an idle saw waits go to the newest plan.
            return should_stop() or (deadline is not None and superseded())

        first, stopwatch = start.for_planning, planning.Stopwatch()
        result = policy.improve(first.snapshot, first.current, pace, lease.round, stop, stopwatch)
        recipe = Recipe("improve", (first,), pace, seed=lease.round, work=stopwatch.record)
        cut_short = stop()
        if result.better:
            # An idle saw's patience ends when this round would have.
            until = began + pace.improve_seconds if deadline else time.monotonic() + _LONGEST_WAIT_FOR_LULL
            _wait_for_lull(database, saw, start.plan_id, until, should_stop)

        def follow_up(tx: Transaction) -> list[int]:
            if first.current.repair_loss or first.current.greedy_owed:
                policy_state.amend(tx, saw, repair_loss=0, greedy_owed=False)
            if cut_short or pace != supply.pace or result.worth_another:
                tasks.ask(tx, saw, "improve")
            else:
                publishing.end_search(tx, start, result.duals)
            return release.top_up(tx, saw, searched=not cut_short) if saw in tx.settings.saws else []

        commit(database, lease, Offer.of(start, result.better, recipe), began, follow_up)


def _wait_for_lull(
    database: Database, saw: str, plan_id: int | None, until: float, should_stop: Callable[[], bool]
) -> None:
    """Let a burst of orders be answered first. A plan published among them makes each replan start again."""
    lull_ends = 0.0
    while time.monotonic() < until and not should_stop():
        with database.read() as tx:
            task, newest = tasks.get(tx, saw, "replan"), saws.get(tx, saw).plan_id
        if (task and task.worker) or newest != plan_id:
            lull_ends, plan_id = time.monotonic() + _LULL_SECONDS, newest
        if time.monotonic() >= lull_ends:
            return
        time.sleep(_LOOK_SECONDS)

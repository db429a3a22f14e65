"""One replan, from the events that ask for it to the stored plan and its first jobs."""

import time

from sawplan import planning
from sawplan.application import leases, release
from sawplan.application.commit import Offer, commit
from sawplan.planning.live import policy, rules
from sawplan.planning.live.recipe import Recipe
from sawplan.store import Database, Transaction
from sawplan.store.plans import policy_state, publishing, tasks


def replan(database: Database, saw: str, worker: str) -> None:
    """Answer the saw's waiting events with a new plan."""
    with database.write() as tx:
        lease = tasks.take(tx, saw, "replan", worker)
        if lease is None:
            return
        start, pace = publishing.starting_point(tx, saw), tx.settings.pace
        change = rules.as_one(publishing.waiting_changes(tx, saw))

    with leases.holding(database, lease):
        began = time.monotonic()
        more_to_do = leases.watch(database, tasks.any_replan_waits)
        first, stopwatch = start.for_planning, planning.Stopwatch()
        result = policy.replan(first.snapshot, first.current, pace, change, more_to_do, stopwatch)
        recipe = Recipe("replan", (first,), pace, change, work=stopwatch.record if result.searched else "")

        def follow_up(tx: Transaction) -> list[int]:
            policy_state.amend(tx, saw, repair_loss=result.repair_loss, greedy_owed=result.greedy_owed)
            if result.search_follows:
                tasks.ask(tx, saw, "improve")
            return release.top_up(tx, saw)

        commit(database, lease, Offer.of(start, result.plan, recipe), began, follow_up)

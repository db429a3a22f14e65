"""Keeping each saw supplied with jobs from the front of its current plan.

A job is hard to take back, so lines that have only just arrived are given time to be searched. Until
then their jobs go out one at a time, and only to a saw that has none and has waited a few seconds.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from sawplan.cutting import Plan
from sawplan.planning.live import policy
from sawplan.planning.live.disturbance import jobs_kept
from sawplan.store import Transaction
from sawplan.store.floor import jobs, queues, recovery, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.plans import schedule, tasks, workload
from sawplan.wording import phrase

IDLE_WAIT = timedelta(seconds=6)
_LONGEST_SEARCH_SECONDS = 30
_ONE_JOB = 1e-3
"""Any room at all, in seconds, releases a whole job."""


def saws_short_of_jobs(tx: Transaction) -> list[str]:
    """The saws that `top_up` has jobs for.

    One that is being replanned waits for the new plan, unless it has no next job meanwhile.
    """
    found, everywhere = [], jobs.outstanding(tx)
    for state in saws.every(tx):
        queue = [job for job in everywhere if job.saw == state.name]
        if _has_next(queue) and schedule.replanning(tx, state.name):
            continue
        if _seconds_wanted(tx, state, queue) > 0:
            found.append(state.name)
    return found


def top_up(tx: Transaction, saw: str, *, searched: bool = False) -> list[int]:
    """Release the jobs that the saw needs now, and return their ids. `searched` ends an idle saw's wait."""
    state, queue = saws.get(tx, saw), jobs.outstanding(tx, saw)
    if (seconds := _seconds_wanted(tx, state, queue, searched)) <= 0:
        return []
    snapshot, runs = workload.read(tx, saw).snapshot, schedule.unreleased(tx, state)
    front = policy.next_jobs(snapshot, runs, seconds, tx.settings.pace, idle=not queue)
    return schedule.record_release(tx, state, front.jobs, front.rest, front.snapshot)


def replace_jobs(tx: Transaction, replaceable: Sequence[Job], plan: Plan) -> None:
    """The new current plan was made over these jobs. Those that it begins with stay; the others go."""
    kept, rest = jobs_kept([job.run for job in replaceable], plan.runs)
    for job in replaceable[kept:]:
        jobs.recall(tx, job, phrase("a better plan replaced it"))
    if kept:
        schedule.advance(tx, saws.get(tx, plan.saw), rest, queues.read(tx, plan.saw).floors[-1].clock)


def waits_until(tx: Transaction, saw: str) -> datetime | None:
    """When an idle saw gives up waiting for the search, if it is waiting."""
    if jobs.outstanding(tx, saw) or not (since := _unsettled_since(tx, saws.get(tx, saw))):
        return None
    return since + IDLE_WAIT if since <= tx.now < since + IDLE_WAIT else None


def _seconds_wanted(tx: Transaction, state: SawState, queue: Sequence[Job], searched: bool = False) -> float:
    horizon = tx.settings.pace.release_seconds
    room = max(horizon - sum(job.seconds for job in queue), 0 if _has_next(queue) else min(horizon, _ONE_JOB))
    if room <= 0 or state.down or state.stale or not schedule.has_unreleased(tx, state.name):
        return 0
    if recovery.unconfirmed(tx):
        return 0
    if not _unsettled_since(tx, state):
        return room
    return 0 if queue or (not searched and waits_until(tx, state.name)) else _ONE_JOB


def _has_next(queue: Sequence[Job]) -> bool:
    return any(job.state == "released" for job in queue)


def _unsettled_since(tx: Transaction, state: SawState) -> datetime | None:
    """When the saw's oldest planned line arrived, if its next jobs hold a new one that is being searched.

    A line is new only for as long as its search should take, so no saw depends on there being a worker.
    """
    pace, search = tx.settings.pace, tasks.get(tx, state.name, "improve")
    if not (pace.improve_seconds and search and search.pending):
        return None
    runs, arrivals = schedule.unreleased(tx, state), lines.arrivals(tx, state.name)
    front = takewhile(lambda run: (run.start - runs[0].start).total_seconds() <= pace.release_seconds, runs)
    unsearched = {name for run in front for name in run.pattern.yields} - state.prices.keys()
    recently = tx.now - IDLE_WAIT - timedelta(seconds=min(pace.improve_seconds, _LONGEST_SEARCH_SECONDS))
    if not any(recently < arrivals[name] <= tx.now for name in unsearched & arrivals.keys()):
        return None
    return min(arrivals[name] for run in runs for name in run.pattern.yields if name in arrivals)

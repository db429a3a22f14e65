"""Keeping each saw supplied with jobs from the front of its current plan."""

from collections.abc import Sequence

from sawplan.planning.release import release
from sawplan.store import Transaction
from sawplan.store.floor import jobs, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.saws import SawState
from sawplan.store.plans import schedule, workload


def saws_short_of_jobs(tx: Transaction) -> list[str]:
    """The saws that `top_up` has jobs for.

    One that is being replanned waits for the new plan, unless it would stand idle meanwhile.
    """
    found, everywhere = [], jobs.outstanding(tx)
    for state in saws.every(tx):
        queue = [job for job in everywhere if job.saw == state.name]
        if _seconds_wanted(tx, state, queue) <= 0:
            continue
        if any(job.state == "released" for job in queue) and schedule.replanning(tx, state.name):
            continue
        if schedule.has_unreleased(tx, state.name):
            found.append(state.name)
    return found


def top_up(tx: Transaction, saw: str) -> list[int]:
    """Release jobs until the saw has `release_minutes` of them, and return their ids."""
    state = saws.get(tx, saw)
    seconds = _seconds_wanted(tx, state, jobs.outstanding(tx, saw))
    if seconds <= 0 or not (runs := schedule.unreleased(tx, state)):
        return []
    front = release(workload.read(tx, saw).snapshot, runs, seconds, 60 * tx.settings.daemon.job_minutes)
    return schedule.record_release(tx, state, front.jobs, front.rest, front.snapshot)


def _seconds_wanted(tx: Transaction, state: SawState, queue: Sequence[Job]) -> float:
    if state.down or state.stale:
        return 0
    return 60 * tx.settings.planning.release_minutes - sum(job.seconds for job in queue)

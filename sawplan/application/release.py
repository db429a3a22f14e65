"""Keeping each saw supplied with jobs from the front of its current plan."""

from collections.abc import Sequence

from sawplan.cutting import Plan
from sawplan.planning.live.disturbance import jobs_kept
from sawplan.planning.live.job_release import JobSupply
from sawplan.store import Transaction
from sawplan.store.floor import jobs, queues, recovery, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.plans import policy_state, schedule, tasks, workload
from sawplan.wording import phrase


def saws_short_of_jobs(tx: Transaction) -> list[str]:
    """The saws that `top_up` has jobs for.

    One that is being replanned waits for the new plan, unless it has no next job meanwhile.
    """
    return [
        state.name
        for state in saws.every(tx)
        if (queue := _outstanding(tx, state.name)).room and _may_release(tx, state)
        if not (queue.has_next and tasks.pending(tx, state.name, "replan"))
        if job_supply(tx, state).seconds()
    ]


def top_up(tx: Transaction, saw: str, *, searched: bool = False) -> list[int]:
    """Release the jobs that the saw needs now, and return their ids. `searched` ends an idle saw's wait."""
    state = saws.get(tx, saw)
    if not (_may_release(tx, state) and (supply := job_supply(tx, state)).seconds(searched)):
        return []
    front = supply.topped_up(workload.read(tx, saw).snapshot, schedule.unreleased(tx, state), searched)
    return schedule.record_release(tx, state, front.jobs, front.rest, front.snapshot)


def replace_jobs(tx: Transaction, replaceable: Sequence[Job], plan: Plan) -> None:
    """The new current plan was made over these jobs. Those that it begins with stay; the others go."""
    kept, rest = jobs_kept([job.run for job in replaceable], plan.runs)
    for job in replaceable[kept:]:
        jobs.recall(tx, job, phrase("a better plan replaced it"))
    if kept:
        schedule.advance(tx, saws.get(tx, plan.saw), rest, queues.read(tx, plan.saw).floors[-1].clock)


def job_supply(tx: Transaction, state: SawState) -> JobSupply:
    supply, saw = _outstanding(tx, state.name), state.name
    searching = supply.room and supply.pace.improve_seconds and tasks.pending(tx, saw, "improve")
    if searching and (unsearched := policy_state.get(tx, saw).unsearched):
        return supply.during_search(schedule.unreleased(tx, state), set(unsearched), lines.arrivals(tx, saw))
    return supply


def _outstanding(tx: Transaction, saw: str) -> JobSupply:
    queue = jobs.outstanding(tx, saw)
    has_next = any(job.state == "released" for job in queue)
    return JobSupply(tx.settings.pace, tx.now, [job.seconds for job in queue], has_next)


def _may_release(tx: Transaction, state: SawState) -> bool:
    """Not from a plan that a change has made wrong, nor while the counts are in doubt after a restore."""
    halted = state.down or state.stale or recovery.unconfirmed(tx)
    return not halted and schedule.has_unreleased(tx, state.name)

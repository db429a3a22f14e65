"""What a saw has left to do: its open lines, and the state in which its released jobs will leave it."""

from dataclasses import dataclass, replace
from itertools import chain, islice

from sawplan.cutting import Line
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs, queues, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.plans import policy_state
from sawplan.store.plans.policy_state import PolicyState
from sawplan.store.stock import supply
from sawplan.store.stock.supply import Supply


@dataclass(frozen=True)
class Workload:
    saw: SawState
    search: PolicyState
    lines: tuple[Line, ...]
    """The open lines; `made` counts only what has been reported."""
    jobs: tuple[Job, ...]
    """Started or released, and timed by the clock as it stands."""
    snapshot: Snapshot
    """The saw behind its jobs, where planning starts."""
    supply: Supply
    """The stock behind all saws' jobs. The snapshot has only the offcuts that its own lines could use."""
    displaced: frozenset[str]
    """The short lines whose stations its jobs take over."""
    replaceable: tuple[Job, ...] = ()
    """Released jobs that were asked to be left out, so that a better plan may take their place."""


def read(tx: Transaction, name: str, *, replacing: bool = False) -> Workload:
    state, search, waiting = saws.get(tx, name), policy_state.get(tx, name), queues.read(tx, name)
    replaceable = jobs.replaceable(waiting.jobs) if replacing else []
    firm = waiting.jobs[: len(waiting.jobs) - len(replaceable)]
    behind = waiting.floors[len(firm)]
    displaced = (at.displaced_by(job.run) & at.giving_way for job, at in islice(waiting, len(firm)))
    ordered = tuple(entry.line for entry in lines.open_on(tx, name))
    snapshot = replace(tx.settings.snapshot(name, ordered, tx.now), duals=search.duals).on(behind)
    stock = supply.left_on(tx, behind)
    return Workload(
        state,
        search,
        ordered,
        firm,
        stock.for_lines_of(snapshot),
        stock,
        frozenset(chain.from_iterable(displaced)),
        tuple(replaceable),
    )

"""A saw's outstanding jobs, each with the floor that it will find."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sawplan.planning.model.floor import Floor
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs, pallets, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.floor.pallets import Pallet
from sawplan.store.orders import lines
from sawplan.store.stock import boards


@dataclass(frozen=True)
class Queue:
    """Its floors know only the lines and boards that some outstanding job or stack concerns."""

    jobs: tuple[Job, ...]
    """Started or released, and timed by the clock as it stands."""
    floors: tuple[Floor, ...]
    """The floor before each job, and then the one behind them all."""
    misfits: tuple[tuple[Job, str], ...]
    """Released jobs that cannot be cut in their turn, each with the reason. They are not among `jobs`."""

    def __iter__(self) -> Iterator[tuple[Job, Floor]]:
        return zip(self.jobs, self.floors, strict=False)

    def before(self, job_id: int) -> Floor | None:
        return next((floor for job, floor in self if job.id == job_id), None)


def read(tx: Transaction, saw: str) -> Queue:
    everywhere = jobs.outstanding(tx)
    floor = _floor_now(tx, saw, everywhere)
    for job in everywhere:
        if job.saw != saw:  # Its material may have moved to this saw since it was started.
            floor = floor.less(job.run)
    kept, floors, misfits = [], [floor], []
    for job in (job for job in everywhere if job.saw == saw):
        if job.state == "released" and (reason := floor.obstacle(job.run)):
            misfits.append((job, reason))
            if (left := floor.less(job.run).stock).get(job.run.pattern.board_key, 0) < 0:
                floor = replace(floor, stock=left)  # So that no smaller job behind it takes its turn.
            continue
        # It began later than now only if the clock has been set back.
        begun = job.started_at and min(job.started_at, tx.now).replace(microsecond=0)
        kept.append(replace(job, run=floor.timed(job.run, job.seconds, begun)))
        floors.append(floor := floor.after(kept[-1].run))
    return Queue(tuple(kept), tuple(floors), tuple(misfits))


def stacks(tx: Transaction, saw: str) -> dict[str, int]:
    """The station of each stack that is open now, with those of the job on the saw."""
    queue = read(tx, saw)
    cutting = next((job for job in queue.jobs if job.state == "started"), None)
    return queue.floors[0].stacks_during(cutting.run) if cutting else dict(queue.floors[0].stacks)


def to_take_off(tx: Transaction, saw: str) -> dict[int, list[Pallet]]:
    """For each outstanding job, the part pallets that will stand in its way."""
    return {
        job.id: [Pallet(*place) for place in floor.in_the_way_of(job.run).items()]
        for job, floor in (read(tx, saw) if saw in tx.settings.saws else ())
    }


def _floor_now(tx: Transaction, saw: str, outstanding: Sequence[Job]) -> Floor:
    """As of the last report."""
    state = saws.get(tx, saw)
    rules, standing = saws.rules(tx, state), lines.at_stations(tx, saw)
    in_jobs = lines.named(tx, {name for job in outstanding for name in job.run.stations}).values()
    counted = (boards.get(tx, key) for key in {job.run.pattern.board_key for job in outstanding})
    return Floor(
        rules,
        clock=max(tx.now, state.down_until or tx.now).replace(microsecond=0),
        calendar=tx.settings.calendar(saw),
        needed={line.name: (line.quantity or 0) - line.cut for line in in_jobs},
        stock={board.key: board.on_hand for board in counted if board and board.on_hand is not None},
        stacks={line.name: line.station for line in standing if line.station},
        pallets={pallet.station: pallet.line for pallet in pallets.standing(tx, saw)},
        withdrawn={line.name for line in in_jobs if line.withdrawn or line.saw != saw},
        giving_way={line.name for line in (*standing, *in_jobs) if line.gives_way},
    )

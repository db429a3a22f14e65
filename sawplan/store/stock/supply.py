"""The sheets that a plan may take: those on hand, less those that jobs have reserved."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from sawplan.cutting import BoardKey, KeptOffcuts
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.floor.jobs import Job
from sawplan.store.stock import boards


@dataclass(frozen=True)
class Supply:
    boards: Mapping[BoardKey, int]
    """A board that is not here is never short."""
    offcuts: tuple[KeptOffcuts, ...]

    def for_lines_of(self, snapshot: Snapshot) -> Snapshot:
        """The snapshot with this stock, and with the offcuts that its lines could use."""
        return replace(snapshot, stock=self.boards).with_offcuts_in_stock(self.offcuts)


def left_by(tx: Transaction, saw: str, reserving: Iterable[Job]) -> Supply:
    """What these jobs, of any saw, leave for this one."""
    reserved = Counter[BoardKey]()
    for job in reserving:
        reserved[job.run.pattern.board_key] += job.run.sheets
    stock, offcuts = {}, []
    for state in boards.limited(tx, saw):
        free = max(0, (state.on_hand or 0) - reserved[state.key])
        if state.kind == "board":
            stock[state.key] = free
        elif free:
            offcuts.append(KeptOffcuts(state.key, free, state.cost))
    return Supply(stock, tuple(offcuts))


def uncovered(tx: Transaction, queue: Iterable[Job]) -> Iterator[Job]:
    """The waiting jobs for which there are too few sheets, once the jobs before them have had theirs."""
    left: dict[BoardKey, int | None] = {}
    for job in sorted(queue, key=lambda job: (job.state != "started", job.id)):
        key = job.run.pattern.board_key
        if key not in left:
            state = boards.get(tx, key)
            left[key] = state.on_hand if state else None
        if (sheets := left[key]) is not None:
            left[key] = sheets - job.run.sheets
            if sheets < job.run.sheets and job.state == "released":
                yield job

"""The sheets that a plan may take: those on hand, less those that jobs have reserved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sawplan.cutting import BoardKey, KeptOffcuts
from sawplan.planning.model.floor import Floor
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.stock import boards


@dataclass(frozen=True)
class Supply:
    boards: Mapping[BoardKey, int]
    """A board that is not here is never short."""
    offcuts: tuple[KeptOffcuts, ...]

    def for_lines_of(self, snapshot: Snapshot) -> Snapshot:
        """The snapshot with this stock, and with the offcuts that its lines could use."""
        return replace(snapshot, stock=self.boards).with_offcuts_in_stock(self.offcuts)


def left_on(tx: Transaction, floor: Floor) -> Supply:
    """The saw's stock, with the floor's figures for the boards that jobs take."""
    stock, offcuts = {}, []
    for state in boards.limited(tx, floor.saw.name):
        free = max(0, floor.stock.get(state.key, state.on_hand or 0))
        if state.kind == "board":
            stock[state.key] = free
        elif free:
            offcuts.append(KeptOffcuts(state.key, free, state.cost))
    return Supply(stock, tuple(offcuts))

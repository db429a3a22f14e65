"""A saw's floor at one moment, and what a run does to it.

Release, the store, the simulation and the printed pages all follow runs through this. The checker has
rules of its own, on purpose.
"""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Self

from sawplan.cutting import BoardKey, Line, Run, Saw
from sawplan.planning.model.calendar import Calendar
from sawplan.wording import phrase

_LONG_AGO = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Floor:
    saw: Saw
    clock: datetime = _LONG_AGO
    """When the saw is free."""
    calendar: Calendar = field(default_factory=Calendar)
    needed: Mapping[str, int] = field(default_factory=dict)
    """The parts still to make of each line; below 0 after an overrun. A line that is not here needs none."""
    stock: Mapping[BoardKey, int] = field(default_factory=dict)
    """A board that is not here is never short."""
    stacks: Mapping[str, int] = field(default_factory=dict)
    """The station of each open stack."""
    pallets: Mapping[int, str] = field(default_factory=dict)
    """The part pallet that was last filled at each station. It stays if its stack is closed."""
    withdrawn: Set[str] = frozenset()
    """Lines that are no longer wanted at this saw, and so keep no station."""
    giving_way: Set[str] = frozenset()
    """Lines whose boards have run out. A run may take over their stations."""

    @classmethod
    def before(
        cls,
        runs: Sequence[Run],
        saw: Saw,
        pallets: Mapping[int, str] | None = None,
        continuing: Set[str] = frozenset(),
    ) -> Self:
        """For runs that come with no orders. They complete all their lines but the `continuing` ones."""
        needed = Counter(continuing)
        for run in runs:
            needed.update(run.parts)
        return cls(saw, needed=needed, pallets=pallets or {})

    def progress_of(self, line: Line) -> Line:
        """The line with all that has been made of it by now."""
        if line.name not in self.needed or self.needed[line.name] == line.quantity - line.made:
            return line
        return replace(line, made=line.quantity - self.needed[line.name])

    def timed(self, run: Run, seconds: float, begun: datetime | None = None) -> Run:
        """The run at the times that it gets if it is cut next. One that has `begun` may be overdue."""
        start = begun or self.calendar.next_open(self.clock)
        return replace(run, start=start, end=max(self.clock, self.calendar.after(start, seconds)))

    def obstacle(self, run: Run) -> str | None:
        """Why the run cannot be cut next, if it cannot."""
        board = run.pattern.board_key
        if self.stock.get(board, run.sheets) < run.sheets:
            return phrase("too few sheets of %(board)s are in stock", board=str(board))
        moves = any(self.stacks.get(line, at) != at for line, at in run.stations.items())
        if self.saw.unloading == "pallets" and (moves or self.displaced_by(run) - self.giving_way):
            return phrase("it no longer fits the stations")
        return None

    def displaced_by(self, run: Run) -> set[str]:
        """The open stacks whose stations the run takes over."""
        taken = run.stations.values()
        return {line for line, at in self.stacks.items() if at in taken and line not in run.stations}

    def in_the_way_of(self, run: Run) -> dict[int, str]:
        """The part pallets that must be taken off automatic stations before the run."""
        places = sorted((at, line) for line, at in run.stations.items() if at <= self.saw.stations)
        return {at: self.pallets[at] for at, line in places if self.pallets.get(at, line) != line}

    def stacks_during(self, run: Run) -> dict[str, int]:
        """Nothing stays at a station that the saw lacks, or at the manual one while it is not staffed."""
        gone, staffed = self.displaced_by(run), self.saw.unloading == "manual"
        stacks = {**self.stacks, **run.stations}.items()
        return {line: at for line, at in stacks if line not in gone and (staffed or at <= self.saw.stations)}

    def less(self, run: Run) -> Self:
        """Without the run's sheets and parts, which is all that a run on another saw changes here."""
        needed, stock, board = dict(self.needed), self.stock, run.pattern.board_key
        for line, parts in run.parts.items():
            if line in needed:
                needed[line] -= parts
        if board in stock:
            stock = {**stock, board: stock[board] - run.sheets}
        return replace(self, needed=needed, stock=stock)

    def after(self, run: Run) -> Self:
        """The floor once the run is cut. A job that has begun is cut whatever its `obstacle`."""
        floor, stacks, pallets = self.less(run), self.stacks_during(run), dict(self.pallets)
        for line, at in run.stations.items():
            complete = floor.needed.get(line, 0) <= 0
            if complete or line in self.withdrawn:
                stacks.pop(line, None)
            if complete:
                pallets.pop(at, None)
            else:
                pallets[at] = line
        return replace(floor, clock=max(self.clock, run.end), stacks=stacks, pallets=pallets)

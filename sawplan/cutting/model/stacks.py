"""Where a sequence of patterns opens and closes each line's stack, and the station that it gets."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from sawplan.cutting.model.saw import Saw

Stacks = Mapping[str, int]
"""The station of each line's stack."""

_Line = TypeVar("_Line", bound=Hashable)


class OpenCount(NamedTuple):
    before: int
    """Stacks that stand as the run starts."""
    during: int
    """Those, and the ones that the run opens."""


def assign_stations(saw: Saw, stacks: Stacks, runs: Sequence[Collection[str]]) -> Iterator[dict[str, int]]:
    """Where each run unloads its lines. A new stack takes the lowest free station, or else the manual one."""
    last, standing = last_runs(runs), dict(stacks)
    for index, lines in enumerate(runs):
        if saw.unloading != "pallets":  # Only a line that goes straight on keeps its station.
            holders = {at: line for line, at in standing.items() if line in lines and 1 <= at <= saw.stations}
            standing = {line: at for at, line in holders.items()}
        taken = set(standing.values())
        free = (station for station in range(1, saw.stations + 1) if station not in taken)
        for line in lines:
            if line not in standing:
                standing[line] = next(free, saw.manual_station)
        yield {line: standing[line] for line in lines}
        standing = {line: at for line, at in standing.items() if last.get(line) != index}


def open_counts(runs: Sequence[Collection[_Line]], opened: Collection[_Line] = ()) -> Iterator[OpenCount]:
    """How many stacks are open at each run. One is open from its line's first run to its last, inclusive."""
    last, standing = last_runs(runs), set(opened)
    for index, lines in enumerate(runs):
        before = len(standing)
        standing.update(lines)
        yield OpenCount(before, len(standing))
        standing.difference_update(line for line in lines if last[line] == index)


def last_runs(runs: Sequence[Collection[_Line]]) -> dict[_Line, int]:
    """The index of the run that closes each line's stack."""
    return {line: index for index, lines in enumerate(runs) for line in lines}

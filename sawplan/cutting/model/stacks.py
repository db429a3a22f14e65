"""When a line's stack opens, where it stands and when it closes.

The planners, release and the store all follow these rules. The checker has its own, on purpose.
"""

from collections.abc import Collection, Container, Hashable, Iterator, Mapping, Sequence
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


def unloaded(saw: Saw, stacks: Stacks, stations: Stacks, closing: Container[str] = ()) -> dict[str, int]:
    """The stacks that stand after a run has unloaded to `stations` and the `closing` ones have left.

    Nothing stays at a station that the saw lacks, or at the manual one while it is not staffed.
    """
    gone = displaced(stacks, stations)
    return {
        line: at
        for line, at in {**stacks, **stations}.items()
        if line not in gone and line not in closing and (saw.unloading == "manual" or at <= saw.stations)
    }


def displaced(stacks: Stacks, stations: Stacks) -> dict[str, int]:
    """The stacks that must be taken off before a run can unload to `stations`."""
    return {line: at for line, at in stacks.items() if line not in stations and at in stations.values()}


def clashes(saw: Saw, stacks: Stacks, stations: Stacks) -> bool:
    """Whether a run would move or displace an open stack. Only the pallet feeders forbid that."""
    if saw.unloading != "pallets":
        return False
    holders = {at: line for line, at in stacks.items()}
    return any(stacks.get(line, at) != at or holders.get(at, line) != line for line, at in stations.items())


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

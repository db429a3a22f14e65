"""Taking from a better plan only those of its changes that are worth making.

The search rearranges much that it does not improve. Two plans for the same lines fall into groups of
runs that share no line with any other group, and each group can be taken from either plan.
"""

from collections.abc import Callable, Sequence

from sawplan.cutting import Run
from sawplan.cutting.model.stacks import open_counts
from sawplan.planning.live.current_plan import lines_of
from sawplan.planning.model.snapshot import Snapshot


def crossover(
    old: Sequence[Run],
    new: Sequence[Run],
    snapshot: Snapshot,
    take_new: Callable[[list[Run], list[Run]], bool],
) -> list[Run]:
    """The runs of each group from one plan or the other, in the order of the times that they had there."""
    sides = [_blocks(runs, snapshot) for runs in (old, new)]
    groups = _groups(sides[0] + sides[1])
    members: dict[int, tuple[list[list[Run]], list[list[Run]]]] = {}
    for side, blocks in enumerate(sides):
        for block in blocks:
            members.setdefault(id(groups[min(lines_of(block))]), ([], []))[side].append(block)
    chosen = [
        block
        for before, after in members.values()
        for block in (after if take_new(_joined(before), _joined(after)) else before)
    ]
    return _joined(sorted(chosen, key=lambda block: block[0].start))


def _blocks(runs: Sequence[Run], snapshot: Snapshot) -> list[list[Run]]:
    """The runs, parted wherever no stack is open, so that blocks in any order keep the stack limit."""
    if snapshot.saw.unloading != "pallets":
        return [[run] for run in runs]
    blocks: list[list[Run]] = []
    counts = open_counts([run.pattern.yields for run in runs], snapshot.stacks.keys() & lines_of(runs))
    for run, count in zip(runs, counts, strict=True):
        if not (count.before and blocks):
            blocks.append([])
        blocks[-1].append(run)
    return blocks


def _groups(blocks: Sequence[list[Run]]) -> dict[str, set[str]]:
    """For each line, the one set of all the lines that blocks join it to."""
    groups: dict[str, set[str]] = {}
    for block in blocks:
        touched = {
            id(group): group for name in lines_of(block) for group in [groups.setdefault(name, {name})]
        }
        largest, *others = sorted(touched.values(), key=len, reverse=True)
        for group in others:
            largest |= group
            groups |= dict.fromkeys(group, largest)
    return groups


def _joined(blocks: Sequence[list[Run]]) -> list[Run]:
    return [run for block in blocks for run in block]

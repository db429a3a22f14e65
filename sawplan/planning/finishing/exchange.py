"""What the finishing steps share: a few sheets leave a draft, and others with the same parts come in."""

from collections import Counter
from collections.abc import Iterator, Sequence

from sawplan.cutting.model.stacks import open_counts
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.postprocessing import merge_neighbours


def fill(run: DraftRun) -> float:
    return run.pattern.parts_area / run.pattern.board.area


def emptiest_sheets(draft: Sequence[DraftRun], material: str, count: int) -> list[int]:
    """The run of each of the material's emptiest sheets, emptiest first."""
    own = [index for index, run in enumerate(draft) if run.pattern.material == material]
    own.sort(key=lambda index: fill(draft[index]))
    return [index for index in own[:count] for _ in range(min(count, draft[index].sheets))][:count]


def placings(
    backlog: Backlog, draft: Sequence[DraftRun], taken: Sequence[int], new: Sequence[DraftRun]
) -> Iterator[list[DraftRun]]:
    """The draft with the new runs after the last run that gave a sheet, or the first, if stacks allow.

    `taken` names a run once for each sheet that it gives.
    """
    given = Counter(taken)
    for place in dict.fromkeys((max(given), min(given))):
        trial: list[DraftRun] = []
        for index, run in enumerate(draft):
            if kept := run.sheets - given[index]:
                trial.append(run if kept == run.sheets else backlog.draft_run(run.pattern, kept))
            if index == place:
                trial += new
        counts = open_counts([run.counts for run in trial], backlog.open_stacks)
        if not backlog.limits_stacks or all(count.during <= backlog.stations for count in counts):
            yield merge_neighbours(backlog, trial)

"""Old runs are brought within the stack limit, and the parts that they lack are inserted among them."""

from collections.abc import Iterator

import numpy as np

from sawplan.cutting.model.stacks import last_runs, open_counts
from sawplan.planning.greedy.due_date import Greedy, base_values
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints
from sawplan.planning.model.postprocessing import homogeneous_runs, trim_surplus, within_stock
from sawplan.planning.parameters import SolveParams


def completed(backlog: Backlog, old: list[DraftRun], wanted: Ints, params: SolveParams) -> list[DraftRun]:
    """The old runs, and new ones for as many of the wanted parts as they lack and there are boards for."""
    draft = within_stack_limit(backlog, old, wanted)
    missing = np.maximum(0, wanted - backlog.made(draft))
    if backlog.limits_stacks:  # A stack that is still short has had all the boards that it can.
        missing[(backlog.made(draft) > 0)] = missing[backlog.open_stacks] = 0
    dues = np.unique(backlog.due[missing > 0])
    for batch in np.array_split(dues, min(len(dues), params.repair.max_insertions)) if len(dues) else ():
        _insert(backlog, draft, missing * np.isin(backlog.due, batch), batch[0], params)
    return within_stock(backlog, trim_surplus(backlog, draft))


def without_lines(backlog: Backlog, draft: list[DraftRun], lines: list[int]) -> list[DraftRun]:
    names = {backlog.lines[line].name for line in lines}
    patterns = ((run.pattern.without(names), run.sheets) for run in draft)
    return [backlog.draft_run(pattern, sheets) for pattern, sheets in patterns if pattern.yields]


def within_stack_limit(backlog: Backlog, old: list[DraftRun], finishing: Ints) -> list[DraftRun]:
    """The old runs within the stack limit. A stack that they would leave short is finished on the spot.

    That holds for the lines that have any parts in `finishing`.
    """
    last = last_runs([run.counts for run in old])
    needed, stacks = backlog.needed.tolist(), set(backlog.open_stacks)
    left = backlog.sheets_left(old)

    def finish(line: int) -> list[DraftRun]:
        more = homogeneous_runs(backlog, line, needed[line], left) if finishing[line] else []
        left[:] -= backlog.sheets_used(more)
        needed[line] = 0
        return more

    draft = [run for line in backlog.open_stacks if line not in last for run in finish(line)]
    stacks &= last.keys()
    for index, run in enumerate(old):
        wanted = [line for line in run.counts if needed[line] > 0]
        waiting = [line for line in wanted if line not in stacks]
        room = backlog.stations - len(stacks)
        lines = [line for line in wanted if line not in waiting[room:]]
        if not lines:
            continue
        sheets = min(run.sheets, max(-(-needed[line] // run.counts[line]) for line in lines))
        if len(lines) < len(run.counts) or sheets < run.sheets:
            gone = [backlog.lines[line].name for line in run.counts if line not in lines]
            run = backlog.draft_run(run.pattern.without(gone), sheets)
        draft.append(run)
        for line, count in run.counts.items():
            needed[line] -= count * sheets
            if backlog.limits_stacks and last[line] == index and needed[line] > 0:
                draft += finish(line)
        if backlog.limits_stacks:
            stacks = {line for line in stacks.union(lines) if needed[line] > 0}
    return draft


def _insert(backlog: Backlog, draft: list[DraftRun], missing: Ints, due: float, params: SolveParams) -> None:
    """Plan the missing parts by the greedy, at the last moment with a free station that has them on time.

    They do not overtake a late line that is due before them, unless they have a higher priority.
    """
    seconds = params.repair.time_margin * float(missing @ backlog.part_seconds) + backlog.saw.book_seconds
    gaps = list(_gaps(backlog, draft))
    gap = max((gap for gap in gaps if gap[1] <= due - seconds), default=gaps[0])
    finishes = backlog.finishes(draft)
    older = (
        (finishes > backlog.due)
        & (backlog.due <= due)
        & (backlog.priority >= backlog.priority[missing > 0].max())
    )
    behind = finishes[older].max(initial=0)
    index, clock, stations = next(later for later in gaps if later >= gap and later[1] >= behind)
    values = base_values(backlog, params.greedy)
    made, left = backlog.needed - missing, backlog.sheets_left(draft)
    draft[index:index] = Greedy(
        backlog, params.greedy, values, made=made, open_stacks=[], stations=stations, clock=clock, left=left
    ).draft()


def _gaps(backlog: Backlog, draft: list[DraftRun]) -> Iterator[tuple[int, float, int]]:
    """Each place between runs where a station is free: its index, its time and how many are."""
    # A stack with no run to come is one whose boards have run out. It is taken off, unless it gets some.
    standing = set(backlog.open_stacks).intersection(line for run in draft for line in run.counts)
    counts = open_counts([run.counts if backlog.limits_stacks else () for run in draft], standing)
    clock = 0.0
    for index, (run, count) in enumerate(zip(draft, counts, strict=True)):
        if count.before < backlog.stations:
            yield index, clock, backlog.stations - count.before
        clock += run.seconds
    yield len(draft), clock, backlog.stations

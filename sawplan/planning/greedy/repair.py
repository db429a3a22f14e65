"""Repair: an older plan is fitted to a new snapshot, so that the search that went into it is not lost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sawplan.cutting import Run
from sawplan.cutting.checker import pattern_faults
from sawplan.cutting.model.stacks import last_runs, open_counts
from sawplan.planning.greedy.due_date import Greedy, base_values
from sawplan.planning.model.backlog import Backlog, Ints
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.postprocessing import homogeneous_runs, trim_surplus
from sawplan.planning.parameters import SolveParams
from sawplan.planning.sequencing.parameters import MAX_STATIONS
from sawplan.planning.sequencing.search import anneal_around


def repair_draft(backlog: Backlog, runs: Sequence[Run], params: SolveParams) -> list[DraftRun]:
    """A draft for the whole backlog that keeps what it can of the runs."""
    draft = _within_stack_limit(backlog, list(_still_valid(backlog, runs)))
    missing = np.maximum(0, backlog.needed - backlog.made(draft))
    added = np.flatnonzero(missing)
    dues = np.unique(backlog.due[added])
    for batch in np.array_split(dues, min(len(dues), params.repair.max_insertions)) if len(dues) else ():
        _insert(backlog, draft, missing * np.isin(backlog.due, batch), batch[0], params)
    draft = trim_surplus(backlog, draft)
    if backlog.limits_stacks and backlog.stations <= MAX_STATIONS:
        kept = {id(run.pattern) for run in runs}
        touched = {
            line
            for run in draft
            if id(run.pattern) not in kept and run.sheets >= params.repair.min_blend_sheets
            for line in run.counts
        }
        draft = anneal_around(backlog, draft, touched, params.sequencing)
    return draft


def _still_valid(backlog: Backlog, runs: Sequence[Run]) -> Iterator[DraftRun]:
    """The runs that the saw can still cut, without the lines that have gone."""
    materials, lines = backlog.snapshot.materials, {line.name: line for line in backlog.lines}
    stock = {(m.code, board.length, board.width): board for m, board in backlog.generator.boards}
    for old in runs:
        pattern = old.pattern.without([name for name in old.pattern.yields if name not in lines])
        board = stock.get((pattern.material, pattern.board.length, pattern.board.width), pattern.board)
        if board != pattern.board:  # Its price has changed.
            pattern = replace(pattern, board=board)
        if old.sheets > 0 and not any(pattern_faults(pattern, backlog.saw, materials, lines)):
            yield backlog.draft_run(pattern, old.sheets)


def _within_stack_limit(backlog: Backlog, old: list[DraftRun]) -> list[DraftRun]:
    """The old runs within the stack limit. A stack that they would leave short is finished on the spot."""
    last = last_runs([run.counts for run in old])
    needed, stacks = backlog.needed.tolist(), set(backlog.open_stacks)
    draft = [
        run
        for line in backlog.open_stacks
        if line not in last
        for run in homogeneous_runs(backlog, line, needed[line])
    ]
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
                draft += homogeneous_runs(backlog, line, needed[line])
                needed[line] = 0
        if backlog.limits_stacks:
            stacks = {line for line in stacks.union(lines) if needed[line] > 0}
    return draft


def _insert(backlog: Backlog, draft: list[DraftRun], missing: Ints, due: float, params: SolveParams) -> None:
    """Plan the missing parts by the greedy, at the last moment with a free station that has them on time."""
    latest = (
        due - params.repair.time_margin * float(missing @ backlog.part_seconds) - backlog.saw.book_seconds
    )
    gaps = list(_gaps(backlog, draft))
    index, clock, stations = max((gap for gap in gaps if gap[1] <= latest), default=gaps[0])
    values, made = base_values(backlog), backlog.needed - missing
    draft[index:index] = Greedy(
        backlog, params.greedy, values, made=made, open_stacks=[], stations=stations, clock=clock
    ).draft()


def _gaps(backlog: Backlog, draft: list[DraftRun]) -> Iterator[tuple[int, float, int]]:
    """Each place between runs where a station is free: its index, its time and how many are."""
    counts = open_counts([run.counts if backlog.limits_stacks else () for run in draft], backlog.open_stacks)
    clock = 0.0
    for index, (run, count) in enumerate(zip(draft, counts, strict=True)):
        if count.before < backlog.stations:
            yield index, clock, backlog.stations - count.before
        clock += run.seconds
    yield len(draft), clock, backlog.stations

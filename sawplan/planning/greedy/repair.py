"""Repair: an older plan is fitted to a new snapshot, so that the search that went into it is not lost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sawplan.cutting import Run
from sawplan.cutting.checker import pattern_faults
from sawplan.planning.greedy.insertion import completed, without_lines
from sawplan.planning.greedy.reallocation import with_shortage
from sawplan.planning.model.backlog import Backlog, DraftRun
from sawplan.planning.model.deadlines import with_deadlines
from sawplan.planning.model.postprocessing import within_stock
from sawplan.planning.parameters import SolveParams
from sawplan.planning.sequencing.parameters import MAX_STATIONS
from sawplan.planning.sequencing.search import anneal_around


def repair_draft(backlog: Backlog, runs: Sequence[Run], params: SolveParams) -> list[DraftRun]:
    """A draft for the backlog that keeps what it can of the runs."""
    old = within_stock(backlog, list(_still_valid(backlog, runs)))
    draft = completed(backlog, old, backlog.needed, params)
    if backlog.has_stock_limit and (missing := backlog.missing(draft)).any():
        return with_shortage(backlog, old, missing, params)
    if late := _newly_late(backlog, runs, draft, params):
        moved = completed(backlog, without_lines(backlog, draft, late), backlog.needed, params)
        draft = min(draft, moved, key=backlog.score)
    if backlog.limits_stacks and backlog.stations <= MAX_STATIONS:
        kept = {id(run.pattern) for run in runs}
        touched = {
            line
            for run in draft
            if id(run.pattern) not in kept and run.sheets >= params.repair.min_blend_sheets
            for line in run.counts
        }
        if touched:
            draft = anneal_around(
                with_deadlines(backlog, draft, params.deadlines), draft, touched, params.sequencing
            )
    return draft


def _newly_late(
    backlog: Backlog, runs: Sequence[Run], draft: list[DraftRun], params: SolveParams
) -> list[int]:
    """The late lines, if they are few and each could still be on time, as after a change of a due time."""
    late = np.flatnonzero(backlog.finishes(draft) > backlog.due)
    if not runs or not 0 < len(late) <= params.repair.max_moved_lines:
        return []
    in_reach = backlog.needed * backlog.part_seconds < backlog.due
    return [line for line in late.tolist() if in_reach[line]]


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

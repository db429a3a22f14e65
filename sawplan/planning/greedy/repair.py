"""Repair: an older plan is fitted to a new snapshot, so that the search that went into it is not lost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sawplan.cutting import Run
from sawplan.cutting.checker import pattern_faults
from sawplan.cutting.model.stacks import last_runs, open_counts
from sawplan.planning.greedy.due_date import Greedy, base_values, greedy
from sawplan.planning.greedy.rationing import confined_lines, fair_shares, rationed, top_up
from sawplan.planning.model.backlog import Backlog, Ints
from sawplan.planning.model.deadlines import with_deadlines
from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.postprocessing import homogeneous_runs, trim_surplus, within_stock
from sawplan.planning.parameters import SolveParams
from sawplan.planning.sequencing.parameters import MAX_STATIONS
from sawplan.planning.sequencing.search import anneal_around


def repair_draft(backlog: Backlog, runs: Sequence[Run], params: SolveParams) -> list[DraftRun]:
    """A draft for the backlog that keeps what it can of the runs."""
    old = within_stock(backlog, list(_still_valid(backlog, runs)))
    draft = _completed(backlog, old, backlog.needed, params)
    if backlog.has_stock_limit and (missing := backlog.missing(draft)).any():
        return _with_shortage(backlog, old, missing, params)
    if late := _newly_late(backlog, runs, draft, params):
        moved = _completed(backlog, _without(backlog, draft, late), backlog.needed, params)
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


def _completed(backlog: Backlog, old: list[DraftRun], wanted: Ints, params: SolveParams) -> list[DraftRun]:
    """The old runs, and new ones for as many of the wanted parts as they lack and there are boards for."""
    draft = _within_stack_limit(backlog, old, wanted)
    missing = np.maximum(0, wanted - backlog.made(draft))
    if backlog.limits_stacks:  # A stack that is still short has had all the boards that it can.
        missing[(backlog.made(draft) > 0)] = missing[backlog.open_stacks] = 0
    dues = np.unique(backlog.due[missing > 0])
    for batch in np.array_split(dues, min(len(dues), params.repair.max_insertions)) if len(dues) else ():
        _insert(backlog, draft, missing * np.isin(backlog.due, batch), batch[0], params)
    return within_stock(backlog, trim_surplus(backlog, draft))


def _with_shortage(
    backlog: Backlog, old: list[DraftRun], missing: Ints, params: SolveParams
) -> list[DraftRun]:
    """The materials that are short keep their old runs, unless those serve the wrong lines."""
    short = np.isin(backlog.material, backlog.material[missing > 0])
    short[[line for line in np.flatnonzero(short).tolist() if backlog.never_short(line)]] = False
    draft = top_up(backlog, _completed(backlog, old, np.where(short, 0, backlog.needed), params))
    if _may_all_fit(backlog, old):
        draft = min(draft, appended(backlog, old, params), key=backlog.score)
    if confined := confined_lines(backlog, draft):
        draft = _unless_fairer(backlog, draft, _with_boards_kept_for(backlog, draft, confined, params))
    if not (shares := fair_shares(backlog, draft, params.rationing)):
        return draft
    drafts = [_handed_over(backlog, draft, short, shares, params)]
    if len(backlog.lines) <= params.repair.max_rationed_lines:
        drafts.append(rationed(backlog, lambda part: greedy(part, params.greedy), params.rationing))
    return _unless_fairer(backlog, draft, min(drafts, key=backlog.score))


def _unless_fairer(backlog: Backlog, draft: list[DraftRun], other: list[DraftRun]) -> list[DraftRun]:
    """A few more parts for a line that stays short are not worth a change."""
    return other if backlog.score(other).shortage.claims < backlog.score(draft).shortage.claims else draft


def _with_boards_kept_for(
    backlog: Backlog, draft: list[DraftRun], lines: list[int], params: SolveParams
) -> list[DraftRun]:
    """The draft with other parts moved off the sheets that these lines need, and then with these lines."""
    others, own = np.where(backlog.missing(draft), 0, backlog.needed), np.zeros_like(backlog.needed)
    own[lines] = backlog.needed[lines]
    kept = backlog.sheets_used(backlog.adopt(greedy(backlog.restricted(own), params.greedy)))
    rest = backlog.with_stock(backlog.stock - kept)
    moved = _completed(rest, within_stock(rest, _without(backlog, draft, lines)), others, params)
    return top_up(backlog, _completed(backlog, moved, others + own, params))


def _handed_over(
    backlog: Backlog,
    draft: list[DraftRun],
    limited: NDArray[np.bool_],
    shares: list[Ints],
    params: SolveParams,
) -> list[DraftRun]:
    """The draft with the boards given to the lines in `shares`, and without the runs of the lines that lose.

    Where the winners do not fit after all, the least claims go too.
    """
    wanted = np.where(backlog.missing(draft), 0, backlog.needed)
    losing = limited & np.isin(backlog.material, [backlog.material[share[0]] for share in shares])
    for share in shares:
        wanted[share], losing[share] = backlog.needed[share], False
    for attempt in range(params.repair.handover_attempts):
        wanted[losing] = 0
        gone = set(np.flatnonzero(losing).tolist())
        trial = _completed(backlog, [run for run in draft if gone.isdisjoint(run.counts)], wanted, params)
        lacking = np.maximum(0, wanted - backlog.made(trial)) * backlog.area_cost
        if not lacking.any():
            break
        for share in shares:
            area = (wanted * backlog.area_cost)[share[::-1]]
            losing[share[::-1][area.cumsum() - area < 2**attempt * lacking[share].sum()]] = True
    return top_up(backlog, trial)


def _may_all_fit(backlog: Backlog, old: list[DraftRun]) -> bool:
    """Whether, by area, the boards that the old runs leave hold what some material lacks."""
    wanted = np.bincount(backlog.material, backlog.missing(old) * backlog.area_cost)
    room = (backlog.stock - backlog.sheets_used(old)) * backlog.full_value
    return any(0 < area <= room[own].sum() for own, area in zip(backlog.boards_of, wanted, strict=True))


def appended(backlog: Backlog, old: list[DraftRun], params: SolveParams) -> list[DraftRun]:
    """The old runs, and then the rest in one pass. That takes less board than fitting lines in by due time.

    The sheets that would cure a shortage are reckoned in this way, so they suffice when they arrive.
    """
    draft = _within_stack_limit(backlog, old, backlog.needed)
    missing = backlog.missing(draft)
    if backlog.limits_stacks:
        missing[(backlog.made(draft) > 0)] = missing[backlog.open_stacks] = 0
    if missing.any():
        left = dict(
            zip(backlog.board_keys, (backlog.stock - backlog.sheets_used(draft)).tolist(), strict=True)
        )
        rest = backlog.restricted(missing)
        rest = rest.with_stock(np.array([left[key] for key in rest.board_keys]))
        draft += backlog.adopt(greedy(rest, params.greedy))
    return top_up(backlog, within_stock(backlog, trim_surplus(backlog, draft)))


def _newly_late(
    backlog: Backlog, runs: Sequence[Run], draft: list[DraftRun], params: SolveParams
) -> list[int]:
    """The late lines, if they are few and each could still be on time, as after a change of a due time."""
    late = np.flatnonzero(backlog.finishes(draft) > backlog.due)
    if not runs or not 0 < len(late) <= params.repair.max_moved_lines:
        return []
    return [
        line
        for line in late.tolist()
        if backlog.needed[line] * backlog.part_seconds[line] < backlog.due[line]
    ]


def _without(backlog: Backlog, draft: list[DraftRun], lines: list[int]) -> list[DraftRun]:
    names = {backlog.lines[line].name for line in lines}
    patterns = ((run.pattern.without(names), run.sheets) for run in draft)
    return [backlog.draft_run(pattern, sheets) for pattern, sheets in patterns if pattern.yields]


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


def _within_stack_limit(backlog: Backlog, old: list[DraftRun], finishing: Ints) -> list[DraftRun]:
    """The old runs within the stack limit. A stack that they would leave short is finished on the spot.

    That holds for the lines that have any parts in `finishing`.
    """
    last = last_runs([run.counts for run in old])
    needed, stacks = backlog.needed.tolist(), set(backlog.open_stacks)
    left = backlog.stock - backlog.sheets_used(old)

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
    values, made, left = (
        base_values(backlog, params.greedy),
        backlog.needed - missing,
        backlog.stock - backlog.sheets_used(draft),
    )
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

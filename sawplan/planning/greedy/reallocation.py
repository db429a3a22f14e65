"""Repair when boards run out: they move to other lines only where that completes a greater claim."""

import numpy as np
from numpy.typing import NDArray

from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.greedy.insertion import completed, within_stack_limit, without_lines
from sawplan.planning.greedy.rationing import confined_lines, fair_shares, rationed, top_up
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints
from sawplan.planning.model.postprocessing import trim_surplus, within_stock
from sawplan.planning.parameters import SolveParams


def with_shortage(
    backlog: Backlog, old: list[DraftRun], missing: Ints, params: SolveParams
) -> list[DraftRun]:
    """The materials that are short keep their old runs, unless those serve the wrong lines."""
    short = np.isin(backlog.material, backlog.material[missing > 0])
    short[[line for line in np.flatnonzero(short).tolist() if backlog.never_short(line)]] = False
    draft = top_up(backlog, completed(backlog, old, np.where(short, 0, backlog.needed), params))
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
    moved = completed(rest, within_stock(rest, without_lines(backlog, draft, lines)), others, params)
    return top_up(backlog, completed(backlog, moved, others + own, params))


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
        trial = completed(backlog, [run for run in draft if gone.isdisjoint(run.counts)], wanted, params)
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
    room = backlog.sheets_left(old) * backlog.full_value
    return any(0 < area <= room[own].sum() for own, area in zip(backlog.boards_of, wanted, strict=True))


def appended(backlog: Backlog, old: list[DraftRun], params: SolveParams) -> list[DraftRun]:
    """The old runs, and then the rest in one pass. That takes less board than fitting lines in by due time.

    The sheets that would cure a shortage are reckoned in this way, so they suffice when they arrive.
    """
    draft = within_stack_limit(backlog, old, backlog.needed)
    missing = backlog.missing(draft)
    if backlog.limits_stacks:
        missing[(backlog.made(draft) > 0)] = missing[backlog.open_stacks] = 0
    if missing.any():
        left = dict(zip(backlog.board_keys, backlog.sheets_left(draft).tolist(), strict=True))
        rest = backlog.restricted(missing)
        rest = rest.with_stock(np.array([left[key] for key in rest.board_keys]))
        draft += backlog.adopt(greedy(rest, params.greedy))
    return top_up(backlog, within_stock(backlog, trim_surplus(backlog, draft)))

"""When boards run out: the search for a plan that leaves less uncut, and what would cure the shortage."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sawplan.cutting import Plan, Run, Shortage, dimensions
from sawplan.planning.best import best_plan
from sawplan.planning.finishing.finish import finished_plan
from sawplan.planning.greedy.due_date import greedy
from sawplan.planning.greedy.rationing import OnePass, top_up
from sawplan.planning.model.backlog import Backlog, DraftRun, Ints
from sawplan.planning.model.budget import Budget
from sawplan.planning.model.deadlines import with_deadlines
from sawplan.planning.parameters import SolveParams
from sawplan.wording import joined, phrase


def plan_of(
    backlog: Backlog,
    draft: Sequence[DraftRun],
    method: str,
    params: SolveParams,
    current: Sequence[Run] = (),
    one_pass: OnePass | None = None,
) -> Plan:
    """The draft's plan, which names any short lines and their cure. `one_pass` is made to prove that cure."""
    plan = finished_plan(backlog, draft, method, params.finishing, current=current)
    if not backlog.has_stock_limit or not (missing := backlog.missing(draft)).any():
        return plan
    # Finishing moves parts to offcuts, and that may free a sheet for a short line.
    if (backlog.missing(fuller := top_up(backlog, backlog.adopt(plan.runs))) < missing).any():
        return plan_of(backlog, fuller, method, params, plan.runs, one_pass)
    extra = _sheets_for(backlog, missing, params)
    if one_pass:
        extra = _cure(backlog, extra, one_pass, params)
    short = (
        Shortage(backlog.lines[j].name, int(missing[j]), _reason(backlog, j, extra))
        for j in np.flatnonzero(missing).tolist()
    )
    lacking = {backlog.board_keys[board]: int(extra[board]) for board in np.flatnonzero(extra).tolist()}
    return replace(plan, short=tuple(short), lacking=lacking)


def searched(
    backlog: Backlog,
    draft: list[DraftRun],
    budget: Budget,
    seed: int,
    params: SolveParams,
    one_pass: OnePass | None = None,
) -> Plan:
    """The `best` method. It sees only the parts that there are boards for; those that it saves add more."""

    def search(part: Backlog, start: list[DraftRun], own: Budget) -> Plan:
        return best_plan(with_deadlines(part, start, params.deadlines), start, own, seed, params)

    if not backlog.missing(draft).any():
        return search(backlog, draft, budget)
    proof = None
    for share in params.rationing.search_shares:
        if not backlog.missing(draft).any():
            return search(backlog, draft, budget.rest())
        made = np.minimum(backlog.needed, backlog.made(draft))
        part = backlog.restricted(made)
        own = budget.rest(share)
        proof = search(part, part.adopt(draft), own)
        budget.spend(own.work)
        draft = min(draft, top_up(backlog, backlog.adopt(proof.runs)), key=backlog.score)
    assert proof
    # The bound is for the parts of the last search, and the plan makes at least those.
    plan = plan_of(backlog, draft, "best", params, proof.runs, one_pass)
    return replace(plan, cost_bound=proof.cost_bound, prices=proof.duals)


def _sheets_for(backlog: Backlog, missing: Ints, params: SolveParams) -> Ints:
    """The sheets of each board that the greedy takes for these parts alone, if it can buy any."""
    part = backlog.restricted(missing, unlimited=True)
    return backlog.sheets_used(backlog.adopt(greedy(part, params.greedy)))


def _cure(backlog: Backlog, extra: Ints, one_pass: OnePass, params: SolveParams) -> Ints:
    """The sheets beyond the stock with which the method completes every line."""
    while True:
        draft = one_pass(backlog.with_stock(backlog.stock + extra))
        if not (missing := backlog.missing(draft)).any():
            break
        extra = extra + _sheets_for(backlog, missing, params)
    # Sheets that were not used can go, unless the method plans differently once it knows that they have.
    used: Ints = np.maximum(0, backlog.sheets_used(draft) - backlog.stock)
    if used.any() and (used < extra).any():
        leaner = one_pass(backlog.with_stock(backlog.stock + used))
        if not backlog.missing(leaner).any():
            return used
    return extra


def _reason(backlog: Backlog, line: int, extra: Ints) -> str:
    code, boards = backlog.lines[line].material, backlog.boards_of[backlog.material[line]]
    sizes = {board: dimensions(*backlog.board_keys[board][1:]) for board in boards if extra[board]}
    more = (phrase("%(count)s more of %(size)s", count=extra[b], size=size) for b, size in sizes.items())
    cure = joined(phrase(" and "), more)
    return phrase(
        "the boards of %(code)s run out; %(cause)s would complete all of its lines.", code=code, cause=cure
    )

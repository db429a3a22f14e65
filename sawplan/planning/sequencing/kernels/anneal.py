"""Simulated annealing over chains. A chain's worth is its linear program's, plus a charge for lateness."""

import math

from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.chain import BEST, CLOSING, CURRENT, OPENING, TRIAL, Chain, uniform
from sawplan.planning.sequencing.kernels.moves import copy_chain, propose
from sawplan.planning.sequencing.kernels.pool import (
    begin_change,
    disturb,
    drop_columns,
    forget_columns,
    keep_column,
    promised_gain,
)
from sawplan.planning.sequencing.kernels.pricing import is_widest, lift_slot, price_fresh, price_lines
from sawplan.planning.sequencing.kernels.simplex import copy_basis, evict, optimise, start_basis, total_cost

_MANY = 200
_PART_BOOK = 0.7
"""The books that rounding adds to a run, on average."""
_HOPE = 1.5
"""Later rounds of pricing seldom gain more than this many times what the last one did."""
_RECUT_LOSS = 0.012
"""Parts whose runs are lost seldom come back for less than this share of their cost more."""
_BEST_GAIN = 0.3
"""New patterns seldom promise more than this share of the mean line's cost."""


@kernel
def late_charge(c: Chain, priority: float, seconds: float) -> float:
    """Started hours count, as in a plan's score; the slope shows the way to the next one down."""
    if seconds <= 0:
        return 0.0
    return float(c.late_cost * priority * (math.ceil(seconds / 3600) + 0.3 * seconds / 3600))


@kernel
def _lateness(c: Chain) -> float:
    for i in range(c.n):
        c.slot_end[i], c.last_slot[i] = 0.0, 0
    for row in range(c.n):
        column, sheets = c.basis[TRIAL, row], c.sheets[TRIAL, row]
        if sheets > 1e-6 and c.cost[column] > 0:
            slot = c.slot[column]
            c.slot_end[slot] += (sheets / c.book[c.member[column, 0]] + _PART_BOOK) * c.cycle[column]
            for i in range(c.size[column]):
                c.last_slot[c.member[column, i]] = max(c.last_slot[c.member[column, i]], slot)
    for slot in range(1, c.n):
        c.slot_end[slot] += c.slot_end[slot - 1]
    charge = late_charge(c, c.tail_priority, c.slot_end[c.n - 1] + c.margin - c.tail_due)
    for line in range(c.n):
        charge += late_charge(c, c.priority[line], c.slot_end[c.last_slot[line]] + c.margin - c.due[line])
    return charge


@kernel
def _surely_late(c: Chain) -> bool:
    """Whether the lines that close before some line need more time than it has, at their present pace."""
    clock = 0.0
    for slot in range(c.n):
        line = c.order[TRIAL, CLOSING, slot]
        clock += c.work[line]
        if 0.97 * clock > c.due[line]:
            return True
    return False


@kernel
def _mark_fresh(c: Chain, every: bool) -> None:
    """Mark the slots whose lines were never all open together in the current chain, or `every` one."""
    first, last = (0, c.n - 1) if every else (c.n, -1)
    for i in range(c.n):
        c.fresh[i] = 0
        for side in range(2):
            if c.order[TRIAL, side, i] != c.order[CURRENT, side, i]:
                first, last = min(first, i), max(last, i)
    for slot in range(max(0, first - c.stations + 1), last + 1):
        n_members = lift_slot(c, slot)
        opened, closes = 0, c.n
        for i in range(n_members):
            opened = max(opened, c.place[CURRENT, OPENING, c.lifted[0, i]])
            closes = min(closes, c.place[CURRENT, CLOSING, c.lifted[0, i]])
        c.fresh[slot] = (every or opened >= closes + c.stations) and is_widest(c, slot, n_members)


@kernel
def _mark_repriced(c: Chain) -> None:
    """Mark the slots in which some line's dual has moved since the current chain was solved."""
    for slot in range(c.n):
        c.fresh[slot] = 0
    for line in range(c.n):
        if abs(c.dual[TRIAL, line] - c.dual[CURRENT, line]) > 1e-3 * c.dual[CURRENT, line]:
            opens, closes = c.place[TRIAL, OPENING, line], c.place[TRIAL, CLOSING, line]
            for slot in range(max(0, opens - c.stations + 1), closes + 1):
                if c.first_board[c.order[TRIAL, CLOSING, slot]] == c.first_board[line]:
                    c.fresh[slot] = is_widest(c, slot, lift_slot(c, slot))


@kernel
def generate(c: Chain, w: Workspace, rounds: int, limit: float) -> bool:
    """Column generation on the fresh slots. False, early, if the cost looks set to stay above `limit`."""
    if not optimise(c):
        return False
    cost = total_cost(c)
    if cost - c.line_cost > limit:  # Pricing all but never wins back a whole line's cost.
        return False
    for _ in range(rounds):
        if not price_fresh(c, w, 0.0):
            break
        if not optimise(c):
            return False
        cost, gain = total_cost(c), cost - total_cost(c)
        if cost - _HOPE * gain > limit:
            return False
    return bool(cost <= limit and w.work_left > 0)


@kernel
def _weigh_trial(c: Chain) -> float:
    c.lateness[TRIAL] = _lateness(c)
    c.objective[TRIAL] = total_cost(c) + c.lateness[TRIAL]
    return float(c.objective[TRIAL])


@kernel
def _keep_trial(c: Chain) -> None:
    for line in range(c.n):
        c.work[line] = 0.0
    for row in range(c.n):
        column = c.basis[TRIAL, row]
        for i in range(c.size[column] if c.cost[column] > 0 else 0):
            line = c.member[column, i]
            share = c.count[column, i] * c.dual[TRIAL, line] / c.cost[column]
            c.work[line] += share * c.sheets[TRIAL, row] / c.book[line] * c.cycle[column]
    if c.n_columns > c.tidy_at:
        drop_columns(c)
    copy_basis(c, TRIAL, CURRENT)
    copy_chain(c, TRIAL, CURRENT)
    if c.objective[TRIAL] < c.objective[BEST]:
        copy_chain(c, TRIAL, BEST)


@inlined
def _first_columns(c: Chain, w: Workspace) -> None:
    """A sheet with one part for each line, then each line's surplus, then its best pattern alone."""
    c.tidy_at = 0
    for line in range(c.n):
        c.newest[line] = -1
    for stage in range(3):
        for line in range(c.n):
            c.lifted[0, 0], c.dual[TRIAL, line] = line, 1000.0
            c.left[line] = c.demand[line] if stage else 1.0
            column, c.n_candidates = c.n_columns, 0
            if stage == 1:
                c.size[column], c.member[column, 0], c.count[column, 0], c.cost[column] = 1, line, -1.0, 0.0
                keep_column(c)
            else:
                price_lines(c, w, 1, 0.0)
                forget_columns(c, min(c.n_columns, column + 1) if stage == 0 else c.n_columns)


@inlined
def solve_chain(c: Chain, w: Workspace, which: int) -> bool:
    copy_chain(c, which, TRIAL)
    if c.n_columns == 0:
        _first_columns(c, w)
    for line in range(c.n):
        c.left[line] = c.demand[line]
    start_basis(c)
    begin_change(c)
    for line in range(c.n):
        disturb(c, line)
    _mark_fresh(c, True)
    solved = generate(c, w, _MANY, math.inf)
    if solved:
        _weigh_trial(c)
        _keep_trial(c)
    return solved


@inlined
def _try_move(c: Chain, w: Workspace, room: float) -> bool:
    """Solve the trial chain, unless it shows early that it will be worse by more than `room`."""
    on_time, limit = c.lateness[CURRENT] == 0, c.objective[CURRENT] + room
    if on_time and _surely_late(c):
        return False
    lost, n_columns = begin_change(c), c.n_columns
    # A move that loses runs is not worth solving, unless it offers patterns that could make up for them.
    needed = _RECUT_LOSS * lost - room if on_time and lost else -math.inf
    if needed > _BEST_GAIN * c.line_cost:
        return False
    _mark_fresh(c, False)
    if not price_fresh(c, w, c.promising) and lost and on_time:
        return False
    if promised_gain(c, n_columns) < needed:
        return False
    evict(c)
    dearest = limit - max(0.0, c.lateness[CURRENT] - c.stake)
    if generate(c, w, _MANY, dearest) and _weigh_trial(c) <= limit:
        n_columns = c.n_columns
        _mark_repriced(c)
        if generate(c, w, _MANY, math.inf) and (c.n_columns == n_columns or _weigh_trial(c) <= limit):
            return True
    copy_basis(c, CURRENT, TRIAL)
    return False


@inlined
def anneal(c: Chain, w: Workspace, moves: int, temperature: float) -> None:
    for _ in range(moves):
        if w.work_left <= 0 or not propose(c):
            continue
        if c.lateness[CURRENT]:
            c.stake *= 2 ** (1 / c.n)
        n_columns = c.n_columns
        if _try_move(c, w, 1e-6 - temperature * math.log(1 - uniform(c))):
            _keep_trial(c)
        else:
            forget_columns(c, n_columns)

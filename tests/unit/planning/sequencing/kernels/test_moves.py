"""Each move gives a chain, and changes no more of it than the move says."""

import random

import pytest

from sawplan.planning.sequencing.kernels.chain import copy_chain, is_maximal, repair_trial, select_slot
from sawplan.planning.sequencing.kernels.moves import move_block, propose, relocate, shift, start_move, swap
from sawplan.planning.sequencing.kernels.state import CLOSING, OPENING
from tests.support.chains import loaded, mill_backlog, open_sets, orders

SEEDS = range(4)


def assert_is_a_chain(state):
    lines, sets = state.lines, open_sets(state, state.trial)
    for side, order in zip((OPENING, CLOSING), orders(state, state.trial), strict=True):
        assert sorted(order) == list(range(lines.n))
        assert [state.trial.position[side, line] for line in order] == list(range(lines.n))
    for closing, open_lines in zip(orders(state, state.trial)[CLOSING], sets, strict=True):
        assert closing in open_lines
        assert len(open_lines) <= lines.stations
    assert {line for line in range(lines.n) if lines.open_before[line]} <= sets[0]
    assert {line for line in range(lines.n) if lines.open_after[line]} <= sets[-lines.stations]


def walk(seed, move):
    """Repeat the move in a window with stacks open at its edges, and yield each that changes it."""
    (state, _), draw = loaded(mill_backlog(seed), margin=2), random.Random(seed)
    changed = 0
    for _ in range(60):
        start_move(state)
        before, lines = orders(state, state.current), draw.sample(range(state.lines.n), 2)
        move(state, *lines)
        moved = orders(state, state.trial)
        if repair_trial(state):
            assert_is_a_chain(state)
            copy_chain(state.trial, state.current, state.lines.n)
            if moved != before:
                changed += 1
                yield state, lines, before, moved
    assert changed >= 10


def without(order, lines):
    return [line for line in order if line not in lines]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_swap_exchanges_two_lines_in_both_orders(seed):
    for _, (line, _), before, after in walk(seed, swap):
        other = after[OPENING][before[OPENING].index(line)]
        assert after == [[{line: other, other: line}.get(j, j) for j in order] for order in before]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_relocation_moves_only_the_smaller_line(seed):
    for state, lines, before, after in walk(seed, relocate):
        smaller = [min(lines, key=lambda line: state.lines.log_cost[line])]
        assert [without(order, smaller) for order in after] == [without(order, smaller) for order in before]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shift_moves_one_line_a_few_places_in_one_order(seed):
    for state, (line, _), before, after in walk(seed, lambda state, line, _: shift(state, line)):
        ((old, new),) = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
        assert without(new, [line]) == without(old, [line])
        assert abs(new.index(line) - old.index(line)) <= state.lines.stations + 2


@pytest.mark.parametrize("seed", SEEDS)
def test_a_block_stays_together_and_the_other_lines_keep_their_order(seed):
    for state, (line, _), before, after in walk(seed, lambda state, line, _: move_block(state, line)):
        block = [j for j in range(state.lines.n) if state.move.selected[j]]
        assert line in block
        for old, new in zip(before, after, strict=True):
            places = [new.index(j) for j in block]
            assert max(places) - min(places) == len(block) - 1
            assert without(new, block) == without(old, block)


@pytest.mark.parametrize("seed", SEEDS)
def test_pricing_is_offered_each_slots_lines_and_skips_only_slots_within_the_one_before(seed):
    for state, *_ in walk(seed, lambda state, *_: propose(state)):
        material, closing = state.lines.material, orders(state, state.trial)[CLOSING]
        previous = set()
        for slot, open_lines in enumerate(open_sets(state, state.trial)):
            select_slot(state, slot)
            selected = set(state.pricing.lines[: state.pricing.n_lines].tolist())
            assert selected == {line for line in open_lines if material[line] == material[closing[slot]]}
            assert is_maximal(state, slot) == (not selected <= previous)
            previous = selected

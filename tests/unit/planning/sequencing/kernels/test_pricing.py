"""Pricing and column generation, against a list of every pattern."""

import numpy as np
import pytest

from sawplan.planning.sequencing.kernels.anneal import anneal
from sawplan.planning.sequencing.kernels.pool import reduced_cost, truncate_pool
from sawplan.planning.sequencing.kernels.pricing import price_selected
from sawplan.planning.sequencing.kernels.rounding import dive
from sawplan.planning.sequencing.kernels.simplex import lp_cost
from tests.support.chains import column, highs_optimum, loaded, open_sets
from tests.support.enumeration import all_patterns, tiny_backlog

SEEDS = range(6)


def all_columns(state, snapshot):
    """Each pattern within the demand, as its cost with saw time, and its counts by line."""
    second_cost = state.costs.saw_second / state.lines.book_sheets[0]
    return [
        (
            1 + second_cost * (snapshot.saw.book_seconds + strips * snapshot.saw.strip_seconds),
            {line: count for line, count in enumerate(counts) if count},
        )
        for counts, strips in all_patterns(snapshot.lines).items()
        if all(count <= line.quantity for count, line in zip(counts, snapshot.lines, strict=True))
    ]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("quantities", "second_cost"), [([500], 0.0), ([500], 0.02), ([1, 2, 3], 0.0)])
def test_pricing_adds_the_column_of_least_reduced_cost_or_none_if_none_gains(seed, quantities, second_cost):
    snapshot, rng = tiny_backlog(seed, quantities), np.random.default_rng(seed)
    state, workspace = loaded(snapshot)
    state.costs.saw_second, state.params.beam, state.cache.key[:] = second_cost, 10_000, 0
    state.pricing.lines[:4], state.pricing.n_lines = range(4), 4
    columns, n_columns, outcomes = all_columns(state, snapshot), state.pool.n, set()
    base = rng.uniform(0.5, 1.5, 4)
    base /= max(sum(base[j] * n for j, n in counts.items()) / cost for cost, counts in columns)
    # Values near the break-even, so that the cache has both to answer and to stand aside.
    for _ in range(30):
        state.simplex.trial.dual[:4] = duals = base * rng.uniform(0.9, 1.05) * rng.uniform(0.98, 1.02, 4)
        least = min(cost - sum(duals[j] * n for j, n in counts.items()) for cost, counts in columns)
        added = price_selected(state, workspace, 0.0)
        assert added == (least < 0)
        if added:
            assert reduced_cost(state, n_columns) == pytest.approx(least)
        outcomes.add(added)
        truncate_pool(state.pool, n_columns)
    assert outcomes == {0, 1}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_chain_costs_what_the_program_of_all_its_patterns_does(seed):
    snapshot = tiny_backlog(seed, [40, 150, 400], lines=5, stations=2)
    state, workspace = loaded(snapshot)
    columns, first = all_columns(state, snapshot), lp_cost(state)
    for _ in range(5):
        sets = open_sets(state, state.current)
        valid = [(cost, counts) for cost, counts in columns if any(counts.keys() <= own for own in sets)]
        optimum = highs_optimum(valid, [line.quantity for line in snapshot.lines])
        assert state.current.objective == pytest.approx(optimum, rel=1e-3)
        anneal(state, workspace, 10, 0.0)
    assert state.current.objective <= first + 1e-4


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dive_meets_the_demand_in_the_chains_order_and_leaves_its_solution_alone(seed):
    snapshot = tiny_backlog(seed, [7, 40, 150], lines=5, stations=2)
    state, workspace = loaded(snapshot)
    relaxed, sets = lp_cost(state), open_sets(state, state.current)
    sheets = dive(state, workspace, 0.3, 0.0)

    made, slot = np.zeros(5), 0
    for index, run_sheets in zip(state.runs.column[: state.runs.n], state.runs.sheets, strict=False):
        counts = column(state, index)
        slot = next(later for later in range(slot, 5) if counts.keys() <= sets[later])
        made[list(counts)] += run_sheets * np.array(list(counts.values()))
    assert (made >= [line.quantity for line in snapshot.lines]).all()
    assert sheets == pytest.approx(state.runs.sheets[: state.runs.n].sum(), abs=0.01)
    assert relaxed - 0.01 <= sheets < relaxed + 5
    assert lp_cost(state) == relaxed

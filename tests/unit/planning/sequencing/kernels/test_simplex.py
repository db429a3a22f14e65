"""The simplex reaches the optimum that HiGHS finds, from the first basis and after any change."""

import numpy as np
import pytest

from sawplan.planning.sequencing.kernels.moves import propose
from sawplan.planning.sequencing.kernels.pool import (
    add_candidates_of,
    append_column,
    purge_pool,
    reset_candidates,
)
from sawplan.planning.sequencing.kernels.simplex import (
    copy_basis,
    lp_cost,
    optimise,
    penalise_infeasible,
    start_basis,
)
from tests.support.chains import column, highs_optimum, loaded, mill_backlog, open_sets

SEEDS = range(1, 7)


def solved_with_random_columns(seed):
    """Few different counts and costs, so that many pivots are degenerate."""
    (state, _), rng = loaded(mill_backlog(seed)), np.random.default_rng(seed)
    pool, n = state.pool, state.lines.n
    for _ in range(150):
        size = rng.integers(1, 4)
        pool.row[pool.n, :size] = rng.choice(n, size, replace=False)
        pool.count[pool.n, :size] = rng.integers(1, 8, size)
        pool.n_entries[pool.n], pool.cost[pool.n] = size, rng.choice([0.8, 1.0])
        append_column(state)
    start_basis(state)
    reset_candidates(state)
    for line in range(n):
        add_candidates_of(state, line)
    assert optimise(state)
    copy_basis(state, state.simplex.trial, state.simplex.current)
    return state


def assert_optimal(state):
    n, basis, sets = state.lines.n, state.simplex.trial, open_sets(state, state.trial)
    demand = state.simplex.rhs[:n].tolist()
    valid = {
        index: (state.pool.cost[index], counts)
        for index in range(state.pool.n)
        if any((counts := column(state, index)).keys() <= lines for lines in sets)
        and (index < 2 * n or all(count <= demand[line] for line, count in counts.items()))
    }
    assert lp_cost(state) == pytest.approx(highs_optimum(valid.values(), demand), rel=1e-4)

    made, cost = np.zeros(n), 0.0
    for index, sheets in zip(basis.column[:n], basis.sheets[:n], strict=True):
        assert sheets > -1e-6
        cost += sheets * valid[index][0]
        for line, count in valid[index][1].items():
            made[line] += sheets * count
    assert made == pytest.approx(demand, abs=1e-6)
    assert cost == pytest.approx(lp_cost(state))


def solve_again(state):
    lost = reset_candidates(state)
    penalise_infeasible(state)
    assert optimise(state)
    return lost


@pytest.mark.parametrize("seed", SEEDS)
def test_from_the_first_basis(seed):
    assert_optimal(solved_with_random_columns(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_after_a_move_makes_basic_columns_invalid_and_after_it_is_undone(seed):
    state = solved_with_random_columns(seed)
    before, lost = lp_cost(state), 0.0
    for _ in range(8):
        if propose(state):
            lost += solve_again(state)
            # Columns that only the new chain allows are pricing's to find, so list them here.
            for line in range(state.lines.n):
                add_candidates_of(state, line)
            assert optimise(state)
            assert_optimal(state)
            copy_basis(state, state.simplex.current, state.simplex.trial)
            assert lp_cost(state) == before
    assert lost or state.lines.stations == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_after_the_demand_falls_so_that_the_basis_is_infeasible(seed):
    state = solved_with_random_columns(seed)
    simplex, n = state.simplex, state.lines.n
    for line in range(0, n, 2):
        parts = simplex.rhs[line] - 2
        simplex.rhs[line] -= parts
        simplex.trial.sheets[:n] -= parts * simplex.trial.inverse[line, :n]
        solve_again(state)
        assert_optimal(state)


@pytest.mark.parametrize("seed", SEEDS)
def test_purging_the_pool_keeps_the_solution(seed):
    state = solved_with_random_columns(seed)
    n_columns, cost = state.pool.n, lp_cost(state)
    purge_pool(state)
    assert state.pool.n < n_columns
    assert lp_cost(state) == cost
    assert_optimal(state)

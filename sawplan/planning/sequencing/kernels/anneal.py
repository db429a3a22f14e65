"""Simulated annealing over chains. A chain's objective is the total cost of its linear program's solution."""

import math

from sawplan.cutting.kernels.jit import inlined, kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.chain import copy_chain
from sawplan.planning.sequencing.kernels.generation import add_initial_columns, generate_columns
from sawplan.planning.sequencing.kernels.lateness import trial_lateness
from sawplan.planning.sequencing.kernels.moves import propose
from sawplan.planning.sequencing.kernels.pool import (
    ZERO_SHEETS,
    add_candidates_of,
    estimated_gain,
    purge_pool,
    reset_candidates,
    truncate_pool,
)
from sawplan.planning.sequencing.kernels.pricing import mark_changed_duals, mark_new_slots, price_marked
from sawplan.planning.sequencing.kernels.rng import uniform
from sawplan.planning.sequencing.kernels.simplex import (
    copy_basis,
    lp_cost,
    penalise_infeasible,
    start_basis,
)
from sawplan.planning.sequencing.kernels.state import SearchState


@kernel
def _evaluate_trial(state: SearchState) -> float:
    """The program's cost, with the true prices of lateness and runs in place of their linear stand-ins."""
    trial, pool, basis = state.trial, state.pool, state.simplex.trial
    trial.lp_cost, trial.lateness = lp_cost(state), trial_lateness(state, 1.0)
    trial.objective = trial.lp_cost + trial.lateness
    for row in range(state.simplex.n_rows):
        column, sheets = basis.column[row], basis.sheets[row]
        if sheets > ZERO_SHEETS and pool.n_lines[column]:
            trial.objective += state.costs.run - sheets * pool.surcharge[column]
    return trial.objective


@kernel
def _accept_trial(state: SearchState) -> None:
    if state.pool.n > state.pool.purge_at:
        purge_pool(state)
    copy_basis(state, state.simplex.trial, state.simplex.current)
    copy_chain(state.trial, state.current, state.lines.n)
    state.costs.protecting &= state.trial.n_protected_late > 0
    if state.trial.objective < state.best.objective:
        copy_chain(state.trial, state.best, state.lines.n)


@inlined
def solve_chain(state: SearchState, workspace: Workspace, from_best: bool) -> bool:
    """Solve the current chain, or the best, from the first basis, and make it the current one."""
    copy_chain(state.best if from_best else state.current, state.trial, state.lines.n)
    if state.pool.n == 0:
        add_initial_columns(state, workspace)
    state.costs.protecting = True
    start_basis(state)
    reset_candidates(state)
    for row in range(state.simplex.n_rows):
        add_candidates_of(state, row)
    mark_new_slots(state, True)
    solved = generate_columns(state, workspace, state.params.max_rounds, math.inf)
    if solved:
        _evaluate_trial(state)
        _accept_trial(state)
    return solved


@inlined
def _is_accepted(state: SearchState, workspace: Workspace, threshold: float) -> bool:
    """Solve the trial chain, unless it shows early that it is worse than the current by over `threshold`."""
    params, costs, current = state.params, state.costs, state.current
    lost, n_columns = reset_candidates(state), state.pool.n
    # What the move is likely to save in lateness is what it may lose in the linear program.
    cure = min(current.lateness - trial_lateness(state, 1.0), costs.max_cure_cost)
    if cure < 0:  # Its new patterns may be quicker, so it gets the benefit of the doubt.
        cure = min(0.0, current.lateness - trial_lateness(state, params.pace_tolerance))
    allowance = threshold + cure + (costs.run if lost else 0.0)
    # A move that loses runs is not worth solving, unless it offers patterns that could make up for them.
    gain_needed = params.lost_run_loss * lost - allowance
    if gain_needed > params.max_estimated_gain * costs.mean_line:
        return False
    mark_new_slots(state, False)
    if (
        not price_marked(state, workspace, costs.min_move_saving)
        and cure < params.lost_run_loss * lost
        and lost
    ):
        return False
    if estimated_gain(state, n_columns) < gain_needed:
        return False
    penalise_infeasible(state)
    cutoff, lp_cutoff = current.objective + threshold, current.lp_cost + allowance
    if generate_columns(state, workspace, params.max_rounds, lp_cutoff) and _evaluate_trial(state) <= cutoff:
        n_columns = state.pool.n
        mark_changed_duals(state)
        if generate_columns(state, workspace, params.max_rounds, math.inf) and (
            state.pool.n == n_columns or _evaluate_trial(state) <= cutoff
        ):
            return True
    copy_basis(state, state.simplex.current, state.simplex.trial)
    return False


@inlined
def anneal(state: SearchState, workspace: Workspace, moves: int, temperature: float) -> None:
    for _ in range(moves):
        if workspace.work_left <= 0 or not propose(state):
            continue
        if state.current.lateness:
            state.costs.max_cure_cost *= 2 ** (1 / state.lines.n)
        n_columns = state.pool.n
        # The Metropolis test is drawn first, so that the solve can stop as soon as it must fail.
        if _is_accepted(state, workspace, 1e-6 - temperature * math.log(1 - uniform(state.rng))):
            _accept_trial(state)
        else:
            truncate_pool(state.pool, n_columns)

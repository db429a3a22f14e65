"""What pricing last proved about a set of lines: at those values, no pattern was worth more than a bound.

A pattern's value rises no faster than the line's value that has risen most, so most sets need no new pricing.
"""

from sawplan.cutting.kernels.jit import kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.state import CACHE_SIZE, PricingCache


@kernel
def subproblem_key(workspace: Workspace) -> int:
    """A hash of the subproblem's board and lines."""
    problem = workspace.problem
    key: int = problem.board + 1
    for i in range(problem.n_lines):
        key = key * 6364136223846793005 + (key >> 29) + problem.lines[i]
    return key * 6364136223846793005


@kernel
def proved_below(
    cache: PricingCache, workspace: Workspace, key: int, threshold: float, time_cost: float
) -> bool:
    """Whether no pattern of the subproblem is worth more than the threshold.

    The bound is net of what the cuts' time costs, taken to be at most twice the `time_cost` of a book.
    """
    at, problem = (key >> 32) % CACHE_SIZE, workspace.problem
    if cache.key[at] != key:
        return False
    for i in range(problem.n_lines):
        value, before = workspace.lines.value[problem.lines[i]], cache.values[at, i]
        rise = max(0.0, value - before)
        if value * cache.upper_bound[at] + rise * 2 * time_cost > before * threshold * (1 + 1e-6):
            return False
    return True


@kernel
def store_bound(cache: PricingCache, workspace: Workspace, key: int, upper_bound: float) -> None:
    at, problem = (key >> 32) % CACHE_SIZE, workspace.problem
    cache.key[at], cache.upper_bound[at] = key, upper_bound
    for i in range(problem.n_lines):
        cache.values[at, i] = workspace.lines.value[problem.lines[i]]

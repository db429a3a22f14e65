"""The one kernel that Python calls. Each further entry would compile all that it calls once more."""

from sawplan.cutting.kernels.jit import entry
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.anneal import anneal, solve_chain
from sawplan.planning.sequencing.kernels.rounding import dive
from sawplan.planning.sequencing.kernels.state import SearchState

SOLVE, ANNEAL, DIVE = range(3)


@entry
def run_step(state: SearchState, workspace: Workspace, step: int, count: int, x: float, y: float) -> float:
    """Call `solve_chain(from_best=count)`, `anneal(moves=count, temperature=x)` or `dive(x, y)`."""
    if step == SOLVE:
        return 1.0 if solve_chain(state, workspace, count > 0) else 0.0
    if step == ANNEAL:
        anneal(state, workspace, count, x)
        return 0.0
    return dive(state, workspace, x, y)

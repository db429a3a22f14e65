"""The one way in to the sequence search, since each entry would compile all that it calls again."""

from sawplan.cutting.kernels.jit import entry
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.anneal import anneal, solve_chain
from sawplan.planning.sequencing.kernels.chain import Chain
from sawplan.planning.sequencing.kernels.rounding import dive

SOLVE, ANNEAL, DIVE = range(3)


@entry
def search(c: Chain, w: Workspace, step: int, count: int, first: float, second: float) -> float:
    if step == SOLVE:
        return 1.0 if solve_chain(c, w, count) else 0.0
    if step == ANNEAL:
        anneal(c, w, count, first)
        return 0.0
    return dive(c, w, first, second)

"""The one way in to the sequence search, since each entry would compile all that it calls again."""

from sawplan.cutting.kernels.jit import Record, entry
from sawplan.planning.sequencing.kernels.anneal import anneal, solve_chain
from sawplan.planning.sequencing.kernels.rounding import dive

SOLVE, ANNEAL, DIVE = range(3)


@entry
def search(c: Record, b: Record, step: int, count: int, first: float, second: float) -> float:
    if step == SOLVE:
        return 1.0 if solve_chain(c, b, count) else 0.0
    if step == ANNEAL:
        anneal(c, b, count, first)
        return 0.0
    return dive(c, b, first, second)

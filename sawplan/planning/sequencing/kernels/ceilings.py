"""What pricing last proved about a set of lines: at those values, no pattern was worth more than a ceiling.

A pattern's worth rises no faster than the value that has risen most, so many sets need no pricing again.
"""

from sawplan.cutting.kernels.jit import kernel
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.sequencing.kernels.chain import CEILINGS, Chain


@kernel
def question_key(w: Workspace) -> int:
    """A hash of the workspace's board and chosen lines."""
    key: int = w.problem.board + 1
    for i in range(w.problem.n_lines):
        key = key * 6364136223846793005 + (key >> 29) + w.problem.lines[i]
    return key * 6364136223846793005


@kernel
def surely_below(c: Chain, w: Workspace, key: int, floor: float) -> bool:
    at = (key >> 32) % CEILINGS
    if c.ceiling_key[at] != key:
        return False
    for i in range(w.problem.n_lines):
        if w.lines.value[w.problem.lines[i]] * c.ceiling[at] > c.ceiling_values[at, i] * floor * (1 + 1e-6):
            return False
    return True


@kernel
def note_ceiling(c: Chain, w: Workspace, key: int, ceiling: float) -> None:
    at = (key >> 32) % CEILINGS
    c.ceiling_key[at], c.ceiling[at] = key, ceiling
    for i in range(w.problem.n_lines):
        c.ceiling_values[at, i] = w.lines.value[w.problem.lines[i]]

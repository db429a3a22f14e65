"""What pricing last proved about a set of lines: at those values, no pattern was worth more than a ceiling.

A pattern's worth rises no faster than the value that has risen most, so many sets need no pricing again.
"""

from sawplan.cutting.kernels.jit import Record, kernel
from sawplan.planning.sequencing.kernels.chain import CEILINGS


@kernel
def question_key(b: Record) -> int:
    """A hash of the bench's board and chosen lines."""
    key: int = b.board + 1
    for i in range(b.n_chosen):
        key = key * 6364136223846793005 + (key >> 29) + b.chosen[i]
    return key * 6364136223846793005


@kernel
def surely_below(c: Record, b: Record, key: int, floor: float) -> bool:
    at = (key >> 32) % CEILINGS
    if c.ceiling_key[at] != key:
        return False
    for i in range(b.n_chosen):
        if b.value[b.chosen[i]] * c.ceiling[at] > c.ceiling_values[at, i] * floor * (1 + 1e-6):
            return False
    return True


@kernel
def note_ceiling(c: Record, b: Record, key: int, ceiling: float) -> None:
    at = (key >> 32) % CEILINGS
    c.ceiling_key[at], c.ceiling[at] = key, ceiling
    for i in range(b.n_chosen):
        c.ceiling_values[at, i] = b.value[b.chosen[i]]

"""Random numbers from a linear congruential generator. Each search has its own, so a seed repeats it."""

from sawplan.cutting.kernels.jit import kernel
from sawplan.planning.sequencing.kernels.state import RandomState


@kernel
def uniform(rng: RandomState) -> float:
    """A draw from [0, 1). The constants are those of Knuth's MMIX."""
    rng.bits = rng.bits * 6364136223846793005 + 1442695040888963407
    return float((rng.bits >> 11) & ((1 << 53) - 1)) / (1 << 53)


@kernel
def below(rng: RandomState, n: int) -> int:
    return int(uniform(rng) * n)

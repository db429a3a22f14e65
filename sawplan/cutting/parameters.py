"""How hard the pattern generator searches, which its callers choose."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """How long one call may search where the dynamic program alone breaks a limit."""

    branches: int = 0
    """Dynamic programs in the branch and bound over which lines to bar."""
    beam: int = 16
    """Partial patterns kept at each step when quantities bind."""


QUICK = Effort()


@dataclass(frozen=True)
class ArrangementParams:
    """How hard a pattern's parts are tried in other places."""

    beam: int = 12
    max_parts: int = 120
    """A sheet with more is left as it is: the search would be slow, and seldom places them all."""
    fill_rates: tuple[float, ...] = (0.0, 0.9)
    """A search for each. At 0 large parts go first and cuts decide the rest; near 1, little waste does."""
    bisections: int = 5
    """Tries, on each side of the board, at packing the parts into less of it."""

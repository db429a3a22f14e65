"""The pattern generator's tuning constants."""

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
class GeneratorParams:
    """How the generator searches when quantities bind."""

    beam_parts: int = 60
    """Past this many parts on a sheet the beam narrows, since each choice matters less and there are more."""
    beam_lines: int = 96
    """The most candidates offered to the beam search. Each costs time, and those far down gain little."""
    fill_rate: float = 0.85
    """The beam first expects free room to earn this share of what it does in the unbounded pattern."""
    beam_passes: int = 2
    """Too high a rate hoards room and too low a one spends it badly, so later passes use the best found."""
    plentiful_share: float = 0.5
    """A line whose parts could cover this share of a sheet is also tried as if it had no limit."""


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

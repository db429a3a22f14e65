"""A draft is a plan in the making: a list of runs in order, with no times and no stations yet."""

from typing import NamedTuple

from sawplan.cutting import Pattern


class DraftRun(NamedTuple):
    pattern: Pattern
    sheets: int
    seconds: float
    counts: dict[int, int]
    """Parts on one sheet, by the line's number in the backlog."""

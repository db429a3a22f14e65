"""One numbered page of a list that is all in memory."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class NumberedPage:
    items: Sequence[object]
    number: int
    pages: int
    size: int

    @property
    def first(self) -> int:
        """The place of its first item in the whole list, from 1."""
        return (self.number - 1) * self.size + 1


def paginate(whole: Sequence[object], number: int, size: int) -> NumberedPage:
    """Past the end it is the last page, because a live list may shrink under its reader."""
    pages = max(1, -(-len(whole) // size))
    number = min(number, pages)
    return NumberedPage(whole[(number - 1) * size : number * size], number, pages, size)

"""One numbered page of a list that is all in memory."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Leaf:
    items: Sequence[object]
    number: int
    pages: int
    size: int

    @property
    def first(self) -> int:
        """The place of its first item in the whole list, from 1."""
        return (self.number - 1) * self.size + 1


def leaf(whole: Sequence[object], number: int, size: int) -> Leaf:
    """Past the end it is the last page, because a live list may shrink under its reader."""
    pages = max(1, -(-len(whole) // size))
    number = min(number, pages)
    return Leaf(whole[(number - 1) * size : number * size], number, pages, size)

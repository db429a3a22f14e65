"""The windows of one turn, annealed side by side. The kernels release the GIL, so threads are enough.

The lanes move in step and share nothing that they write, so a seed still repeats a search.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

import numpy as np

from sawplan.cutting.kernels.jit import new_record
from sawplan.planning.backlog import Cut
from sawplan.planning.chain_search import ChainSearch
from sawplan.planning.kernels.chain import CHAIN
from sawplan.planning.sweep import spliced
from sawplan.planning.window import Window

T = TypeVar("T")


class Lanes:
    def __init__(self, count: int, rng: np.random.Generator) -> None:
        self._chains = [new_record(CHAIN) for _ in range(count)]
        self._rngs = [rng, *rng.spawn(count - 1)]
        self._threads = ThreadPoolExecutor(count)
        self._windows: Sequence[Window] = ()
        self.searches: list[ChainSearch] = []
        self.stride = 1 if count == 1 else 6
        """Units of work in a step. Over a longer step the lanes take more nearly the same time."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown()

    @property
    def sound(self) -> bool:
        return any(search.sound for search in self.searches)

    def load(self, windows: Sequence[Window]) -> None:
        self._windows = windows
        self.searches = self._each(lambda i: ChainSearch(windows[i], self._chains[i], self._rngs[i]))

    def anneal(self, moves: int, temperature: float) -> None:
        self._each(lambda lane: self.searches[lane].anneal(moves, temperature))

    def rounded(self, draft: list[Cut], late_hours: int) -> tuple[list[Cut] | None, list[Cut] | None]:
        """The draft as the search stands, if it is no later than this; and at the best that it passed."""
        walked = self._each(lambda lane: self.searches[lane].rounded_within(late_hours))
        peaks = self._each(self._peak)
        together, backlog = self._together(draft, walked), self._windows[0].backlog
        if together and backlog.score(together).late_hours > late_hours:
            together = min(filter(None, walked), key=backlog.score)
        if not any(peaks):
            return together, None
        return together, self._together(draft, [peak or own for peak, own in zip(peaks, walked, strict=True)])

    def _peak(self, lane: int) -> list[Cut] | None:
        search = self.searches[lane]
        return search.rounded(2) if search.return_to_best() else None

    def _together(self, draft: list[Cut], drafts: Sequence[list[Cut] | None]) -> list[Cut] | None:
        changes = [(window, own) for window, own in zip(self._windows, drafts, strict=True) if own]
        return spliced(draft, changes) if changes else None

    def _each(self, work: Callable[[int], T]) -> list[T]:
        others = [self._threads.submit(work, lane) for lane in range(1, len(self._windows))]
        return [work(0), *(other.result() for other in others)]

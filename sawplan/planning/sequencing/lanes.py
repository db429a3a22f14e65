"""The windows of one turn, annealed side by side. The kernels release the GIL, so threads are enough.

The lanes share nothing that they write, so a seed still repeats a search.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

import numpy as np

from sawplan.planning.model.draft import DraftRun
from sawplan.planning.model.sweep import spliced
from sawplan.planning.model.window import Window
from sawplan.planning.sequencing.chain_search import ChainSearch
from sawplan.planning.sequencing.kernels.chain import Chain

S = TypeVar("S")
T = TypeVar("T")


class Lanes:
    def __init__(self, count: int, rng: np.random.Generator) -> None:
        self._chains = [Chain.new() for _ in range(count)]
        self._rngs = [rng, *rng.spawn(count - 1)]
        self._threads = ThreadPoolExecutor(count)
        self._windows: Sequence[Window] = ()
        self._closing = False
        self.searches: list[ChainSearch] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True  # After an exception, the other lanes must not finish their schedules.
        self._threads.shutdown()

    def load(self, windows: Sequence[Window]) -> None:
        self._windows = windows
        lanes = list(zip(windows, self._chains, self._rngs, strict=False))
        self.searches = self._each(lambda lane: ChainSearch(*lane), lanes)

    def anneal(self, moves: int, schedule: Callable[[], Iterable[float]]) -> int:
        """Make these moves at each temperature of the schedule, and count the steps of the longest lane."""

        def steps(search: ChainSearch) -> int:
            taken = 0
            for temperature in schedule():
                if self._closing:
                    break
                search.anneal(moves, temperature)
                taken += 1
            return taken

        # The caller's thread takes a sound lane, because only that thread hears when to stop.
        return max(self._each(steps, [search for search in self.searches if search.sound]), default=0)

    def rounded(self, draft: list[DraftRun], late_hours: int) -> list[DraftRun] | None:
        """The draft as the search stands, if it is no later than this."""
        drafts = self._each(lambda search: search.rounded_within(late_hours), self.searches)
        changes = [(window, own) for window, own in zip(self._windows, drafts, strict=True) if own]
        if not changes:
            return None
        together, backlog = spliced(draft, changes), self._windows[0].backlog
        if backlog.score(together).late_hours > late_hours:
            return min(filter(None, drafts), key=backlog.score)
        return together

    def _each(self, work: Callable[[S], T], lanes: Sequence[S]) -> list[T]:
        others = [self._threads.submit(work, lane) for lane in lanes[1:]]
        return [*map(work, lanes[:1]), *(other.result() for other in others)]

"""Anneal several windows side by side. The kernels release the GIL, so threads are enough.

The threads share nothing that they write, so a seed still repeats a search.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter
from typing import TypeVar

import numpy as np

from sawplan.planning.model.backlog import DraftRun
from sawplan.planning.model.window import Window
from sawplan.planning.model.window_schedule import splice
from sawplan.planning.sequencing.annealer import Annealer
from sawplan.planning.sequencing.kernels.state import SearchState
from sawplan.planning.sequencing.parameters import AnnealerParams

S = TypeVar("S")
T = TypeVar("T")


class ParallelAnnealer:
    def __init__(self, threads: int, rng: np.random.Generator, params: AnnealerParams) -> None:
        self._states = [SearchState.new() for _ in range(threads)]
        self._rngs, self._params = [rng, *rng.spawn(threads - 1)], params
        self._executor = ThreadPoolExecutor(threads)
        self._closing = False
        self.annealers: list[Annealer] = []

    def close(self) -> None:
        self._closing = True  # After an exception, the other threads must not finish their schedules.
        self._executor.shutdown()

    def load(self, windows: Sequence[Window]) -> None:
        inputs = list(zip(windows, self._states, self._rngs, strict=False))
        self.annealers = self._map(lambda one: Annealer(*one, self._params), inputs)

    def anneal(self, moves: int, temperatures: Callable[[], Iterable[float]]) -> int:
        """Make this many moves at each temperature, and count the steps of the thread that took most."""

        def steps(annealer: Annealer) -> int:
            taken = 0
            for temperature in temperatures():
                if self._closing:
                    break
                annealer.anneal(moves, temperature)
                taken += 1
            return taken

        # The caller's thread takes a solved window, because only that thread hears when to stop.
        return max(self._map(steps, [annealer for annealer in self.annealers if annealer.solved]), default=0)

    def round(self, draft: list[DraftRun]) -> list[DraftRun] | None:
        """The draft with its windows as the search stands; None if no window could be rounded."""
        backlog = self.annealers[0].window.backlog
        before = backlog.score(draft)
        drafts = self._map(lambda annealer: annealer.round_as_planned(before), self.annealers)
        changes = [(one.window, own) for one, own in zip(self.annealers, drafts, strict=True) if own]
        if len(changes) < 2:
            return changes[0][1] if changes else None
        # Each window was rounded alone, and together they may still make a line late.
        options = [(backlog.score(one), one) for one in (splice(draft, changes), *filter(None, drafts))]
        together, *alone = ((score.violations, backlog.lateness_cost(one)) for score, one in options)
        if together <= max(*alone, (before.violations, backlog.lateness_cost(draft))):
            return options[0][1]
        return min(options if self.annealers[0].window.is_behind else options[1:], key=itemgetter(0))[1]

    def _map(self, work: Callable[[S], T], inputs: Sequence[S]) -> list[T]:
        """The first input is worked in the caller's thread."""
        others = [self._executor.submit(work, one) for one in inputs[1:]]
        return [*map(work, inputs[:1]), *(other.result() for other in others)]

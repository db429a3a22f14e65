"""When a search must stop: by the clock, by a count of work done, or because it is told to."""

import itertools
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypedDict

from sawplan.planning.model.stopwatch import TICKS_PER_SECOND, Stopwatch


@dataclass(frozen=True)
class Progress:
    """How a search stands, for whoever is waiting on it."""

    seconds: float
    cost: float
    late_hours: int
    cost_bound: float | None


class SearchOptions(TypedDict, total=False):
    """The keywords that `solve` and `improve` have in common."""

    time_limit: float
    work_limit: int | None
    seed: int
    should_stop: Callable[[], bool] | None


class Budget:
    """With a `work_limit` the clock is ignored, so the same seed gives the same plan on any machine."""

    def __init__(
        self,
        seconds: float,
        work_limit: int | None = None,
        should_stop: Callable[[], bool] | None = None,
        cores: int = 1,
        stopwatch: Stopwatch | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.cores, self.stopwatch, self.on_progress = cores, stopwatch or Stopwatch(), on_progress
        self._seconds, self._work_limit, self._should_stop = seconds, work_limit, should_stop
        self._first_tick, _ = self.stopwatch.read(self.timed, None)
        self.work = 0.0
        self._owner, self._stopped = threading.get_ident(), False

    @property
    def timed(self) -> bool:
        return self._work_limit is None

    @property
    def size(self) -> float:
        """The whole budget in units of work, each of which takes about a tick of the stopwatch."""
        return TICKS_PER_SECOND * self._seconds if self._work_limit is None else self._work_limit

    @property
    def used(self) -> float:
        """The share that has gone: 1 or more when it is time to stop."""
        tick: float
        if threading.get_ident() == self._owner:
            tick, self._stopped = self.stopwatch.read(self.timed, self._should_stop)
        else:  # Neither the record nor `should_stop` need be safe for threads.
            tick = TICKS_PER_SECOND * self.stopwatch.seconds()
        if self.size <= 0 or self._stopped:
            return 1.0
        return (tick - self._first_tick if self.timed else self.work) / self.size

    def steps(self, until: float) -> Iterator[float]:
        """The share gone before each unit of work, up to `until`.

        Threads that work side by side each take their own steps, and the caller then spends them once.
        """
        for step in itertools.count():
            used = self.used + (0.0 if self.timed else step / max(1, self.size))
            if used >= until:
                return
            yield used

    def has_time(self, share: float) -> bool:
        """Whether the clock is short of this share, which may be above 1, and nobody has said to stop."""
        return (self.used < share or not self.timed) and not self._stopped

    def rest(self, share: float = 1.0) -> "Budget":
        """A budget of its own, from now, for this share of what is left."""
        share *= max(0.0, 1 - self.used)
        work_limit = None if self._work_limit is None else int(share * self._work_limit)
        seconds = share * self._seconds
        return Budget(seconds, work_limit, self._should_stop, self.cores, self.stopwatch, self.on_progress)

    def seconds_until(self, share: float) -> float:
        return max(0.0, share - self.used) * self._seconds

    def spend(self, work: float) -> None:
        self.work += work

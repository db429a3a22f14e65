"""When a search must stop: by the clock, by a count of work done, or because it is told to."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """How a search stands, for whoever is waiting on it."""

    seconds: float
    cost: float
    late_hours: int
    cost_bound: float | None


class Budget:
    """With a `work_limit` the clock is ignored, so the same seed gives the same plan on any machine."""

    def __init__(
        self,
        seconds: float,
        work_limit: int | None = None,
        should_stop: Callable[[], bool] | None = None,
        cores: int = 1,
    ) -> None:
        self.cores = cores
        self._seconds, self._work_limit, self._should_stop = seconds, work_limit, should_stop
        self._started = time.monotonic()
        self._work = self._earlier = 0.0
        self._owner, self._stopped = threading.get_ident(), False

    @property
    def timed(self) -> bool:
        return self._work_limit is None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def size(self) -> float:
        """The whole budget in units of work, each of which takes about a hundredth of a second."""
        return 100 * self._seconds if self._work_limit is None else self._work_limit

    @property
    def used(self) -> float:
        """The share that has gone: 1 or more when it is time to stop."""
        if self._should_stop and threading.get_ident() == self._owner:  # It need not be safe for threads.
            self._stopped = self._should_stop()
        if self.size <= 0 or self._stopped:
            return 1.0
        return (100 * self.elapsed if self._work_limit is None else self._work) / self.size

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
        other = Budget(share * self._seconds, work_limit, self._should_stop, self.cores)
        other._earlier = self._earlier + self.elapsed
        return other

    @contextmanager
    def portion(self, share: float) -> Iterator["Budget"]:
        """As `rest`, and the work that is done on it counts against this one too."""
        other = self.rest(share)
        yield other
        self.spend(other._work)

    @property
    def since_start(self) -> float:
        """`elapsed`, with the time that had gone of the budget that this one is a part of."""
        return self._earlier + self.elapsed

    def seconds_until(self, share: float) -> float:
        return max(0.0, share * self._seconds - self.elapsed)

    def spend(self, work: float) -> None:
        self._work += work

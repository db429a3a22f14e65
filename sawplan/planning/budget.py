"""When a search must stop: by the clock, by a count of work done, or because it is told to."""

import time
from collections.abc import Callable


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
        self._work = 0.0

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
        if self.size <= 0 or (self._should_stop and self._should_stop()):
            return 1.0
        return (100 * self.elapsed if self._work_limit is None else self._work) / self.size

    def seconds_until(self, share: float) -> float:
        return max(0.0, share * self._seconds - self.elapsed)

    def spend(self, work: float) -> None:
        self._work += work

"""All that a search learns of the passing of time. It is recorded, so that the search can be made again.

A search is a function of its inputs, its seed and the answers that it gets here. The record lists each answer
with the number of times that it was given, which is the work that was done in that tick of the clock.
"""

import base64
import itertools
import json
import math
import time
import zlib
from collections.abc import Callable, Iterator
from typing import TypeVar

from sawplan.planning.errors import PlanningError

T = TypeVar("T")

TICKS_PER_SECOND = 100


class Stopwatch:
    """For one search. Given the `record` of an earlier one, it gives that one's answers again."""

    def __init__(self, record: str | None = None) -> None:
        self._started: float | None = None
        self._answers: list[list[int]] = []
        self._recorded = None if record is None else _decode(record)

    @property
    def record(self) -> str:
        """Text of about 150 characters for each second of search."""
        answers = [0, *(answer for answer, _ in self._answers)]
        steps = [after - before for before, after in itertools.pairwise(answers)]
        text = json.dumps([steps, [times for _, times in self._answers]], separators=(",", ":"))
        return base64.b64encode(zlib.compress(text.encode(), 9)).decode()

    def seconds(self) -> float:
        """Since it was first asked. This is not recorded, so no choice of a search may rest on it."""
        if self._started is None:
            self._started = time.monotonic()
        return time.monotonic() - self._started

    def read(self, timed: bool, should_stop: Callable[[], bool] | None) -> tuple[int, bool]:
        """The ticks that have gone, or 0 unless `timed`, and whether the search must stop."""
        if self._recorded:
            answer = self._next()
        else:
            ticks = round(TICKS_PER_SECOND * self.seconds())
            answer = 2 * ticks * timed + bool(should_stop and should_stop())
        self._note(answer)
        return answer // 2, bool(answer % 2)

    def found_within(self, seconds: float, solver: Callable[[float, float], list[T]]) -> list[T]:
        """What a solver with a clock of its own finds in this time. A replay waits for as many solutions.

        The solver is given its time limit and the most solutions that are wanted.
        """
        if seconds == math.inf:
            return solver(seconds, math.inf)
        if not self._recorded:
            found = solver(seconds, math.inf)
        else:
            found = solver(math.inf, count)[:count] if (count := self._next()) else []
        self._note(len(found))
        return found

    def _note(self, answer: int) -> None:
        if self._answers and self._answers[-1][0] == answer:
            self._answers[-1][1] += 1
        else:
            self._answers.append([answer, 1])

    def _next(self) -> int:
        if self._recorded is None or (answer := next(self._recorded, None)) is None:
            raise PlanningError(
                "The search went on past the end of its record. The record is of another search, "
                "or was made by another version of Sawplan or on another kind of processor."
            )
        return answer


def _decode(record: str) -> Iterator[int]:
    try:
        steps, times = json.loads(zlib.decompress(base64.b64decode(record)))
        runs = [itertools.repeat(*run) for run in zip(itertools.accumulate(steps), times, strict=True)]
    except (ValueError, TypeError, zlib.error):
        raise PlanningError("The record of the search is damaged, so it cannot be made again.") from None
    return itertools.chain.from_iterable(runs)

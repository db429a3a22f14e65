"""How many jobs a saw is given, and when.

A job is hard to take back, so lines that have only just arrived are given time to be searched. Until
then their jobs go out one at a time, and only to a saw that has none and has waited a few seconds.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import takewhile

from sawplan.cutting import Run
from sawplan.planning.live.current_plan import lines_of
from sawplan.planning.live.parameters import Pace
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.release import Release, release

IDLE_WAIT = timedelta(seconds=6)
_TIME_TO_PUBLISH = timedelta(seconds=2)
_SHORTEST_ROUND_SECONDS = 1
_LONGEST_SEARCH_SECONDS = 30
_ONE_JOB = 1e-3
"""Any room at all, in seconds, releases a whole job."""


@dataclass(frozen=True)
class JobSupply:
    """A saw's outstanding jobs at one moment, and so its need for more."""

    pace: Pace
    now: datetime
    outstanding: Sequence[float]
    """The seconds of each job that is begun or waits."""
    has_next: bool
    """Whether one of them waits."""
    unsettled_since: datetime | None = None

    @property
    def room(self) -> float:
        """The seconds of jobs that would fill the release time, and put a next job behind a long one."""
        horizon = self.pace.release_seconds
        return max(horizon - sum(self.outstanding), 0 if self.has_next else min(horizon, _ONE_JOB))

    @property
    def waits_until(self) -> datetime | None:
        """When an idle saw gives up waiting for the search, if it is waiting."""
        since = self.unsettled_since
        if self.outstanding or since is None or not since <= self.now < since + IDLE_WAIT:
            return None
        return since + IDLE_WAIT

    @property
    def search_pace(self) -> Pace:
        """A round that an idle saw waits for is cut to fit that wait."""
        if self.waits_until is None:
            return self.pace
        left = max((self.waits_until - _TIME_TO_PUBLISH - self.now).total_seconds(), _SHORTEST_ROUND_SECONDS)
        return replace(self.pace, improve_seconds=min(self.pace.improve_seconds, left))

    def seconds(self, searched: bool = False) -> float:
        """Of the jobs to release now. `searched` ends an idle saw's wait."""
        if not (self.unsettled_since and self.room):
            return self.room
        return 0 if self.outstanding or (self.waits_until and not searched) else _ONE_JOB

    def topped_up(self, snapshot: Snapshot, runs: Sequence[Run], searched: bool = False) -> Release:
        """Each job is of full size, since each costs the operator a press.

        An idle saw's first job stops short of the release time, so that its operator sees a next one too.
        """
        seconds, pace = self.seconds(searched), self.pace
        shorter = min(pace.job_seconds, pace.release_seconds - 1)
        first = release(snapshot, runs, 0 if self.outstanding else min(seconds, 1), shorter)
        seconds -= snapshot.calendar.working_seconds(snapshot.start, first.snapshot.start)
        later = release(first.snapshot, first.rest, seconds, pace.job_seconds, pace.release_seconds)
        return replace(later, jobs=first.jobs + later.jobs)

    def during_search(
        self, runs: Sequence[Run], unsearched: Set[str], arrivals: Mapping[str, datetime]
    ) -> "JobSupply":
        """Unsettled since the oldest planned line arrived, if the next jobs would hold a new one.

        A line is new only for as long as its search should take, so no saw depends on there being a worker.
        """
        horizon, search = self.pace.release_seconds, min(self.pace.improve_seconds, _LONGEST_SEARCH_SECONDS)
        front = lines_of(takewhile(lambda run: (run.start - runs[0].start).total_seconds() <= horizon, runs))
        recently = self.now - IDLE_WAIT - timedelta(seconds=search)
        if not any(recently < arrivals[name] <= self.now for name in front & unsearched & arrivals.keys()):
            return self
        return replace(self, unsettled_since=min(arrivals[name] for name in lines_of(runs) & arrivals.keys()))

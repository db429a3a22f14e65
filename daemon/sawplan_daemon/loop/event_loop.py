"""The daemon's event loop. Each turn asks SQL what is owed, so nothing is lost with a turn that fails."""

import os
import socket
import time
import uuid
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path

import structlog
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

from sawplan.application import release
from sawplan.errors import SawplanError
from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.access import leadership
from sawplan.store.database.changes import Changes
from sawplan.store.floor import clock, jobs, queues
from sawplan.store.unit_of_work import events_wait
from sawplan_daemon.loop.dispatch import Dispatcher
from sawplan_daemon.loop.settings_watch import SettingsWatch
from sawplan_daemon.loop.stream import Details, Stream
from sawplan_workers import broker

log = structlog.get_logger()

_IDLE_SECONDS = 1.0
_LONGEST_GATHER_SECONDS = 0.15
_GATHER_PER_INTAKE = 5
"""Each intake is followed by a pause this many times as long, in which an ERP on SQLite can write."""
_REST_SECONDS = 0.005
_SOONEST_SECONDS = 0.25


class Loop:
    """Every step looks before it writes, so an idle loop takes no lock that an ERP could meet."""

    def __init__(self, database: Database, redis_url: str, config: Path | None) -> None:
        self._name = f"{socket.gethostname()}:{os.getpid()}:{uuid.uuid4().hex[:6]}"
        self._database = database
        self._redis = broker.connect(redis_url)
        self._dispatcher = Dispatcher(database, redis_url)
        self._settings = SettingsWatch(database, config)
        self._streams: dict[str, Stream] = {}
        self._troubles: dict[str, str] = {}
        self._leading: bool | None = None
        self._next_election = self._next_clock = self._next_intake = 0.0

    def run(self, running: Callable[[], bool]) -> None:
        with self._database.read() as tx:
            poll_seconds = tx.settings.daemon.poll_seconds
        with closing(Changes(self._database, poll_seconds)) as changes:
            while running():
                self.turn()
                # A burst of orders makes one turn. After any other turn, the next order need not wait.
                time.sleep(max(_REST_SECONDS, self._next_intake - time.monotonic()))
                changes.wait(
                    min(_IDLE_SECONDS, max(self._next_election - time.monotonic(), _SOONEST_SECONDS))
                )
        with suppress(DatabaseUnavailable), self._database.plain_write() as tx:
            leadership.resign(tx, self._name)

    def turn(self) -> None:
        self._attempt(self.elect)
        if self._leading:
            for step in (
                self._take_in,
                self._dispatcher.dispatch,
                self._release,
                self._deliver,
                self._keep_time,
            ):
                self._attempt(step)

    def elect(self) -> None:
        if time.monotonic() < self._next_election:
            return
        with self._database.plain_write() as tx:
            leading = leadership.claim(tx, self._name)
            self._next_election = time.monotonic() + tx.settings.daemon.lease_seconds / 4
        if leading != self._leading:
            log.info("leading" if leading else "standing_by", daemon=self._name)
        self._leading = leading
        if leading:  # Only the leader's file counts, so a standby can be started without changing anything.
            self._settings.follow_settings()

    def _take_in(self) -> None:
        with self._database.read() as tx:
            if not events_wait(tx):
                return
        began = time.monotonic()
        with self._database.write() as tx:
            handled = tx.taken_in
        pause = min(_GATHER_PER_INTAKE * (time.monotonic() - began), _LONGEST_GATHER_SECONDS)
        self._next_intake = time.monotonic() + pause
        if handled:
            log.info("events_handled", events=handled[:20], count=len(handled))

    def _release(self) -> None:
        with self._database.read() as tx:
            short = release.saws_short_of_jobs(tx)
        for saw in short:
            with self._database.write() as tx:
                release.top_up(tx, saw)

    def _deliver(self) -> None:
        with self._database.read() as tx:
            queue, names = jobs.outstanding(tx), list(tx.settings.saws)
        for saw in names - self._streams.keys():
            self._streams[saw] = Stream(self._redis, saw)
        for saw, stream in self._streams.items():
            own = [job for job in queue if job.saw == saw]
            stream.mirror(own, partial(self._details, saw, own))

    def _details(self, saw: str, queue: list[jobs.Job]) -> Details:
        with self._database.read() as tx:
            described, in_the_way = jobs.described_lines(tx, queue), queues.to_take_off(tx, saw)
        return {
            job: {"lines": lines, "take_off": [asdict(pallet) for pallet in in_the_way.get(job, ())]}
            for job, lines in described.items()
        }

    def _keep_time(self) -> None:
        if time.monotonic() < self._next_clock:
            return
        self._next_clock = time.monotonic() + _IDLE_SECONDS
        with self._database.read() as tx:
            if not (clock.newly_overdue(tx) or clock.drifted(tx)):
                return
        with self._database.write() as tx:
            overdue = clock.follow(tx)
        for job in overdue:
            log.warning("job_overdue", saw=job.saw, job=job.id, plan=job.plan_id)

    def _attempt(self, step: Callable[[], None]) -> None:
        """A step that fails holds up no other, and is logged when its trouble begins and ends."""
        name = step.__name__.lstrip("_")
        try:
            step()
        except Exception as error:
            if self._troubles.get(name) != str(error):
                foreseen = isinstance(error, SawplanError | RedisError | BrokerError)
                log.error("step_failed", step=name, error=str(error), exc_info=not foreseen)
            self._troubles[name] = str(error)
        else:
            if self._troubles.pop(name, None) is not None:
                log.info("step_recovered", step=name)

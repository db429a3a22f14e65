"""A worker process: it readies the planner, then runs Celery tasks one at a time.

Celery's solo pool forks nothing, which suits HiGHS and SQLAlchemy. For more, start more processes.
"""

import faulthandler
import fcntl
import gc
import os
import signal
import time
import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import structlog
from celery import signals
from celery.apps.worker import Worker as CeleryWorker
from celery.exceptions import SecurityWarning
from celery.worker import state as celery_state
from celery.worker.consumer import Consumer
from redis import RedisError

from sawplan import planning
from sawplan.application.heartbeat import heartbeat
from sawplan.application.improve import improve
from sawplan.application.replan import replan
from sawplan.errors import SawplanError
from sawplan.store import Database, DatabaseUnavailable
from sawplan.store.plans.tasks import Kind
from sawplan_workers import broker, presence

log = structlog.get_logger()

_IMPROVER_NICENESS = 10
_LOOK_FOR_REPLANS_SECONDS = 0.05
_RECONNECT_SECONDS = 0.3


class _PromptConsumer(Consumer):  # type: ignore[misc]
    """Looks for Redis every second, where Celery's own pauses grow to 30 s and have no setting."""

    def ensure_connected(self, conn: Any) -> Any:
        def complain(error: Exception, pause: float) -> None:
            if not pause:
                log.warning("redis_unavailable", error=str(error))

        conn.ensure_connection(
            complain, interval_start=0, interval_step=1, interval_max=1, callback=celery_state.maybe_shutdown
        )
        self.first_connection_attempt = False
        return conn

    def on_connection_error_after_connected(self, exc: Exception) -> None:
        super().on_connection_error_after_connected(exc)
        time.sleep(_RECONNECT_SECONDS)  # A replica takes the connection at once, and then refuses again.


class _QuietWorker(CeleryWorker):  # type: ignore[misc]
    """Stops as Celery's does, after the task in hand, but writes no plain text into the JSON log."""

    def install_platform_tweaks(self, worker: object) -> None:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: setattr(celery_state, "should_stop", os.EX_OK))


class Worker:
    def __init__(self, database: Database, redis_url: str, kinds: Collection[Kind]) -> None:
        self._name = presence.own_name()
        self._database = database
        self._kinds = kinds
        self._redis = broker.connect(redis_url)
        self._app = broker.create_app(redis_url)

    def run(self) -> None:
        """Until SIGTERM or SIGINT."""
        load_kernels()
        gc.freeze()  # Else each full collection walks every module, in the middle of a replan.
        if "replan" not in self._kinds:
            os.nice(_IMPROVER_NICENESS)
        self._register("replan", lambda saw: replan(self._database, saw, self._name))
        self._register("improve", lambda saw: improve(self._database, saw, self._name, self._stop_signal()))
        # With a receiver here, Celery leaves logging as it finds it.
        signals.setup_logging.connect(lambda **_: None, weak=False)
        # Its advice to root is an option of the `celery` command, which this is not.
        warnings.filterwarnings("ignore", "You're running the worker with superuser", SecurityWarning)
        consumer = _QuietWorker(
            app=self._app,
            hostname=self._name,
            queues=[broker.queue(kind) for kind in self._kinds],
            consumer_cls=_PromptConsumer,
            pool="solo",
            concurrency=1,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        log.info("worker_ready", worker=self._name, queues=list(self._kinds))
        self._announce()
        try:
            with heartbeat(self._announce, presence.BEAT_SECONDS):
                consumer.start()
        finally:
            with suppress(RedisError):
                presence.withdraw(self._redis, self._name, self._kinds)
        if celery_state.should_stop is None:
            # Celery returns quietly from an error that it cannot recover from, and a supervisor must know.
            raise SawplanError("The worker stopped without being asked to; the log above says why.")

    def _register(self, kind: Kind, work: Callable[[str], None]) -> None:
        def task(saw: str, events: list[int], plan: int | None) -> None:
            with structlog.contextvars.bound_contextvars(task=kind, saw=saw, events=events, from_plan=plan):
                try:
                    # Unlike a signal, this fires inside compiled code too. It says where the planner hung.
                    faulthandler.dump_traceback_later(self._time_limit(), exit=True)
                    work(saw)
                except DatabaseUnavailable as error:
                    log.warning("task_dropped", error=str(error))
                finally:
                    faulthandler.cancel_dump_traceback_later()

        self._app.task(task, name=broker.task_name(kind), shared=False)

    def _time_limit(self) -> float:
        with self._database.read() as tx:
            return tx.settings.daemon.task_seconds + tx.settings.planning.improve_seconds

    def _stop_signal(self) -> Callable[[], bool]:
        """A search ends early for a shutdown, or for a replan that no other worker is free to take."""
        replan_waits, next_look = False, 0.0

        def check() -> bool:
            nonlocal replan_waits, next_look
            if "replan" in self._kinds and not replan_waits and time.monotonic() >= next_look:
                with suppress(RedisError):
                    replan_waits = broker.depth(self._redis, "replan") > 0
                next_look = time.monotonic() + _LOOK_FOR_REPLANS_SECONDS
            return replan_waits or celery_state.should_stop is not None

        return check

    def _announce(self) -> None:
        with suppress(RedisError):
            presence.announce(self._redis, self._name, self._kinds)


def load_kernels() -> None:
    # Workers that start together take turns, so that one compiles and the others load its cache.
    folder = os.open(Path(planning.__file__).parent, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(folder, fcntl.LOCK_EX)
        if not planning.is_compiled():
            log.info("compiling", note="the pattern generator is compiled once, in up to a minute")
        planning.compile_kernels()
    finally:
        os.close(folder)

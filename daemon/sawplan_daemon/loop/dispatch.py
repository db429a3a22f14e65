"""Waking a worker for each task that is owed, and again if none comes."""

import time

import structlog

from sawplan.store import Database
from sawplan.store.floor import saws
from sawplan.store.history import events
from sawplan.store.plans import tasks
from sawplan_workers import broker

log = structlog.get_logger()

_RESEND_SECONDS = 2.0


class Dispatcher:
    def __init__(self, database: Database, redis_url: str) -> None:
        self._database = database
        self._redis = broker.connect(redis_url)
        self._sender = broker.Sender(redis_url)
        self._sent: dict[tuple[str, tasks.Kind], tuple[int, float]] = {}

    def dispatch(self) -> None:
        with self._database.read() as tx:
            owed = [task for task in tasks.every(tx) if task.claimable(tx.now) and self._needs_message(task)]
            notes = [(task, events.unanswered(tx, task.saw), saws.get(tx, task.saw).plan_id) for task in owed]
            enough = 2 * len(tx.settings.saws)
        for task, causes, plan in notes:
            # While no worker is reading, more messages would only pile up.
            if broker.depth(self._redis, task.kind) < enough:
                self._sender.send(task.kind, task.saw, causes, plan)
                self._sent[task.saw, task.kind] = task.round, time.monotonic()
                log.info("task_sent", task=task.kind, saw=task.saw, events=causes, from_plan=plan)

    def _needs_message(self, task: tasks.Task) -> bool:
        sent_in_round, at = self._sent.get((task.saw, task.kind), (None, 0.0))
        return sent_in_round != task.round or time.monotonic() - at > _RESEND_SECONDS

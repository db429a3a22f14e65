"""Reading a saw's stream. Delivery is at least once, so each job is claimed before it is cut."""

import json
import os
import socket
from dataclasses import dataclass, field
from threading import Event
from typing import Any, Literal, Protocol

import structlog
from redis import AuthenticationError, Redis, RedisError

from sawplan.errors import SawplanError
from sawplan_daemon.loop import stream
from sawplan_daemon.saw.claims import Claims

log = structlog.get_logger()

_BLOCK_MILLISECONDS = 500
_RETRY_SECONDS = 0.5


@dataclass(frozen=True)
class Report:
    outcome: Literal["done", "fail"] = "done"
    body: dict[str, Any] = field(default_factory=dict)
    """`sheets`, `damaged` or `reason`, where the job did not go as planned."""


class Cutter(Protocol):
    def cut(self, job: dict[str, Any], stop: Event) -> Report | None:
        """Cut a claimed job, returning soon once `stop` is set. None leaves the report to someone else."""


class Agent:
    def __init__(self, saw: str, redis: Redis, claims: Claims, cutter: Cutter, stop: Event) -> None:
        self._key = stream.key(saw)
        self._consumer = f"{socket.gethostname()}:{os.getpid()}"
        self._redis = redis
        self._claims = claims
        self._cutter = cutter
        self._stop = stop
        self._trouble: str | None = None

    def run(self) -> None:
        while not self._stop.is_set():
            if (job := self._next_job()) and self._claims.claim(job["job"]):
                log.info("job_claimed", job=job["job"], plan=job["plan"], sheets=job["sheets"])
                if report := self._cutter.cut(job, self._stop):
                    self._claims.report(job["job"], report.outcome, report.body)

    def _next_job(self) -> dict[str, Any] | None:
        """An entry is never read twice: the daemon removes it once claimed, or else sends it again."""
        try:
            found: Any = self._redis.xreadgroup(
                stream.GROUP, self._consumer, {self._key: ">"}, count=1, block=_BLOCK_MILLISECONDS
            )
        except AuthenticationError:
            raise SawplanError("Redis refused the password in SAWPLAN_REDIS_URL.") from None
        except RedisError as error:
            trouble = "the daemon has not made this stream yet" if "NOGROUP" in str(error) else str(error)
            if trouble != self._trouble:
                log.warning("stream_unavailable", stream=self._key, error=trouble)
            self._trouble = trouble
            self._stop.wait(_RETRY_SECONDS)
            return None
        self._trouble = None
        for _, entries in found or ():
            for _, fields in entries:
                job: dict[str, Any] = json.loads(fields["body"])
                return job
        return None

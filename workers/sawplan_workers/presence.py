"""Which workers are alive. Each says so in Redis every few seconds, once it is ready to plan."""

import os
import socket
from collections.abc import Iterable

from redis import Redis

from sawplan.store.plans.tasks import KINDS, Kind

BEAT_SECONDS = 2
_SILENT_SECONDS = 3 * BEAT_SECONDS


def own_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def announce(redis: Redis, worker: str, kinds: Iterable[Kind]) -> None:
    now, _ = redis.time()
    for kind in kinds:
        redis.zadd(_key(kind), {worker: now})


def withdraw(redis: Redis, worker: str, kinds: Iterable[Kind]) -> None:
    for kind in kinds:
        redis.zrem(_key(kind), worker)


def count(redis: Redis, kind: Kind) -> int:
    return len(_alive(redis, kind))


def on_this_host(redis: Redis) -> bool:
    host = socket.gethostname()
    return any(worker.rpartition(":")[0] == host for kind in KINDS for worker in _alive(redis, kind))


def _alive(redis: Redis, kind: Kind) -> list[str]:
    """It writes, so a read-only Redis, on which no work could be queued, fails here too."""
    now, _ = redis.time()
    redis.zremrangebyscore(_key(kind), "-inf", f"({now - _SILENT_SECONDS}")
    # A beat in the future is from before the clock was set back.
    redis.zremrangebyscore(_key(kind), now + _SILENT_SECONDS, "+inf")
    return [str(worker) for worker in redis.zrangebyscore(_key(kind), "-inf", "+inf")]


def _key(kind: Kind) -> str:
    return f"sawplan:workers:{kind}"

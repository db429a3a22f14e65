"""A saw's Redis stream, kept equal to its released jobs in SQL.

The stream is compared and mended on every turn, not appended to after a commit. So a crash between the
commit and the XADD, a flush and a deleted stream are all the same case, and the usual one.
"""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import structlog
from redis import Redis, ResponseError

if TYPE_CHECKING:  # A saw's agent loads this module, and starts sooner without the store.
    from sawplan.store.floor.jobs import Job

log = structlog.get_logger()

GROUP = "saw"
REDELIVER_SECONDS = 5.0

Details = Mapping[int, Mapping[str, object]]
"""What each job's entry says besides the job itself."""


def key(saw: str) -> str:
    return f"sawplan:saw:{saw}:jobs"


class Stream:
    def __init__(self, redis: Redis, saw: str, redeliver_seconds: float = REDELIVER_SECONDS) -> None:
        self._redis = redis
        self._saw = saw
        self._key = key(saw)
        self._redeliver_seconds = redeliver_seconds
        self._unclaimed: tuple[str, float] | None = None

    def mirror(self, queue: Sequence["Job"], details: Callable[[], Details] = dict) -> None:
        """`queue` is the saw's outstanding jobs; a started one leaves. Only sending calls `details`."""
        released = [job for job in queue if job.state == "released"]
        wanted = [str(job.id) for job in released]
        delivered_to = self._ensure_group()
        entries: Any = self._redis.xrange(self._key)
        kept = [(entry, fields["job"]) for entry, fields in entries if fields.get("job") in wanted]
        in_order = [job for _, job in kept] == wanted[: len(kept)]
        idle = len(released) == len(queue)
        if not in_order or self._abandoned(kept[0][0] if kept and idle else None, delivered_to):
            kept = []
        gone = {entry for entry, _ in entries} - {entry for entry, _ in kept}
        missing = released[len(kept) :]
        if not gone and not missing:
            return
        more = details() if missing else {}
        with self._redis.pipeline() as change:
            if gone:
                change.xack(self._key, GROUP, *gone)
                change.xdel(self._key, *gone)
            for job in missing:
                body = {**job.body, **more.get(job.id, {})}
                change.xadd(self._key, {"job": job.id, "body": json.dumps(body)})
            change.execute()
        if fresh := [job for job in missing if str(job.id) not in {f.get("job") for _, f in entries}]:
            log.info("jobs_queued", saw=self._saw, jobs=[job.id for job in fresh], plan=fresh[-1].plan_id)

    def _ensure_group(self) -> str:
        """Returns the id of the last entry that was handed to a consumer."""
        try:
            groups: Any = self._redis.xinfo_groups(self._key)
        except ResponseError as error:
            if "no such key" not in str(error):
                raise
            groups = []
        for group in groups:
            if group["name"] == GROUP:
                return str(group["last-delivered-id"])
        self._redis.xgroup_create(self._key, GROUP, id="0", mkstream=True)
        return "0-0"

    def _abandoned(self, entry: str | None, delivered_to: str) -> bool:
        """Whether the job whose turn it is went to a consumer some time ago, and was never claimed."""
        if entry is None or _position(entry) > _position(delivered_to):
            self._unclaimed = None
            return False
        if self._unclaimed is None or self._unclaimed[0] != entry:
            self._unclaimed = entry, time.monotonic()
        return time.monotonic() - self._unclaimed[1] >= self._redeliver_seconds


def _position(entry: str) -> tuple[int, ...]:
    return tuple(int(part) for part in entry.split("-"))

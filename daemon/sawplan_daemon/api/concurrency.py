"""Heavy work that a request asks of the daemon itself, one piece at a time, so that its loop keeps up."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock

from sawplan_daemon.api.errors import Refusal

# Each waiting request holds one of the server's 40 threads, and the saws need some for their claims.
_WAITING = BoundedSemaphore(8)
_RUNNING = Lock()


@contextmanager
def one_at_a_time() -> Iterator[None]:
    if not _WAITING.acquire(blocking=False):
        raise Refusal(503, "busy", "Many trial plans, replays and files are waiting; try again shortly.")
    try:
        with _RUNNING:
            yield
    finally:
        _WAITING.release()

"""Doing something every so often, on a thread, for as long as a block runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread


@contextmanager
def heartbeat(beat: Callable[[], None], seconds: float) -> Iterator[None]:
    over = Event()

    def repeat() -> None:
        while not over.wait(seconds):
            beat()

    thread = Thread(target=repeat, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()

"""Turning SIGTERM and Ctrl-C into a request that a loop can finish its turn on."""

import signal
from threading import Event, Thread


def on_signal() -> Event:
    stop = Event()

    def request(*_: object) -> None:
        # The handler may have interrupted `stop.wait`, which holds the lock that `set` needs.
        Thread(target=stop.set).start()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, request)
    return stop

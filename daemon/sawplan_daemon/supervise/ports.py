"""Listening sockets, with a plain message when one cannot be had."""

import os
import socket

from sawplan.errors import SawplanError

LOOPBACK = "127.0.0.1"


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "the host is unknown"
        raise SawplanError(
            f"Cannot listen on {host}:{port}: {cause}. Choose another --port or --host."
        ) from None
    # Connections inherit this. asyncio would not set it on them, and each answer would wait 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def vacant(host: str = LOOPBACK, port: int = 0) -> int:
    """The port if it is free now; for 0, any that is."""
    with listen(host, port) as probe:
        return int(probe.getsockname()[1])


def url(host: str, port: int) -> str:
    """How this machine reaches a daemon that listens there."""
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

"""Keeping child processes alive, and taking them all down together."""

import ctypes
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Self

import structlog

log = structlog.get_logger()

_STEADY_SECONDS = 10
_LONGEST_PAUSE_SECONDS = 5
_GRACE_SECONDS = 5
_PR_SET_PDEATHSIG = 1


@dataclass
class _Child:
    name: str
    command: Sequence[str]
    stage: int
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    pause: float = 0
    restart_at: float = 0


class Supervisor:
    def __init__(self, environment: Mapping[str, str], output: IO[str] | None = None) -> None:
        """Children write to `output`, or else to this process's standard error."""
        self._environment = environment
        self._output = output or sys.stderr
        self._children: list[_Child] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for stage in sorted({child.stage for child in self._children}, reverse=True):
            _stop([child.process for child in self._children if child.stage == stage and child.process])

    def add(self, name: str, command: Sequence[str], stage: int) -> None:
        """Start a child. It may rely on those of lower stages, which are stopped after it."""
        child = _Child(name, command, stage)
        self._children.append(child)
        self._start(child)

    def tend(self) -> list[str]:
        """Restart what has died, pausing longer for a child that keeps dying. Returns the newly dead."""
        dead = []
        for child in self._children:
            if child.process and (status := child.process.poll()) is not None:
                steady = time.monotonic() - child.started > _STEADY_SECONDS
                child.pause = 0 if steady else min(max(0.25, 2 * child.pause), _LONGEST_PAUSE_SECONDS)
                child.process, child.restart_at = None, time.monotonic() + child.pause
                log.warning("child_died", child=child.name, status=status, restart_in=child.pause)
                dead.append(child.name)
            if child.process is None and time.monotonic() >= child.restart_at:
                self._start(child)
        return dead

    def _start(self, child: _Child) -> None:
        child.process = subprocess.Popen(
            child.command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            # Ctrl-C reaches only the supervisor, which then stops the children in order.
            start_new_session=True,
            preexec_fn=_die_with_parent if sys.platform == "linux" else None,
        )
        child.started = time.monotonic()
        log.info("child_started", child=child.name, child_pid=child.process.pid)


def _die_with_parent() -> None:
    """Even a supervisor that is killed outright leaves nothing running."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _stop(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    for process in processes:
        try:
            process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

"""A saw that takes each job's time, at a chosen speed, and cuts nothing."""

import time
from dataclasses import dataclass
from threading import Event
from typing import Any

import structlog

from sawplan_daemon.saw.agent import Report

log = structlog.get_logger()


@dataclass(frozen=True)
class SimulatedSaw:
    speed: float

    def cut(self, job: dict[str, Any], stop: Event) -> Report:
        began, seconds = time.monotonic(), job["seconds"] / self.speed
        sheets = job["sheets"]
        if stop.wait(seconds):
            sheets = min(sheets, int(sheets * (time.monotonic() - began) / seconds))
        log.info("job_cut", job=job["job"], sheets=sheets)
        return Report("done", {"sheets": sheets})

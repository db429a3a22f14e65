"""The bridge to a real saw: each claimed job becomes a PTX file in the folder that its software watches.

A job's file starts as a hidden draft, and one rename both shows it whole and uses the draft up. So a draft
that outlives a crash is a job that the saw has not seen, and no job is written twice.
"""

import errno
import os
import tempfile
from pathlib import Path
from threading import Event
from typing import Any

import structlog

from sawplan.errors import SawplanError
from sawplan.formats.ptx import job_name
from sawplan.wording import phrase
from sawplan_daemon.saw.agent import Report
from sawplan_daemon.saw.claims import Claims, JobRefusal

log = structlog.get_logger()

FOLDER_FAILED = phrase("the saw's folder could not be written")

_POLL_SECONDS = 0.5


class WatchedFolder:
    def __init__(self, path: Path, saw: str, claims: Claims) -> None:
        try:
            tempfile.NamedTemporaryFile(dir=path, prefix=".").close()
        except OSError as error:
            raise SawplanError(f"Cannot write to the saw's folder {path}: {error.strerror}.") from None
        self._path = path
        self._saw = saw
        self._claims = claims
        self._last_written: int | None = None

    def resume(self, stop: Event) -> None:
        """Hand over a job that an earlier bridge claimed and did not get to write."""
        for draft in self._path.glob(f".{self._saw}.*.draft"):
            if (job := draft.suffixes[-2][1:]).isdecimal():
                self._hand_over(int(job), stop, drafted=True)

    def cut(self, job: dict[str, Any], stop: Event) -> Report | None:
        """The saw says nothing back, so the job ends when a person or another program reports it."""
        if job["job"] == self._last_written:  # It was put back, and the saw has had its file.
            log.info("job_written_before", job=job["job"])
        elif report := self._hand_over(job["job"], stop, drafted=False):
            return report
        while not stop.wait(_POLL_SECONDS) and self._claims.is_started(job["job"]):
            pass
        return None

    def _hand_over(self, job: int, stop: Event, *, drafted: bool) -> Report | None:
        """A network share comes and goes, so this tries until it is stopped."""
        draft, trouble = self._path / f".{self._saw}.{job}.draft", None
        while True:
            try:
                if not drafted:
                    draft.touch()
                    drafted = True
                self._publish(job, draft)
                return None
            except OSError as error:
                if str(error) != trouble:
                    log.warning("job_not_written_yet", job=job, error=str(error))
                trouble = str(error)
            if stop.wait(_POLL_SECONDS):
                # With no draft to resume from, only a report gets the job planned again.
                return None if drafted else Report("fail", {"reason": FOLDER_FAILED})
            if self._claims.is_started(job) is False and not drafted:
                return None

    def _publish(self, job: int, draft: Path) -> None:
        ptx = self._claims.ptx(job)
        started = self._claims.is_started(job)
        if ptx is None or started is None:
            return
        if not started:
            draft.unlink(missing_ok=True)
            return
        if isinstance(ptx, JobRefusal):
            raise SawplanError(f"The daemon gave no PTX for job {job}: {ptx.message}")
        target = self._path / f"{job_name(job)}.ptx"
        if target.exists():
            raise FileExistsError(errno.EEXIST, "Move this older file away", str(target))
        # This mode cannot create the draft again once it is used up.
        with draft.open("r+b") as file:
            file.write(ptx)
            file.truncate()
            file.flush()
            os.fsync(file.fileno())
        draft.rename(target)
        self._last_written = job
        log.info("job_written", job=job, file=str(target))

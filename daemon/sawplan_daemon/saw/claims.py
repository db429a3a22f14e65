"""A saw's calls to the daemon. Each can be repeated safely, so each is, until Sawplan itself answers.

Whatever else answers, such as a proxy's 404 or a sign-in page, says nothing about the job. It neither
allows a cut nor drops one.
"""

import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from threading import Event
from typing import Any, TypeVar

import httpx
import structlog

from sawplan.errors import SawplanError
from sawplan_daemon import http_client

log = structlog.get_logger()

T = TypeVar("T")

_ANSWER_SECONDS = 20
_RETRY_SECONDS = 0.5
_AFTER_STOP_SECONDS = 3


@dataclass(frozen=True)
class JobRefusal:
    """Sawplan's own no."""

    code: str
    message: str


class Claims:
    def __init__(self, url: str, token: str, stop: Event) -> None:
        self._http = http_client.connect(url, token, _ANSWER_SECONDS)
        self._stop = stop

    def claim(self, job: int) -> bool:
        """Whether this caller may cut the job. It waits while the saw's last job is unreported."""
        # The key tells a repeat of this claim, whose answer was lost, from a second claim.
        body = {"claim": uuid.uuid4().hex}
        waited = False
        while answer := self._call("POST", f"/api/jobs/{job}/start", _job, body):
            if not isinstance(answer, JobRefusal):
                for pallet in answer.get("take_off", ()):
                    log.warning("take_part_pallet_off", job=job, **pallet)
                return True
            if answer.code != "saw_busy":
                log.info("job_skipped", job=job, reason=answer.message)
                return False
            if not waited:
                log.warning("job_waiting", job=job, reason=answer.message)
            waited = True
            if self._stop.wait(_RETRY_SECONDS):
                break
        return False

    def report(self, job: int, outcome: str, body: Mapping[str, Any]) -> None:
        answer = self._call("POST", f"/api/jobs/{job}/{outcome}", _job, body)
        if isinstance(answer, dict):
            log.info("job_reported", job=job, outcome=outcome)
        else:
            reason = answer.message if answer else "the daemon did not answer before the agent stopped"
            log.error("report_not_taken", job=job, outcome=outcome, report=dict(body), reason=reason)

    def is_started(self, job: int) -> bool | None:
        """None if the agent was stopped before the daemon answered."""
        answer = self._call("GET", f"/api/jobs/{job}", _job)
        return None if answer is None else isinstance(answer, dict) and answer["state"] == "started"

    def ptx(self, job: int) -> bytes | JobRefusal | None:
        return self._call("GET", f"/api/jobs/{job}/ptx", _ptx)

    def _call(
        self,
        method: str,
        path: str,
        read: Callable[[httpx.Response], T | None],
        body: Mapping[str, Any] | None = None,
    ) -> T | JobRefusal | None:
        """Sawplan's answer, however long that takes; None if the agent is stopped first."""
        deadline, last_trouble = None, None
        while deadline is None or time.monotonic() < deadline:
            try:
                answer = self._http.request(method, path, json=body)
            except httpx.RequestError as error:
                trouble = str(error) or type(error).__name__
            else:
                if answer.is_success and (wanted := read(answer)):
                    return wanted
                refusal = http_client.refusal_in(answer)
                if refusal and answer.status_code in (401, 403):
                    raise SawplanError(f"The daemon refused this saw's token: {refusal['message']}")
                trouble = (
                    refusal["message"] if refusal else f"HTTP {answer.status_code}, and not from Sawplan"
                )
                # A missing route is a wrong address, or a proxy that rewrites the path.
                if refusal and answer.is_client_error and not trouble.startswith("There is no route"):
                    return JobRefusal(refusal["code"], refusal["message"])
            if trouble != last_trouble:
                log.warning("daemon_unavailable", path=path, error=trouble)
            last_trouble = trouble
            time.sleep(_RETRY_SECONDS)
            if deadline is None and self._stop.is_set():
                deadline = time.monotonic() + _AFTER_STOP_SECONDS
        return None


def _job(answer: httpx.Response) -> dict[str, Any] | None:
    with suppress(ValueError):
        match answer.json():
            case {"job": int(), "state": str()} as job:
                return dict(job)
    return None


def _ptx(answer: httpx.Response) -> bytes | None:
    return answer.content if answer.content.startswith(b"HEADER,") else None

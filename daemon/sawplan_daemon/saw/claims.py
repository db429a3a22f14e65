"""A saw's calls to the daemon. Each can be repeated safely, so each is, until it is answered."""

import time
import uuid
from collections.abc import Mapping
from threading import Event
from typing import Any

import httpx
import structlog

from sawplan.errors import SawplanError

log = structlog.get_logger()

_RETRY_SECONDS = 0.5
_LAST_WORDS_SECONDS = 3


class Claims:
    def __init__(self, url: str, token: str, stop: Event) -> None:
        if not url.startswith(("http://", "https://")):
            raise SawplanError("The daemon's address must look like http://HOST:8080 (SAWPLAN_URL).")
        self._http = httpx.Client(base_url=url, headers={"Authorization": f"Bearer {token}"}, timeout=20)
        self._stop = stop

    def claim(self, job: int) -> bool:
        """Whether this caller may cut the job. It waits while the saw's last job is unreported."""
        # The key tells a repeat of this claim, whose answer was lost, from a second claim.
        body = {"claim": uuid.uuid4().hex}
        waited = False
        while answer := self.call("POST", f"/api/jobs/{job}/start", body):
            if answer.is_success:
                for pallet in answer.json().get("take_off", ()):
                    log.warning("take_part_pallet_off", job=job, **pallet)
                return True
            code, message = _refusal(answer)
            if code != "saw_busy":
                log.info("job_skipped", job=job, reason=message)
                return False
            if not waited:
                log.warning("job_waiting", job=job, reason=message)
            waited = True
            if self._stop.wait(_RETRY_SECONDS):
                break
        return False

    def report(self, job: int, outcome: str, body: Mapping[str, Any]) -> None:
        answer = self.call("POST", f"/api/jobs/{job}/{outcome}", body)
        if answer is None or not answer.is_success:
            reason = _refusal(answer)[1] if answer else "the daemon did not answer before the agent stopped"
            log.error("report_not_taken", job=job, outcome=outcome, report=dict(body), reason=reason)
        else:
            log.info("job_reported", job=job, outcome=outcome)

    def call(self, method: str, path: str, body: Mapping[str, Any] | None = None) -> httpx.Response | None:
        """The daemon's answer, however long that takes; None if the agent is stopped first."""
        deadline, warned = None, False
        while deadline is None or time.monotonic() < deadline:
            try:
                answer = self._http.request(method, path, json=body)
            except httpx.TransportError as error:
                trouble = str(error) or type(error).__name__
            else:
                if answer.status_code in (401, 403):
                    raise SawplanError(f"The daemon refused this saw's token: {_refusal(answer)[1]}")
                if not answer.is_server_error:
                    return answer
                trouble = _refusal(answer)[1]
            if not warned:
                log.warning("daemon_unavailable", path=path, error=trouble)
            warned = True
            time.sleep(_RETRY_SECONDS)
            if deadline is None and self._stop.is_set():
                deadline = time.monotonic() + _LAST_WORDS_SECONDS
        return None


def _refusal(answer: httpx.Response) -> tuple[str, str]:
    try:
        error = answer.json()["error"]
        return error["code"], error["message"]
    except (ValueError, KeyError, TypeError):
        return "", f"HTTP {answer.status_code}"

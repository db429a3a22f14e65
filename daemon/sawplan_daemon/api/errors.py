"""The one shape of the API's error answers."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from sawplan.errors import SawplanError
from sawplan.store import Conflict, DatabaseUnavailable, NotFound
from sawplan.wording import Phrase
from sawplan_daemon.api.reasons import LANGUAGE_HEADER, for_reader

_MOST_FAULTS_IN_A_MESSAGE = 3
MOST_FAULTS = 1000


@dataclass(frozen=True)
class Fault:
    where: str
    message: str


@dataclass(frozen=True)
class Error:
    """`code` is for programs and `message` for people. `faults` lists the bad fields or rows, if any."""

    code: str
    message: str
    faults: Sequence[Fault]


@dataclass(frozen=True)
class ErrorBody:
    error: Error


class Refusal(SawplanError):
    """An error that the API raises itself, with its HTTP status."""

    def __init__(self, status: int, code: str, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.status = status
        self.error = Error(code, message, faults)


RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": ErrorBody, "description": "Refused, and nothing was changed."},
    503: {"model": ErrorBody, "description": "Not now; the same request may work later."},
}


def install(app: FastAPI) -> None:
    for kind in (SawplanError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _error_response)


def _error_response(request: Request, error: Exception) -> Response:
    refusal = _as_refusal(request, error)
    headers = dict(error.headers or {}) if isinstance(error, HTTPException) else {}
    headers |= {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}.get(refusal.status, {})
    body = for_reader(request, asdict(ErrorBody(refusal.error)))
    if LANGUAGE_HEADER in request.headers and not isinstance(refusal.error.message, Phrase):
        body["error"]["lang"] = "en"  # For a screen reader.
    # As ASCII, because a message may quote text that is not valid Unicode.
    return Response(json.dumps(body), refusal.status, headers, "application/json")


def _as_refusal(request: Request, error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case NotFound():
            return Refusal(404, "not_found", str(error))
        case Conflict():
            return Refusal(409, error.code, str(error))
        case DatabaseUnavailable():
            # Its own message names the database's host, and this may be read before anyone has signed in.
            return Refusal(503, "unavailable", "The database is down or busy; try again shortly.")
        case SawplanError():
            return Refusal(422, "invalid", str(error))
        case RequestValidationError():
            return _malformed(error.errors())
        case HTTPException(status_code=404 | 405 as status):
            message = f"There is no route {request.method} {request.url.path}; /openapi.json lists them."
            return Refusal(status, HTTPStatus(status).name.lower(), message)
        case HTTPException(status_code=status):
            return Refusal(status, "too_large" if status == 413 else "bad_request", error.detail)
        case _:
            return Refusal(500, "internal", "Sawplan has met a fault of its own; the daemon's log has it.")


def _malformed(errors: Sequence[Mapping[str, Any]]) -> Refusal:
    faults = [_fault(error) for error in errors[:MOST_FAULTS]]
    message = " ".join(f"{fault.where}: {fault.message}" for fault in faults[:_MOST_FAULTS_IN_A_MESSAGE])
    if (more := len(errors) - _MOST_FAULTS_IN_A_MESSAGE) > 0:
        message += f" And {'at least ' * (len(errors) >= MOST_FAULTS)}{more:,} more."
    return Refusal(422, "invalid", message, faults)


def _fault(error: Mapping[str, Any]) -> Fault:
    where = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error["loc"])[1:]
    if error["type"] == "json_invalid":
        return Fault("body", f"it is not JSON: {error['ctx']['error']} at character {error['loc'][-1]}.")
    if isinstance(error.get("input"), bytes):
        return Fault("body", "send it as JSON, with `Content-Type: application/json`.")
    cause = str(error["ctx"]["error"]) if error["type"] == "value_error" else error["msg"]
    return Fault(where[:200], f"{cause}.")

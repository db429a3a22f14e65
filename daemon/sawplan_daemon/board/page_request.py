"""One request for a page: who asks, about which saw, and what they are told when it cannot be shown."""

from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute

from sawplan.errors import SawplanError
from sawplan.store import DatabaseUnavailable, NotFound, Transaction
from sawplan.store.access.tokens import Identity
from sawplan.store.database import feeds
from sawplan.store.floor import jobs, saws
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.plans import tasks
from sawplan_daemon.api import access
from sawplan_daemon.board import rendering
from sawplan_daemon.board.freshness import entity_tag
from sawplan_daemon.board.language import Formatter, language_of
from sawplan_daemon.board.rendering import link


class _Unchanged(Exception):
    """The page that the browser has is still right."""


@dataclass(frozen=True)
class PageRequest:
    request: Request
    tx: Transaction
    who: Identity
    saw: SawState
    parts_down: tuple[str, ...]
    etag: str

    def render(self, template: str, **context: Any) -> Response:
        tx, saw = self.tx, self.saw
        frame = {
            "who": self.who,
            "csrf": access.csrf_token(self.request),
            "etag": self.etag,
            "write": Formatter(language_of(self.request), tx.settings.zone, tx.now),
            "saw": saw,
            "saws": list(tx.settings.saws),
            # With one saw, addresses need not name it.
            "at_saw": saw.name if len(tx.settings.saws) > 1 else None,
            "parts_down": self.parts_down,
            "unfit_tables": feeds.faults(tx),
            "flagged": lines.count_flagged(tx),
            "failures": [task for task in tasks.every(tx) if task.saw == saw.name and task.error],
            "overdue": [job for job in jobs.outstanding(tx, saw.name) if job.overdue_at],
        }
        response = rendering.render(self.request, template, **frame | context)
        response.headers["ETag"] = self.etag
        return response


@contextmanager
def open_page(request: Request) -> Iterator[PageRequest]:
    """One consistent view of the plant, for someone who may see it and does not have it already."""
    who = access.caller(request)
    if who is None:
        raise access.Unauthorized("Sign in first.")
    if not who.may("viewer"):
        raise access.Forbidden(f"The token {who.name} is a saw's; the board needs a person's.")
    down = request.app.state.health_cache.parts_down()
    with request.app.state.database.read() as tx:
        current = entity_tag(tx, down, who, access.csrf_token(request), language_of(request))
        if request.headers.get("if-none-match") == current:
            raise _Unchanged
        saw = saws.get(tx, request.query_params.get("saw") or next(iter(tx.settings.saws)))
        yield PageRequest(request, tx, who, saw, down, current)


class PageRoute(APIRoute):
    """Answers with a page where the API would answer with JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                return await handler(request)
            except _Unchanged:
                return Response(status_code=304)
            except access.Unauthorized:
                wanted = link(request.url.path, **request.query_params)
                return RedirectResponse(link("/sign-in", next=None if wanted == "/" else wanted), 303)
            except access.Forbidden as error:
                return _refusal(request, 403, str(error))
            except RequestValidationError as error:
                faults = (f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors())
                return _refusal(request, 422, " ".join(faults))
            except DatabaseUnavailable:
                return _refusal(request, 503, "")  # Its message has the database's address.
            except SawplanError as error:
                return _refusal(request, 404 if isinstance(error, NotFound) else 422, str(error))

        return answer


def _refusal(request: Request, status: int, cause: str) -> Response:
    return rendering.render(request, "refusal.html", status, status=status, cause=cause)

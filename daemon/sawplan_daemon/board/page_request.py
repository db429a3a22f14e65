"""One request for a page: who asks, about which saw, and what they are told when it cannot be shown."""

import time
from collections.abc import Callable, Coroutine, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from markupsafe import escape

from sawplan.errors import SawplanError
from sawplan.store import DatabaseUnavailable, NotFound, Transaction
from sawplan.store.access.tokens import Identity
from sawplan.store.database import feeds
from sawplan.store.floor import jobs, recovery, saws
from sawplan.store.floor.saws import SawState
from sawplan.store.orders import lines
from sawplan.store.plans import tasks
from sawplan.store.stock import levels
from sawplan_daemon.api import access
from sawplan_daemon.board import polling, rendering
from sawplan_daemon.board.freshness import entity_tag, plant_state
from sawplan_daemon.board.language import Formatter, language_of
from sawplan_daemon.board.polling import DrawnPage, Polls
from sawplan_daemon.board.rendering import link


class _Answered(Exception):
    """The page need not be drawn."""

    def __init__(self, response: Response) -> None:
        self.response = response


@dataclass(frozen=True)
class PageRequest:
    request: Request
    tx: Transaction
    who: Identity
    saw: SawState
    parts_down: tuple[str, ...]
    state: str
    read_at: float

    def render(self, template: str, **context: Any) -> Response:
        """Open boards share what is drawn, so it may depend on the reader's role and language alone."""
        tx, saw = self.tx, self.saw
        frame = {
            "who": replace(self.who, name=polling.NAME),
            "csrf": polling.CSRF,
            "etag": polling.ETAG,
            "write": Formatter(language_of(self.request), tx.settings.zone, tx.now),
            "saw": saw,
            "saws": list(tx.settings.saws),
            # With one saw, addresses need not name it.
            "at_saw": saw.name if len(tx.settings.saws) > 1 else None,
            "parts_down": self.parts_down,
            "restore": recovery.unconfirmed(tx),
            "unfit_tables": feeds.faults(tx),
            "flagged": lines.count_flagged(tx),
            "short_lines": (short := levels.count_short(tx, saw.name)),
            "lacking": levels.lacking(tx, saw.name) if short else {},
            "failures": [task for task in tasks.every(tx) if task.saw == saw.name and task.error],
            "overdue": [job for job in jobs.outstanding(tx, saw.name) if job.overdue_at],
        }
        drawn = rendering.render(self.request, template, **frame | context)
        page = DrawnPage(bytes(drawn.body), drawn.headers, self.state, self.read_at)
        if hasattr(self.request.state, "polled_at"):
            self.request.app.state.polls.keep(_audience(self.request, self.who), page)
        return _personal(page, self.request, self.who)


@contextmanager
def open_page(request: Request) -> Iterator[PageRequest]:
    """One consistent view of the plant, for someone who may see it."""
    who = access.caller(request)
    if who is None:
        raise access.Unauthorized("Sign in first.")
    if not who.may("viewer"):
        raise access.Forbidden(f"The token {who.name} is a saw's; the board needs a person's.")
    down, read_at = request.app.state.health_cache.parts_down(), time.monotonic()
    with request.app.state.database.read() as tx:
        state = plant_state(tx, down)
        if polled_at := getattr(request.state, "polled_at", None):
            if request.headers["if-none-match"] == entity_tag(state, request):
                raise _Answered(Response(status_code=304))
            if page := request.app.state.polls.drawn(_audience(request, who), state, polled_at):
                raise _Answered(_personal(page, request, who))
        saw = saws.get(tx, request.query_params.get("saw") or next(iter(tx.settings.saws)))
        yield PageRequest(request, tx, who, saw, down, state, read_at)


def _audience(request: Request, who: Identity) -> Hashable:
    return request.url.path, request.url.query, who.role, language_of(request)


def _personal(page: DrawnPage, request: Request, who: Identity) -> Response:
    html, tag = page.html, entity_tag(page.state, request)
    for blank, own in (
        (polling.NAME, who.name),
        (polling.CSRF, access.csrf_token(request)),
        (polling.ETAG, tag),
    ):
        html = html.replace(blank.encode(), escape(own).encode())
    return Response(html, headers={**page.headers, "content-length": str(len(html)), "etag": tag})


class PageRoute(APIRoute):
    """Answers with a page where the API would answer with JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()

        async def poll(request: Request) -> Response:
            polls: Polls = request.app.state.polls
            request.state.polled_at = arrived = time.monotonic()
            if request.headers["if-none-match"] == entity_tag(await polls.state(arrived), request):
                return Response(status_code=304)
            async with polls.one_at_a_time(arrived):
                return await handler(request)

        async def answer(request: Request) -> Response:
            try:
                return await (poll if "if-none-match" in request.headers else handler)(request)
            except _Answered as answered:
                return answered.response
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

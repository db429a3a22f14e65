"""One request for a page: who asks, about which saw, and what they are told when it cannot be shown."""

import time
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute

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
from sawplan_daemon.board.freshness import plant_state
from sawplan_daemon.board.language import Formatter, language_of
from sawplan_daemon.board.polling import DrawnPage, Polls
from sawplan_daemon.board.rendering import link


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
        self.request.app.state.polls.keep(self.request, self.who, page)
        return page.for_reader(self.request, self.who)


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
        saw = saws.get(tx, request.query_params.get("saw") or next(iter(tx.settings.saws)))
        yield PageRequest(request, tx, who, saw, down, state, read_at)


class PageRoute(APIRoute):
    """Answers with a page where the API would answer with JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                if "if-none-match" in request.headers:
                    polls: Polls = request.app.state.polls
                    return await polls.answer(request, handler)
                return await handler(request)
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

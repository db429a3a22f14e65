"""History: what was really cut each day, every plan, and the way to the one in force at a past time."""

from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from sawplan.formats.order_line import Due, instant
from sawplan.store import NotFound
from sawplan.store.history import listings, output
from sawplan.store.plans import comparison
from sawplan_daemon.api.fields import Id
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)

_PLANS_A_PAGE = 15
_DAYS = 14


@router.get("/history")
def plans_and_days(
    request: Request,
    cursor: Id | None = None,
    until: Annotated[date | None, Query(ge=date(1970, 2, 1), lt=date(2200, 1, 1))] = None,
    at: Due | None = None,
) -> Response:
    with open_page(request) as page:
        tx, saw, zone = page.tx, page.saw.name, page.tx.settings.zone
        too_early = None
        if at:
            try:
                return RedirectResponse(f"/plans/{listings.in_force(tx, saw, instant(at, zone)).id}", 303)
            except NotFound:
                too_early = instant(at, zone)
        today = tx.now.astimezone(zone).date()
        last, fortnight = min(until or today, today), timedelta(days=_DAYS)
        found = listings.plan_page(tx, saw, cursor, _PLANS_A_PAGE)
        return page.render(
            "history.html",
            days=output.by_day(tx, last - fortnight + timedelta(days=1), last, saw),
            earlier=last - fortnight,
            later=last + fortnight if last < today else None,
            differences=comparison.with_previous(tx, found.items),
            cursor=cursor,
            older=found.next,
            too_early=too_early,
        )

"""History: what people did, what was really cut each day, and the way to every plan."""

from datetime import date, timedelta
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import RedirectResponse

from sawplan.formats.order_line import Due, instant
from sawplan.store import NotFound
from sawplan.store.history import activity, listings, output
from sawplan.store.plans import comparison
from sawplan_daemon.api.fields import Id
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)

_ROWS_A_PAGE = 15
_DAYS = 14


@router.get("/history")
def plans_and_days(
    request: Request,
    view: Literal["plans"] | None = None,
    cursor: Id | None = None,
    before: Id | None = None,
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
        of_plans = bool(view or cursor)
        plans = listings.plan_page(tx, saw, cursor, _ROWS_A_PAGE) if of_plans else None
        return page.render(
            "history.html",
            days=output.by_day(tx, last - fortnight + timedelta(days=1), last, saw),
            earlier=last - fortnight,
            later=last + fortnight if last < today else None,
            plans=plans,
            differences=comparison.with_previous(tx, plans.items) if plans else [],
            acts=None if of_plans else activity.page(tx, saw, before, _ROWS_A_PAGE),
            paged=bool(cursor or before),
            too_early=too_early,
        )

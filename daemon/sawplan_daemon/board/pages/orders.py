"""Orders: the list of lines or of orders, one order, and one line's story."""

from typing import Annotated, Literal, get_args

from fastapi import APIRouter, Query, Request, Response

from sawplan.store.history import story
from sawplan.store.orders import progress, selections, whole_orders
from sawplan.store.orders.lines import Status
from sawplan_daemon.api.fields import Text
from sawplan_daemon.board.page_request import PageRoute, open_page
from sawplan_daemon.board.pagination import paginate

router = APIRouter(route_class=PageRoute)

Show = Literal["current", "late", "held", "rejected", "flagged", "completed", "cancelled", "all"]

_STATUSES: dict[Show, tuple[Status, ...]] = {
    "current": ("open", "held", "rejected"),
    "late": ("open",),
    "held": ("held",),
    "rejected": ("rejected",),
    "flagged": (),
    "completed": ("completed",),
    "cancelled": ("cancelled", "deleted"),
    "all": get_args(Status),
}
_LINES_A_PAGE = 50
_ENTRIES_A_PAGE = 100


@router.get("/orders")
def orders(
    request: Request,
    q: Text = "",
    show: Show = "current",
    material: Text = "",
    sort: Literal["due", "newest", "arrival"] = "due",
    cursor: Text = "",
    by: Literal["line", "order"] = "line",
) -> Response:
    with open_page(request) as page:
        tx = page.tx
        counts = progress.counts(tx)
        wanted = progress.LineFilter(
            q.strip(), _STATUSES[show], material or None, late=show == "late", flagged=show == "flagged"
        )
        search = whole_orders.search if by == "order" else progress.search
        return page.render(
            "orders.html",
            found=search(tx, wanted, sort, cursor or None, _LINES_A_PAGE),
            change=selections.last(tx),
            counts=counts,
            tally={
                name: sum(counts.get(s, 0) for s in _STATUSES[name]) for name in _STATUSES if name != "late"
            },
            materials=list(tx.settings.materials),
            search={"q": q, "show": show, "material": material, "sort": sort, "cursor": cursor, "by": by},
        )


@router.get("/order")
def order(request: Request, name: Text, number: Annotated[int, Query(alias="page", ge=1)] = 1) -> Response:
    with open_page(request) as page:
        whole, change = whole_orders.get(page.tx, name), selections.last(page.tx)
        return page.render(
            "order.html",
            order=whole,
            shown=paginate(whole.lines, number, _LINES_A_PAGE),
            change=change if change and any(line.name in change.changed for line in whole.lines) else None,
            materials=list(page.tx.settings.materials),
        )


@router.get("/line")
def line(request: Request, name: Text, number: Annotated[int, Query(alias="page", ge=1)] = 1) -> Response:
    with open_page(request) as page:
        told = story.of_line(page.tx, name)
        return page.render(
            "line.html",
            line=told.line,
            entries=paginate(told.entries, number, _ENTRIES_A_PAGE),
            materials=list(page.tx.settings.materials),
        )

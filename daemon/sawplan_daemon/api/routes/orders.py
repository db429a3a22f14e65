"""Many order lines at once: finding lines, adding them from JSON, and trying them first."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field

from sawplan.application.what_if import promises
from sawplan.cutting import MAX_OPEN_LINES
from sawplan.formats.order_line import OrderLine
from sawplan.formats.orders.limits import MAX_ROWS
from sawplan.store.database.paging import Page
from sawplan.store.orders import editing, progress
from sawplan.store.orders.lines import Status
from sawplan_daemon.api.access import GuardedRoute, Planner, Viewer
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.fields import Limit, Text
from sawplan_daemon.api.json_bodies import bounded_list
from sawplan_daemon.api.reasons import for_reader
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/orders", tags=["orders"], route_class=GuardedRoute)


def _wanted_lines(
    status: Annotated[
        list[Status], Query(default_factory=list, description="All but `deleted` if not given.")
    ],
    q: Annotated[
        Text, Query(description="Words to find in the name, material, customer, part, note or edges.")
    ] = "",
    material: Text | None = None,
    saw: Text | None = None,
    late: bool = False,
    flagged: Annotated[bool, Query(description="Only lines that need a person.")] = False,
) -> progress.LineFilter:
    return progress.LineFilter(q, set(status), material, saw, late, flagged)


WantedLines = Annotated[progress.LineFilter, Depends(_wanted_lines)]


@router.get("")
def find_lines(
    _: Viewer,
    database: Db,
    wanted: WantedLines,
    sort: progress.Sort = "arrival",
    cursor: Text | None = None,
    limit: Limit = 50,
) -> Page[progress.LineProgress]:
    """Order lines, each with its progress and expected finish."""
    with database.read() as tx:
        return progress.search(tx, wanted, sort, cursor, limit)


@router.post("")
def add_lines(
    who: Planner,
    database: Db,
    request: Request,
    lines: Annotated[list[OrderLine], Field(max_length=MAX_ROWS), bounded_list(MAX_ROWS)],
) -> editing.Receipt:
    """Sending a line again changes nothing. A different line under a known name refuses them all."""
    with database.write() as tx:
        receipt = editing.add(tx, [line.to_line(tx.settings.zone) for line in lines], who.name)
    return for_reader(request, receipt)


@router.post("/promise")
def try_lines(
    _: Viewer,
    database: Db,
    request: Request,
    lines: Annotated[
        list[OrderLine], Field(min_length=1, max_length=MAX_OPEN_LINES), bounded_list(MAX_OPEN_LINES)
    ],
) -> promises.Promise:
    """Can we promise it, and how soon? Plans these lines with the open ones, and stores nothing."""
    with one_at_a_time():
        with database.read() as tx:
            judge = promises.prepare(tx, [line.to_line(tx.settings.zone) for line in lines])
        return for_reader(request, judge())

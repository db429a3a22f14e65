"""The shift report, laid out to be printed."""

from datetime import timedelta

from fastapi import APIRouter, Request, Response

from sawplan.formats.order_line import Due, instant
from sawplan.store.history import shift_report
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)


@router.get("/shift")
def one_shift(request: Request, time: Due | None = None) -> Response:
    with open_page(request) as page:
        tx = page.tx
        report = shift_report.at(tx, page.saw.name, instant(time, tx.settings.zone) if time else None)
        earlier, later = report.start - timedelta(seconds=1), shift_report.next_start(tx, report)
        return page.render("shift.html", report=report, earlier=earlier, later=later)

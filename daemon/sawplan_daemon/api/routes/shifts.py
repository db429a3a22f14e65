"""A saw's shift, as figures or as a spreadsheet."""

from collections.abc import Iterator
from dataclasses import asdict, astuple, fields
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from sawplan.formats.order_line import instant
from sawplan.formats.spreadsheets import Row, rows_to_csv, tables_to_xlsx
from sawplan.store.history import shift_report
from sawplan.store.history.shift_report import ShiftReport
from sawplan.store.history.stoppages import Stop
from sawplan_daemon.api import downloads
from sawplan_daemon.api.access import GuardedRoute, Viewer
from sawplan_daemon.api.fields import Text, Time
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/saws/{saw}/shift-report", tags=["history"], route_class=GuardedRoute)

During = Annotated[
    Time | None, Query(description="The shift is the last to begin by this time; by default, now.")
]


@router.get("")
def get_shift_report(_: Viewer, database: Db, saw: Text, time: During = None) -> ShiftReport:
    with database.read() as tx:
        return shift_report.at(tx, saw, instant(time, tx.settings.zone) if time else None)


@router.get("/export", response_class=Response, responses=downloads.described("csv", "xlsx"))
def export_shift_report(
    _: Viewer, database: Db, saw: Text, format: Literal["csv", "xlsx"], time: During = None
) -> Response:
    with database.read() as tx:
        zone = tx.settings.zone
        report = shift_report.at(tx, saw, instant(time, zone) if time else None)
    figures = list(_figures(report))
    stoppages: list[Row] = [tuple(field.name for field in fields(Stop)), *map(astuple, report.stoppages)]
    if format == "csv":
        content = rows_to_csv([*figures, (), *stoppages], zone)
    else:
        content = tables_to_xlsx({"Shift": figures, "Stoppages": stoppages}, zone)
    return downloads.attachment(content, f"shift-{report.start.astimezone(zone):%Y-%m-%d-%H%M}", format)


def _figures(report: ShiftReport) -> Iterator[Row]:
    planned = asdict(report.planned) if report.planned else {}
    yield "figure", "actual", "planned"
    yield from (("saw", report.saw), ("start", report.start), ("until", report.until))
    yield "plan", None, planned.get("plan")
    yield from ((name, value, planned.get(name)) for name, value in asdict(report.actual).items())
    yield "stopped_minutes", report.stopped_minutes

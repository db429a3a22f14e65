"""What happened, event by event and day by day."""

from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import AfterValidator

from sawplan.formats.order_line import YEARS
from sawplan.store.database.paging import Page
from sawplan.store.floor import saws
from sawplan.store.history import activity, events, listings, output
from sawplan_daemon.api.access import GuardedRoute, Viewer
from sawplan_daemon.api.fields import Id, IdCursor, Limit, Text
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api", tags=["history"], route_class=GuardedRoute)


def _within_known_years(day: date) -> date:
    if day.year not in YEARS:
        raise ValueError(f"the year must be from {YEARS[0]} to {YEARS[-1]}")
    return day


Day = Annotated[date, AfterValidator(_within_known_years)]


@router.get("/events")
def list_events(
    _: Viewer,
    database: Db,
    plan: Annotated[Id | None, Query(description="Only the events that caused this plan.")] = None,
    line: Text | None = None,
    job: Id | None = None,
    saw: Text | None = None,
    kind: events.Kind | None = None,
    cursor: IdCursor = None,
    limit: Limit = 50,
) -> Page[listings.Event]:
    """Every change, with who made it; newest first."""
    with database.read() as tx:
        return listings.event_page(tx, plan, line, job, saw, kind, cursor, limit)


@router.get("/saws/{saw}/activity")
def list_activity(
    _: Viewer, database: Db, saw: Text, cursor: IdCursor = None, limit: Limit = 50
) -> Page[activity.Act]:
    """What people and other systems did, and what it changed on this saw; newest first."""
    with database.read() as tx:
        return activity.page(tx, saws.get(tx, saw).name, cursor, limit)


@router.get("/days")
def list_days(
    _: Viewer, database: Db, first: Day | None = None, last: Day | None = None, saw: Text | None = None
) -> Page[output.Day]:
    """Waste and on-time share, from what was really cut. Unless told otherwise, the last 14 days."""
    with database.read() as tx:
        last = last or tx.now.astimezone(tx.settings.zone).date()
        return Page(output.by_day(tx, first or last - timedelta(days=13), last, saw), None)

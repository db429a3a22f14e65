"""A saw: its state, its plan, and what an operator does at it."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from pydantic_core import to_json

from sawplan.application import calibration, exports
from sawplan.application.fetch_list import FetchList, fetch_list
from sawplan.cutting import Unloading
from sawplan.formats.order_line import instant
from sawplan.formats.plan_json import plan_to_json
from sawplan.store import Invalid, NotFound, Transaction, reconciled
from sawplan.store.database.paging import Page
from sawplan.store.floor import operations, overview, pace, saws
from sawplan.store.floor.overview import SawOverview
from sawplan.store.history import listings
from sawplan.store.plans import schedule, stored_plans
from sawplan_daemon.api import downloads
from sawplan_daemon.api.access import GuardedRoute, Operator, OperatorOrSaw, Viewer, ViewerOrSaw
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.fields import Body, Id, Text, Time
from sawplan_daemon.api.resources import Db
from sawplan_daemon.api.routes.plans import StoredPlanJson

router = APIRouter(prefix="/api/saws", tags=["saws"], route_class=GuardedRoute)


class CurrentPlanJson(StoredPlanJson):
    """What is still to cut. Its first runs are the released `jobs`, in their order."""

    jobs: list[int]
    replanning: bool


class Stoppage(Body):
    reason: Text | None = None
    until: Time | None = None
    """When it should be back. Plans start from then, but only `resume` releases jobs again."""


class UnloadingChoice(Body):
    unloading: Unloading


@router.get("")
def list_saws(_: Viewer, database: Db) -> Page[SawOverview]:
    with database.read() as tx:
        return Page(overview.of_plant(tx), None)


@router.get("/{saw}")
def get_saw(_: ViewerOrSaw, database: Db, saw: Text) -> SawOverview:
    with database.read() as tx:
        return overview.of_saw(tx, saw)


@router.get("/{saw}/plan", response_model=CurrentPlanJson)
def get_current_plan(_: ViewerOrSaw, database: Db, saw: Text) -> Response:
    """What is still to cut, released jobs first, timed by the clock as it stands."""
    with database.read() as tx:
        current = _current(tx, saw)
    standing = {"jobs": [job.id for job in current.jobs], "replanning": current.replanning}
    document = {"id": current.record.id, **plan_to_json(current.plan), **standing}
    return Response(to_json(document), media_type="application/json")  # In a fifth of the time of `json`.


@router.get("/{saw}/plan/export", response_class=Response, responses=downloads.described())
def export_current_plan(
    _: ViewerOrSaw, database: Db, saw: Text, options: Annotated[downloads.CurrentPlanExportOptions, Query()]
) -> Response:
    if options.minutes and options.format not in downloads.RUN_FORMATS:
        raise Invalid("A spreadsheet holds the whole plan; leave out `minutes`.")
    with database.read() as tx:
        export, settings = exports.of_current_plan(tx, _current(tx, saw), options.minutes), tx.settings
    return downloads.respond(export, settings, options)


@router.get("/{saw}/fetch-list")
def get_fetch_list(_: ViewerOrSaw, database: Db, saw: Text) -> FetchList:
    """The sheets to bring to the saw, by material and board, for the next hour and for the shift."""
    with database.read() as tx:
        return fetch_list(tx, saw, schedule.current(tx, saw))


@router.get("/{saw}/plan-at", response_model=StoredPlanJson)
def get_plan_in_force(_: Viewer, database: Db, saw: Text, time: Time) -> Response:
    """The plan that was in force at that time, as it was stored."""
    with database.read() as tx:
        record = listings.in_force(tx, saw, instant(time, tx.settings.zone))
        return JSONResponse({"id": record.id} | stored_plans.document(tx, record.id))


@router.get("/{saw}/calibration")
def calibrate_saw(_: Viewer, database: Db, saw: Text) -> calibration.Calibration:
    """The time constants that best fit the saw's reported jobs. It changes no setting."""
    with one_at_a_time():
        with database.read() as tx:
            rules, timings = saws.rules(tx, saws.get(tx, saw)), pace.timings(tx, saw, calibration.MOST_JOBS)
        return calibration.calibrate(rules, timings)


@router.post("/{saw}/stop")
def stop_saw(who: OperatorOrSaw, database: Db, saw: Text, stoppage: Stoppage | None = None) -> SawOverview:
    """The saw is down. Its jobs that have not started are recalled."""
    stoppage = stoppage or Stoppage()
    with database.write() as tx:
        until = instant(stoppage.until, tx.settings.zone) if stoppage.until else None
        operations.stop_saw(tx, saw, who.name, stoppage.reason, until)
        return overview.of_saw(reconciled(tx), saw)


@router.post("/{saw}/resume")
def resume_saw(who: OperatorOrSaw, database: Db, saw: Text) -> SawOverview:
    with database.write() as tx:
        operations.resume_saw(tx, saw, who.name)
        return overview.of_saw(reconciled(tx), saw)


@router.put("/{saw}/unloading")
def switch_unloading(who: Operator, database: Db, saw: Text, choice: UnloadingChoice) -> SawOverview:
    with database.write() as tx:
        operations.switch_unloading(tx, saw, choice.unloading, who.name)
        return overview.of_saw(reconciled(tx), saw)


@router.post("/{saw}/stations/{station}/free")
def free_station(who: Operator, database: Db, saw: Text, station: Id) -> SawOverview:
    """The part pallet has been taken off. What is left of its line goes on a new one."""
    with database.write() as tx:
        operations.free_station(tx, saw, station, who.name)
        return overview.of_saw(reconciled(tx), saw)


def _current(tx: Transaction, saw: str) -> schedule.Schedule:
    if current := schedule.current(tx, saw):
        return current
    raise NotFound(f"Saw {saw} has no plan yet; add an order.")

"""Stored plans, and the questions that an auditor asks of them."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from sawplan.application import audit, exports
from sawplan.formats.plan_json import PlanJson
from sawplan.store.database.paging import Page
from sawplan.store.history import listings
from sawplan.store.plans import comparison, stored_plans
from sawplan_daemon.api import downloads
from sawplan_daemon.api.access import GuardedRoute, Viewer
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.fields import Id, IdCursor, Limit, Text
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/plans", tags=["plans"], route_class=GuardedRoute)


class StoredPlanJson(PlanJson):
    id: int


@router.get("")
def list_plans(
    _: Viewer, database: Db, saw: Text | None = None, cursor: IdCursor = None, limit: Limit = 50
) -> Page[stored_plans.PlanRecord]:
    """Newest first, each with its cause and its figures."""
    with database.read() as tx:
        return listings.plan_page(tx, saw, cursor, limit)


@router.get("/{id}", response_model=StoredPlanJson)
def get_plan(_: Viewer, database: Db, id: Id) -> Response:
    """As it was stored: it starts behind the jobs that had been released by then."""
    with database.read() as tx:
        return JSONResponse({"id": id} | stored_plans.document(tx, id))


@router.get("/{id}/export", response_class=Response, responses=downloads.described())
def export_plan(
    _: Viewer, database: Db, id: Id, options: Annotated[downloads.ExportOptions, Query()]
) -> Response:
    with database.read() as tx:
        export, settings = exports.of_stored_plan(tx, id), tx.settings
    return downloads.respond(export, settings, options)


@router.get("/{id}/difference")
def compare_plans(
    _: Viewer,
    database: Db,
    id: Id,
    since: Annotated[Id | None, Query(description="The saw's plan before this one, if not given.")] = None,
) -> comparison.Difference:
    with database.read() as tx:
        return comparison.between(tx, stored_plans.record(tx, id).previous_id if since is None else since, id)


@router.get("/{id}/verify")
def verify_plan(_: Viewer, database: Db, id: Id) -> audit.Verdict:
    """Check the plan, and its recorded figures, against its stored inputs."""
    with database.read() as tx:
        evidence = audit.gather(tx, id)
    return audit.verify(evidence)


@router.get("/{id}/replay")
def replay_plan(_: Viewer, database: Db, id: Id) -> audit.Replay:
    """Make a plan again from its stored inputs, and compare the runs."""
    with database.read() as tx:
        evidence = audit.gather(tx, id)
    with one_at_a_time():
        return audit.replay(evidence)

"""Jobs: claiming one before cutting it, and reporting what came of it."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field, TypeAdapter

from sawplan.application import exports
from sawplan.formats.plan_json import DescribedLineJson, RunJson
from sawplan.store import Transaction, reconciled
from sawplan.store.access.tokens import Identity
from sawplan.store.database.paging import Page
from sawplan.store.floor import jobs, pallets, queues, reports
from sawplan.store.history import listings
from sawplan_daemon.api import downloads
from sawplan_daemon.api.access import GuardedRoute, OperatorOrSaw, ViewerOrSaw, require_own_saw
from sawplan_daemon.api.fields import Body, Count, Id, IdCursor, Limit, Text
from sawplan_daemon.api.resources import Db
from sawplan_daemon.saw.folder import FOLDER_FAILED

router = APIRouter(prefix="/api/jobs", tags=["jobs"], route_class=GuardedRoute)


class JobJson(RunJson):
    """The body of the job's stream entry, and how far it has come."""

    job: int
    saw: str
    sequence: int
    plan: int
    seconds: float
    lines: list[DescribedLineJson]
    state: jobs.State
    released_at: datetime
    started_at: datetime | None
    overdue_at: datetime | None
    finished_at: datetime | None
    sheets_cut: int | None
    note: str | None
    take_off: list[pallets.Pallet]
    """Part pallets of other lines that must be taken off its stations before it is cut."""


_JOBS_JSON = TypeAdapter(list[JobJson])


class Claim(Body):
    claim: Text | None = None
    """A key of the caller's choosing. With it, the same token can repeat a claim whose answer was lost."""


class JobReport(Body):
    sheets: Count | None = None
    """How many were cut: if not given, all for `done` and none for `fail`."""
    damaged: dict[Text, Count] = Field(default_factory=dict)
    """The job's total of damaged parts for each line. A later report may raise it; `correct` lowers it."""
    reason: Text | None = None
    """Why the job failed, or is corrected."""


@router.get("")
def list_jobs(
    who: ViewerOrSaw,
    database: Db,
    state: Annotated[list[jobs.State], Query(default_factory=list)],
    saw: Text | None = None,
    line: Text | None = None,
    cursor: IdCursor = None,
    limit: Limit = 50,
) -> Page[JobJson]:
    """Newest first."""
    saw = who.saw if saw is None else saw
    require_own_saw(who, saw)
    with database.read() as tx:
        page = listings.job_page(tx, saw, set(state), line, cursor, limit)
        return Page(_each_as_json(tx, page.items), page.next)


@router.get("/{id}")
def get_job(who: ViewerOrSaw, database: Db, id: Id) -> JobJson:
    with database.read() as tx:
        return _as_json(tx, _own(tx, who, id))


@router.get("/{id}/ptx", response_class=Response, responses=downloads.described("ptx"))
def export_job(who: ViewerOrSaw, database: Db, id: Id) -> Response:
    return export_job_as(who, database, id, downloads.JobExportOptions(format="ptx"))


@router.get("/{id}/export", response_class=Response, responses=downloads.described(*downloads.RUN_FORMATS))
def export_job_as(
    who: ViewerOrSaw, database: Db, id: Id, options: Annotated[downloads.JobExportOptions, Query()]
) -> Response:
    """The job's cut sheet, labels or saw file. That does not claim it."""
    with database.read() as tx:
        export, settings = exports.of_job(tx, _own(tx, who, id).id), tx.settings
    return downloads.respond(export, settings, options)


@router.post("/{id}/start")
def start_job(who: OperatorOrSaw, database: Db, id: Id, claim: Claim | None = None) -> JobJson:
    """Cut the job only if this answers 200. A repeated, recalled or out-of-turn job gets 409."""
    with database.write() as tx:
        return _as_json(tx, reports.start(tx, _own(tx, who, id).id, who.name, claim.claim if claim else None))


@router.post("/{id}/done")
def finish_job(who: OperatorOrSaw, database: Db, id: Id, report: JobReport | None = None) -> JobJson:
    """Whole, short or with damaged parts; the shortfall is planned again. It can be repeated safely."""
    report = report or JobReport()
    with database.write() as tx:
        return _as_json(tx, reports.done(tx, _own(tx, who, id).id, who.name, report.sheets, report.damaged))


@router.post("/{id}/fail")
def fail_job(who: OperatorOrSaw, database: Db, id: Id, report: JobReport | None = None) -> JobJson:
    """The job was given up; what was not cut is planned again. It can be repeated safely."""
    report = report or JobReport()
    # The folder bridge's one reason is Sawplan's own, though it arrives as plain text.
    reason = FOLDER_FAILED if (who.role, report.reason) == ("saw", FOLDER_FAILED) else report.reason
    with database.write() as tx:
        job = _own(tx, who, id)
        return _as_json(tx, reports.fail(tx, job.id, who.name, reason, report.sheets, report.damaged))


@router.post("/{id}/correct")
def correct_job(who: OperatorOrSaw, database: Db, id: Id, report: JobReport | None = None) -> JobJson:
    """Replace a finished job's report, whole. `{"sheets": 0}` says that it was not cut."""
    report = report or JobReport()
    with database.write() as tx:
        job = _own(tx, who, id)
        return _as_json(
            tx, reports.correct(tx, job.id, who.name, report.sheets, report.damaged, report.reason)
        )


@router.post("/{id}/put-back")
def put_back_job(who: OperatorOrSaw, database: Db, id: Id) -> JobJson:
    """It was started by mistake, and not cut. It waits again, or is recalled if something has changed."""
    with database.write() as tx:
        reports.put_back(tx, _own(tx, who, id).id, who.name)
        return _as_json(tx, jobs.get(reconciled(tx), id))


def _own(tx: Transaction, who: Identity, job_id: int) -> jobs.Job:
    job = jobs.get(tx, job_id)
    require_own_saw(who, job.saw)
    return job


def _as_json(tx: Transaction, job: jobs.Job) -> JobJson:
    return _each_as_json(tx, [job])[0]


def _each_as_json(tx: Transaction, found: list[jobs.Job]) -> list[JobJson]:
    waiting, lines = {job.saw for job in found if not job.finished_at}, jobs.described_lines(tx, found)
    take_off = {job: there for saw in waiting for job, there in queues.to_take_off(tx, saw).items()}
    more = {job.id: {"lines": lines[job.id], "take_off": take_off.get(job.id, [])} for job in found}
    # The shape takes only its own keys, so the saw's claim key is not among them.
    return _JOBS_JSON.validate_python([vars(job) | job.body | more[job.id] for job in found])

"""The routes of the contract, behind a token."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel, ConfigDict
from redis import Redis

from sawplan.errors import SawplanError
from sawplan.formats.order_line import OrderLine
from sawplan.formats.plan_json import plan_to_json
from sawplan.store import (
    Conflict,
    Database,
    DatabaseUnavailable,
    NotFound,
    jobs,
    orders,
    plans,
    reports,
    schedule,
    tokens,
)
from sawplan_daemon import health, metrics


class Unauthorized(SawplanError):
    pass


class Claim(BaseModel):
    model_config = ConfigDict(extra="forbid")
    claim: str | None = None


class Report(BaseModel):
    model_config = ConfigDict(extra="forbid")
    sheets: int | None = None
    damaged: dict[str, int] = {}
    reason: str | None = None


def create_app(database: Database, redis: Redis) -> FastAPI:
    app = FastAPI(title="Sawplan", docs_url=None, redoc_url=None)
    gauges = metrics.Metrics(database, redis)

    def actor(
        given: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
    ) -> str:
        with database.read() as tx:
            if given and (identity := tokens.identify(tx, given.credentials)):
                return identity.name
        raise Unauthorized("Send a valid token as `Authorization: Bearer TOKEN`.")

    guarded = APIRouter(dependencies=[Depends(actor)])

    @app.exception_handler(SawplanError)
    def refuse(_: Request, error: SawplanError) -> Response:
        kinds = {
            Unauthorized: (401, "unauthorized"),
            NotFound: (404, "not_found"),
            DatabaseUnavailable: (503, "unavailable"),
        }
        status, code = (
            (409, error.code) if isinstance(error, Conflict) else kinds.get(type(error), (422, "invalid"))
        )
        return JSONResponse({"error": {"code": code, "message": str(error)}}, status)

    @app.exception_handler(RequestValidationError)
    def refuse_malformed(request: Request, error: RequestValidationError) -> Response:
        faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())
        return refuse(request, SawplanError("; ".join(faults)))

    @app.get("/healthz")
    def alive() -> dict[str, bool]:
        return {"alive": True}

    @app.get("/readyz")
    def ready() -> Response:
        found = health.examine(database, redis)
        body = {"ready": found.ready, "checks": [asdict(check) for check in found.checks]}
        return JSONResponse(body, 200 if found.ready else 503)

    @guarded.get("/metrics")
    def scrape() -> Response:
        return Response(gauges.render(), media_type=metrics.CONTENT_TYPE)

    @guarded.post("/api/orders")
    def add_orders(lines: list[OrderLine], who: Annotated[str, Depends(actor)]) -> Any:
        with database.write() as tx:
            return orders.add(tx, [line.to_line(tx.settings.zone) for line in lines], who)

    @guarded.get("/api/saws/{saw}/plan")
    def current_plan(saw: str) -> Response:
        with database.read() as tx:
            current = schedule.current(tx, saw)
        if current is None:
            raise NotFound(f"Saw {saw} has no plan yet; add an order.")
        return JSONResponse({"id": current.record.id} | plan_to_json(current.plan))

    @guarded.get("/api/plans")
    def list_plans(before: int | None = None, limit: Annotated[int, Query(ge=1, le=500)] = 50) -> Any:
        with database.read() as tx:
            return plans.page(tx, before=before, limit=limit)

    @guarded.get("/api/plans/{plan_id}")
    def stored_plan(plan_id: int) -> Response:
        with database.read() as tx:
            return JSONResponse({"id": plan_id} | plans.document(tx, plan_id))

    @guarded.get("/api/jobs/{job_id}")
    def job(job_id: int) -> Any:
        with database.read() as tx:
            return _shown(jobs.get(tx, job_id))

    @guarded.post("/api/jobs/{job_id}/start")
    def start(job_id: int, who: Annotated[str, Depends(actor)], body: Claim | None = None) -> Any:
        with database.write() as tx:
            return _shown(reports.start(tx, job_id, who, body.claim if body else None))

    @guarded.post("/api/jobs/{job_id}/done")
    def done(job_id: int, who: Annotated[str, Depends(actor)], body: Report | None = None) -> Any:
        body = body or Report()
        with database.write() as tx:
            return _shown(reports.done(tx, job_id, who, body.sheets, body.damaged))

    @guarded.post("/api/jobs/{job_id}/fail")
    def fail(job_id: int, who: Annotated[str, Depends(actor)], body: Report | None = None) -> Any:
        body = body or Report()
        with database.write() as tx:
            return _shown(reports.fail(tx, job_id, who, body.reason, body.sheets, body.damaged))

    app.include_router(guarded)
    return app


def _shown(job: jobs.Job) -> dict[str, Any]:
    return job.body | {"state": job.state, "sheets_cut": job.sheets_cut}

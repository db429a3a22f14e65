"""How the system itself is doing."""

from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from sawplan_daemon.api.access import GuardedRoute, Viewer
from sawplan_daemon.api.resources import Db, RedisClient
from sawplan_daemon.observe import health, metrics, status
from sawplan_daemon.observe.health import Readiness

router = APIRouter(tags=["system"], route_class=GuardedRoute)


@dataclass(frozen=True)
class Liveness:
    alive: bool


@router.get("/healthz")
async def get_liveness() -> Liveness:
    """The process answers, whatever the state of the other parts."""
    return Liveness(True)


@router.get("/readyz", responses={503: {"model": Readiness, "description": "A part is down."}})
def get_readiness(database: Db, redis: RedisClient, response: Response) -> Readiness:
    """Whether an order would be planned now, and if not, which part is down."""
    found = health.examine(database, redis)
    response.status_code = 200 if found.ready else 503
    return found


@router.get("/api/status")
def get_status(_: Viewer, database: Db, redis: RedisClient) -> status.Status:
    """The parts, what needs a person, and each saw at a glance."""
    return status.examine(database, redis)


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(_: Viewer, request: Request) -> Response:
    """For Prometheus."""
    return Response(request.app.state.metrics.render(), media_type=metrics.CONTENT_TYPE)

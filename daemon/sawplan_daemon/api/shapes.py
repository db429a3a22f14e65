"""Whether an answer has the shape that this version's route gives it."""

from fastapi.routing import APIRoute
from pydantic import TypeAdapter, ValidationError

from sawplan_daemon.api.routes import ROUTERS


def misfit(method: str, path: str, answer: bytes) -> str | None:
    """The first way in which the answer differs from its route's type."""
    routes = (route for router in ROUTERS for route in router.routes if isinstance(route, APIRoute))
    route = next(
        route for route in routes if method in (route.methods or ()) and route.path_regex.match(path)
    )
    try:
        TypeAdapter(route.response_model).validate_json(answer)
    except ValidationError as error:
        fault = error.errors()[0]
        return f"{'.'.join(map(str, fault['loc'])) or path}: {fault['msg']}"
    return None

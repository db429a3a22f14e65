"""Who is calling, and whether they may: a bearer token for programs, a session cookie for browsers."""

import hmac
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute

from sawplan.store.access import tokens
from sawplan.store.access.tokens import Identity, Role
from sawplan_daemon.api.errors import Refusal
from sawplan_daemon.api.json_bodies import BoundedRequest

COOKIE = "sawplan_session"
CSRF_HEADER = "X-CSRF-Token"

SECURITY_SCHEMES = {
    "token": {"type": "http", "scheme": "bearer"},
    "session": {
        "type": "apiKey",
        "in": "cookie",
        "name": COOKIE,
        "description": f"From POST /api/session. Every call but GET also needs its `csrf` in {CSRF_HEADER}.",
    },
}


class Unauthorized(Refusal):
    def __init__(self, message: str) -> None:
        super().__init__(401, "unauthorized", message)


class Forbidden(Refusal):
    def __init__(self, message: str, code: str = "forbidden") -> None:
        super().__init__(403, code, message)


def caller(request: Request) -> Identity | None:
    """None unless the request has a token or a session that is still good."""
    secret, key = _bearer(request), request.cookies.get(COOKIE)
    if secret is None and key is None:
        return None
    with request.app.state.database.read() as tx:
        return tokens.identify_session(tx, key or "") if secret is None else tokens.identify(tx, secret)


def caller_in(directory: tokens.Directory, request: Request) -> Identity | None:
    secret, key = _bearer(request), request.cookies.get(COOKIE, "")
    return directory.identify_session(key) if secret is None else directory.identify(secret)


def sign_in(request: Request, response: Response, secret: str) -> Identity:
    """Open a session for the token, and set its cookie."""
    database = request.app.state.database
    with database.read() as tx:  # A wrong token must not make the writers wait.
        identity = tokens.identify(tx, secret.strip())
    if identity is None:
        raise Unauthorized("That token is unknown, or has been revoked.")
    if identity.role == "saw":
        raise Unauthorized("A saw's token cannot sign in; use a person's.")
    with database.plain_write() as tx:
        tokens.close_session(tx, request.cookies.get(COOKIE, ""))
        request.cookies[COOKIE] = key = tokens.open_session(tx, identity.name)
    life = int(tokens.SESSION_LIFE.total_seconds())
    response.set_cookie(COOKIE, key, life, httponly=True, samesite="lax", secure=request.url.is_secure)
    return identity


def sign_out(request: Request, response: Response) -> None:
    with request.app.state.database.plain_write() as tx:
        tokens.close_session(tx, request.cookies.get(COOKIE, ""))
    response.delete_cookie(COOKIE, httponly=True, samesite="lax", secure=request.url.is_secure)


def csrf_token(request: Request) -> str:
    """It follows from the cookie, which another site can make a browser send but cannot read."""
    return hmac.new(request.cookies.get(COOKIE, "").encode(), b"csrf", "sha256").hexdigest()


def require_own_saw(who: Identity, saw: str | None) -> None:
    if who.role == "saw" and saw != who.saw:
        raise Forbidden(f"The token {who.name} is for saw {who.saw} only.")


@dataclass(frozen=True)
class AccessRule:
    """Who may use a route. As a dependency it gives the caller."""

    least: Role
    saws: bool = False
    """Whether saws may too. A `saw` in the path is checked here, and any other by the route."""

    def __call__(self, request: Request) -> Identity:
        who: Identity = getattr(request.state, "who", None) or _authenticated(request)
        request.state.who = who
        if self.saws and who.role == "saw":
            require_own_saw(who, request.path_params.get("saw", who.saw))
        elif not who.may(self.least):
            raise Forbidden(f"This needs the role {self.least}, and {who.name} has the role {who.role}.")
        return who


Viewer = Annotated[Identity, Depends(AccessRule("viewer"))]
Operator = Annotated[Identity, Depends(AccessRule("operator"))]
Planner = Annotated[Identity, Depends(AccessRule("planner"))]
Admin = Annotated[Identity, Depends(AccessRule("admin"))]
ViewerOrSaw = Annotated[Identity, Depends(AccessRule("viewer", saws=True))]
OperatorOrSaw = Annotated[Identity, Depends(AccessRule("operator", saws=True))]


class GuardedRoute(APIRoute):
    """Applies its rule before the body is read, which FastAPI would do first, and states it in OpenAPI."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if rule := self._rule():
            roles = {"x-least-role": rule.least, "x-own-saw": rule.saws}
            security: dict[str, Any] = {"security": [{scheme: []} for scheme in SECURITY_SCHEMES]}
            self.openapi_extra = {**(self.openapi_extra or {}), **roles, **security}

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, rule = super().get_route_handler(), self._rule()

        async def guarded(request: Request) -> Response:
            if rule:
                await run_in_threadpool(rule, request)
            return await handle(BoundedRequest(request.scope, request.receive))

        return guarded

    def _rule(self) -> AccessRule | None:
        return next((d.call for d in self.dependant.dependencies if isinstance(d.call, AccessRule)), None)


def _bearer(request: Request) -> str | None:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def _authenticated(request: Request) -> Identity:
    who = caller(request)
    if who is None:
        raise Unauthorized("Sign in, or send a valid token as `Authorization: Bearer TOKEN`.")
    if _bearer(request) is None and request.method not in ("GET", "HEAD"):
        sent = request.headers.get(CSRF_HEADER, "")
        if not hmac.compare_digest(sent.encode(), csrf_token(request).encode()):
            raise Forbidden(f"The {CSRF_HEADER} header is missing or stale; reload the page.", "csrf")
    return who

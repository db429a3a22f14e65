"""Tokens, and signing a browser in with one."""

from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from sawplan.store.access import tokens
from sawplan.store.access.tokens import Identity, Role
from sawplan.store.database.paging import Page
from sawplan_daemon.api import access
from sawplan_daemon.api.access import Admin, GuardedRoute, Viewer, ViewerOrSaw
from sawplan_daemon.api.fields import Body, Text
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api", tags=["access"], route_class=GuardedRoute)


class TokenRequest(Body):
    name: Text
    role: Role
    saw: Text | None = None


class Credentials(Body):
    token: Text


@dataclass(frozen=True)
class IssuedToken(Identity):
    """This is the only time that `token` is shown."""

    token: str


@dataclass(frozen=True)
class Session(Identity):
    """A browser sends `csrf` as X-CSRF-Token with every call but GET. `timezone` is the plant's."""

    csrf: str
    timezone: str


@router.get("/tokens")
def list_tokens(_: Admin, database: Db) -> Page[tokens.Token]:
    with database.read() as tx:
        return Page(tokens.every(tx), None)


@router.post("/tokens")
def create_token(who: Admin, database: Db, wanted: TokenRequest) -> IssuedToken:
    with database.plain_write() as tx:
        secret = tokens.create(tx, wanted.name, wanted.role, wanted.saw, who.name)
    return IssuedToken(wanted.name, wanted.role, wanted.saw, secret)


@router.delete("/tokens/{name}")
def revoke_token(who: Admin, database: Db, name: Text) -> tokens.Token:
    """It stops working at once, and so does every session opened with it."""
    with database.plain_write() as tx:
        return tokens.revoke(tx, name, who.name)


@router.post("/session")
def sign_in(request: Request, response: Response, database: Db, credentials: Credentials) -> Session:
    """Trade a token for a cookie. It takes only JSON, which a form on another site cannot send."""
    return get_session(access.sign_in(request, response, credentials.token), request, database)


@router.get("/session")
def get_session(who: ViewerOrSaw, request: Request, database: Db) -> Session:
    """Who is calling."""
    with database.read() as tx:
        return Session(who.name, who.role, who.saw, access.csrf_token(request), tx.settings.timezone)


@router.delete("/session", status_code=204)
def sign_out(_: Viewer, request: Request, response: Response) -> None:
    access.sign_out(request, response)

"""Reasons that the API gave in English, for the board's script to show in its reader's language."""

from typing import Annotated

from fastapi import APIRouter, Request
from pydantic import Field

from sawplan.formats import reasons
from sawplan_daemon.api.access import GuardedRoute, Viewer
from sawplan_daemon.api.fields import Text
from sawplan_daemon.board.language import language_of

router = APIRouter(route_class=GuardedRoute)


@router.post("/reasons")
def translate(_: Viewer, request: Request, texts: Annotated[list[Text], Field(max_length=100)]) -> list[str]:
    return [reasons.translate(text, language_of(request)) for text in texts]

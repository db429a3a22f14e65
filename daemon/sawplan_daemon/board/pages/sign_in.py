"""The sign-in page. A link carries its token after `#`, which a browser sends to no server or proxy."""

import re
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from sawplan_daemon.board.page_request import PageRoute
from sawplan_daemon.board.rendering import render

router = APIRouter(route_class=PageRoute)

_OWN_PAGE = re.compile(r"/([a-z][a-z0-9/-]*)?(\?[!-~]*)?")


@router.get("/sign-in")
def sign_in(request: Request, wanted: Annotated[str, Query(alias="next")] = "/") -> Response:
    return render(request, "sign_in.html", destination=wanted if _OWN_PAGE.fullmatch(wanted) else "/")

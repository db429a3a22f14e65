"""Upload: a file's preview and its choices, and the files that were added lately."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from sawplan.formats.orders.choices import option_names
from sawplan.formats.orders.order_file import listed, place
from sawplan.store.orders import imports
from sawplan_daemon.api.access import GuardedRoute, Planner
from sawplan_daemon.api.fields import Id
from sawplan_daemon.api.resources import Db
from sawplan_daemon.api.routes.imports import FileOptions, preview_file
from sawplan_daemon.api.uploads import FileContent
from sawplan_daemon.board import rendering
from sawplan_daemon.board.language import Formatter, language_of
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)

_IMPORTS_A_PAGE = 10


@router.get("/upload")
def upload(request: Request, cursor: Id | None = None) -> Response:
    with open_page(request) as page:
        return page.render(
            "upload.html", found=imports.recent(page.tx, cursor, _IMPORTS_A_PAGE), cursor=cursor
        )


def preview(
    who: Planner,
    database: Db,
    request: Request,
    options: Annotated[FileOptions, Query()],
    content: FileContent,
) -> Response:
    """The API's preview as a piece of the page."""
    seen = preview_file(who, database, options, content)
    with database.read() as tx:
        write = Formatter(language_of(request), tx.settings.zone, tx.now)
        materials = list(tx.settings.materials)
    return rendering.render(
        request,
        "upload_preview.html",
        name=options.name,
        seen=seen,
        option_names=option_names(seen.understood.columns),
        materials=materials,
        write=write,
        place=place,
        listed=listed,
    )


router.add_api_route("/upload/preview", preview, methods=["POST"], route_class_override=GuardedRoute)

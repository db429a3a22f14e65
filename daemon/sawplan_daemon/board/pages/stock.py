"""Stock: what there is of each board, what is short, and the offcuts."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from sawplan.store.stock import levels
from sawplan_daemon.api.fields import Text
from sawplan_daemon.board.page_request import PageRoute, open_page
from sawplan_daemon.board.pagination import paginate

router = APIRouter(route_class=PageRoute)

_OFFCUTS_A_PAGE = 50


@router.get("/stock")
def stock(
    request: Request, material: Text = "", number: Annotated[int, Query(alias="page", ge=1)] = 1
) -> Response:
    with open_page(request) as page:
        tx, saw = page.tx, page.saw.name
        # Offcuts of a material that has left the settings belong to no saw, and must still be scrapped.
        own = [level for level in levels.every(tx, material or None) if level.saw in (saw, None)]
        offcuts = [level for level in own if level.offcut]
        return page.render(
            "stock.html",
            boards=[level for level in own if not level.offcut],
            offcuts=paginate(offcuts, number, _OFFCUTS_A_PAGE),
            pieces=sum(level.on_hand or 0 for level in offcuts),
            short=levels.short_lines(tx, saw),
            rejected=levels.rejected(tx),
            materials=list(tx.settings.materials_of(saw)),
            material=material,
        )

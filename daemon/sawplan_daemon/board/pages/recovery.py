"""After a restore: the steps that lead back to cutting, and each line's count."""

from fastapi import APIRouter, Request, Response

from sawplan.store.floor import jobs
from sawplan.store.upkeep import confirmation
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)


@router.get("/recovery")
def what_to_confirm(request: Request) -> Response:
    with open_page(request) as page:
        found = confirmation.outlook(page.tx)
        started = [jobs.get(page.tx, job) for job in found.started]
        return page.render("recovery.html", recovery=found, started=started)

"""Jobs: what was sent to the saw and what came of it, where any report can be corrected."""

from fastapi import APIRouter, Request, Response

from sawplan.store.history import listings
from sawplan.store.orders import lines
from sawplan_daemon.api.fields import Id
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)

_JOBS_A_PAGE = 20


@router.get("/jobs")
def recent_jobs(request: Request, cursor: Id | None = None) -> Response:
    with open_page(request) as page:
        found = listings.job_page(page.tx, page.saw.name, cursor=cursor, limit=_JOBS_A_PAGE)
        damage = listings.damage_in(page.tx, found.items)
        named = lines.named(page.tx, {line for job in found.items for line in job.run.stations})
        part_names = {line: state.part for line, state in named.items()}
        return page.render("jobs.html", found=found, cursor=cursor, damage=damage, part_names=part_names)

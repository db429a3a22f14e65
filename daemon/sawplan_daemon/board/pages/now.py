"""Now: the job on the saw, the stations, and what comes next."""

from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from sawplan.cutting import Run
from sawplan.store import Transaction
from sawplan.store.floor import overview, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.history import listings
from sawplan.store.orders import progress
from sawplan.store.orders.progress import LineProgress
from sawplan.store.plans import schedule
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)

_NEXT = 4


@dataclass(frozen=True)
class StackCard:
    line: LineProgress
    coming: int
    """The parts that the job in front adds."""
    standing: bool
    """Whether its pallet is there already."""


@dataclass(frozen=True)
class StationCard:
    number: int
    manual: bool
    stacks: list[StackCard]
    in_use: bool
    """Whether the saw is unloading to it."""


@router.get("/")
def now(request: Request) -> Response:
    with open_page(request) as page:
        tx, name = page.tx, page.saw.name
        current, floor = schedule.current(tx, name), overview.of_saw(tx, name)
        job = current.jobs[0] if current and current.jobs else None
        ahead: list[tuple[Job | None, Run]] = []
        if current:
            ahead += [(waiting, waiting.run) for waiting in current.jobs[1:]]
            ahead += [(None, run) for run in current.plan.runs[len(current.jobs) :][:_NEXT]]
        return page.render(
            "now.html",
            floor=floor,
            rules=saws.rules(tx, page.saw),
            materials=tx.settings.materials_of(name),
            job=job,
            stations=[station for each in floor.stations if (station := _station(tx, each, job))],
            ahead=ahead[:_NEXT],
            last=next(iter(listings.job_page(tx, name, ["done"], limit=1).items), None),
        )


def _station(tx: Transaction, station: overview.Station, job: Job | None) -> StationCard | None:
    """With the stacks that the job in front will open. The manual station is shown only while it has any."""
    coming = {}
    if job:
        yields = job.run.pattern.yields
        coming = {
            ln: yields[ln] * job.run.sheets for ln, at in job.run.stations.items() if at == station.number
        }
    standing = [stack.line for stack in station.stacks]
    stacks = [
        StackCard(progress.get(tx, name), coming.get(name, 0), name in standing)
        for name in dict.fromkeys([*standing, *coming])
    ]
    in_use = bool(coming and job and job.state == "started")
    return (
        StationCard(station.number, station.manual, stacks, in_use) if stacks or not station.manual else None
    )

"""Now: the job on the saw, the stations, what comes next and what to fetch for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, islice, zip_longest

from fastapi import APIRouter, Request, Response

from sawplan.application.fetch_list import fetch_list
from sawplan.cutting import Pattern, Saw
from sawplan.formats.run_facts import book_sheets
from sawplan.store import Transaction
from sawplan.store.floor import overview, queues, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.history import listings
from sawplan.store.orders import lines, progress
from sawplan.store.orders.progress import LineProgress
from sawplan.store.plans import schedule
from sawplan.store.plans.schedule import Schedule
from sawplan_daemon.board.page_request import PageRoute, open_page

router = APIRouter(route_class=PageRoute)

_NEXT_RUNS = 4
_RECENT_JOBS = 12


@dataclass(frozen=True)
class RunCard:
    """All that is cut to one pattern before the next change, however many jobs that is."""

    pattern: Pattern
    job: Job | None
    """The first of them, if it is released."""
    books: int
    sheets: int
    start: datetime
    end: datetime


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
    left: list[str]
    """The lines whose part pallets still stand here, though they keep the station no longer."""


@router.get("/")
def now(request: Request) -> Response:
    with open_page(request) as page:
        tx, name, rules = page.tx, page.saw.name, saws.rules(page.tx, page.saw)
        current, floor = schedule.current(tx, name), overview.of_saw(tx, name)
        queue = current.jobs if current else ()
        job, offered = next(iter(queue), None), next((j for j in queue if j.state == "released"), None)
        runs = _run_cards(tx, rules, current) if current else []
        last = listings.job_page(tx, name, ["done", "failed"], limit=1).items
        named = lines.named(tx, {line for each in (*queue[:1], *last) for line in each.run.stations})
        return page.render(
            "now.html",
            floor=floor,
            rules=rules,
            materials=tx.settings.materials_of(name),
            job=job,
            offered=offered,
            in_the_way=queues.to_take_off(tx, name),
            recalled=_recalled(listings.job_page(tx, name, limit=_RECENT_JOBS).items, offered),
            job_lines=[state.line for state in named.values()],
            part_names={line: state.part for line, state in named.items()},
            stations=[station for each in floor.stations if (station := _station(tx, each, job))],
            short=current.plan.short if current else (),
            blocked=current.plan.blocked if current else (),
            this_run=runs[0] if job else None,
            next_runs=runs[1:] if job else runs[:_NEXT_RUNS],
            fetch=fetch_list(tx, name, current),
            last=next(iter(last), None),
            damage=listings.damage_in(tx, last),
        )


def _run_cards(tx: Transaction, rules: Saw, current: Schedule) -> list[RunCard]:
    materials, cards = tx.settings.materials_of(rules.name), []
    by_pattern = groupby(zip_longest(current.plan.runs, current.jobs), key=lambda pair: pair[0].pattern)
    for pattern, pairs in islice(by_pattern, 1 + _NEXT_RUNS):
        runs, jobs = zip(*pairs, strict=True)
        material = materials.get(pattern.material)
        books = sum(-(-run.sheets // book_sheets(rules, material)) for run in runs) if material else 0
        sheets = sum(run.sheets for run in runs)
        cards.append(RunCard(pattern, jobs[0], books, sheets, runs[0].start, runs[-1].end))
    return cards


def _recalled(recent: Sequence[Job], offered: Job | None) -> list[Job]:
    """The jobs that were ahead of the one on offer, and have been recalled since the last start.

    The one that was on offer last comes first.
    """
    started = next((job for job in recent if job.started_at), None)
    gone = [
        (job.finished_at, -job.id, job)
        for job in recent
        if job.state == "recalled" and job.finished_at and (offered is None or job.id < offered.id)
        if not (
            started and started.started_at and (job.id < started.id or job.finished_at < started.started_at)
        )
    ]
    return [job for _, _, job in sorted(gone, reverse=True)]


def _station(tx: Transaction, station: overview.Station, job: Job | None) -> StationCard | None:
    """With the stacks that the job in front will open. The manual station shows only that job's."""
    coming = {}
    if job:
        yields = job.run.pattern.yields
        coming = {
            ln: yields[ln] * job.run.sheets for ln, at in job.run.stations.items() if at == station.number
        }
    standing = [stack.line for stack in station.stacks]
    stacks = [
        StackCard(progress.get(tx, name), coming.get(name, 0), name in standing)
        for name in (coming if station.manual else dict.fromkeys([*standing, *coming]))
    ]
    in_use = bool(coming and job and job.state == "started")
    return (
        StationCard(station.number, station.manual, stacks, in_use, station.left)
        if stacks or not station.manual
        else None
    )

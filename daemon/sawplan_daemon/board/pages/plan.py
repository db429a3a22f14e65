"""Plan: what is still to cut, or a stored plan with its cause and its difference from another."""

from dataclasses import replace
from datetime import timedelta
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from sawplan.cutting import Plan
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.floor import queues, saws
from sawplan.store.history import listings
from sawplan.store.plans import comparison, schedule, stored_plans
from sawplan_daemon.api.fields import Id
from sawplan_daemon.board.page_request import PageRequest, PageRoute, open_page
from sawplan_daemon.board.pagination import paginate
from sawplan_daemon.board.timeline import ZOOMS, shift_hours, timeline

router = APIRouter(route_class=PageRoute)

_RUNS_A_PAGE = 12
_CAUSES = 5


class PlanView(BaseModel):
    """How much of a plan to show. The timeline has `hours` past `skip`: 0 for all, none for the shift."""

    hours: int | None = Field(default=None, ge=0, le=100_000)
    skip: int = Field(default=0, ge=0, le=100_000)
    page: int = Field(default=1, ge=1)
    late: Literal["worst", "all"] = "worst"


class StoredPlanView(PlanView):
    since: Id | None = None
    """The plan to compare with, if not the one before."""
    causes: Literal["last", "all"] = "last"
    moved: Literal["most", "all"] = "most"


@router.get("/plan")
def current_plan(request: Request, view: Annotated[PlanView, Query()]) -> Response:
    with open_page(request) as page:
        tx, name = page.tx, page.saw.name
        current = schedule.current(tx, name)
        if current is None:
            return page.render("plan.html", current=None)
        snapshot = tx.settings.snapshot(name, (), tx.now, queues.stacks(tx, name))
        return page.render(
            "plan.html",
            current=current,
            record=current.record,
            jobs=current.jobs,
            # A repair proves no bound, and one follows each job, so the last that was proven is shown.
            bounded=next((recent for recent in stored_plans.page(tx, name) if recent.cost_bound), None),
            **_shown(page, current.plan, snapshot, view),
        )


@router.get("/plans/{plan_id}")
def stored_plan(request: Request, plan_id: Id, view: Annotated[StoredPlanView, Query()]) -> Response:
    with open_page(request) as page:
        tx = page.tx
        record = stored_plans.record(tx, plan_id)
        plan, snapshot = stored_plans.load(tx, plan_id)
        if record.saw in tx.settings.saws:
            page = replace(page, saw=saws.get(tx, record.saw))
        return page.render(
            "stored_plan.html",
            record=record,
            jobs=(),
            bounded=record if record.cost_bound else None,
            every_move=view.moved == "all",
            causes=listings.event_page(
                tx, plan=plan_id, limit=record.events + 1 if view.causes == "all" else _CAUSES
            ).items,
            difference=comparison.between(tx, view.since or record.previous_id, plan_id),
            **_shown(page, plan, snapshot, view),
        )


def _shown(page: PageRequest, plan: Plan, snapshot: Snapshot, view: PlanView) -> dict[str, Any]:
    """What the current plan's page and a stored plan's have in common."""
    length = plan.runs[-1].end - plan.runs[0].start if plan.runs else timedelta()
    shift = shift_hours(plan.runs[0].start if plan.runs else plan.start, snapshot.calendar)
    reaches: dict[int | None, int] = {None: shift} | {hours: hours for hours in ZOOMS}
    zooms = sorted(
        (zoom for zoom in reaches if timedelta(hours=reaches[zoom]) < length), key=reaches.__getitem__
    )
    zoom = view.hours if view.hours or view.hours in zooms else 0
    hours = shift if zoom is None else zoom
    late = [(line, it) for line, it in zip(plan.lines, plan.outcomes, strict=True) if it.late_hours]
    return {
        "plan": plan,
        "rules": snapshot.saw,
        "named_lines": {line.name: line for line in plan.lines if line.part},
        "late": sorted(late, key=lambda pair: -pair[1].late_hours),
        "every_late": view.late == "all",
        "skip": view.skip,
        "zooms": [*zooms, 0] if zooms else [],
        "zoom": zoom,
        "hours": hours,
        "timeline": timeline(plan, snapshot, page.tx.settings.zone, hours, view.skip) if plan.runs else None,
        "runs": paginate(plan.runs, view.page, _RUNS_A_PAGE),
    }

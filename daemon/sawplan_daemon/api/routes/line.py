"""One order line. Each change answers with the line as it then stands; its finish follows with the replan."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import APIRouter, Request
from pydantic import create_model

from sawplan.application.rush import rush, undo_rush
from sawplan.application.what_if import lateness, rush_preview
from sawplan.formats.order_line import OrderLine, instant
from sawplan.store import Database, Transaction, reconciled
from sawplan.store.history import story
from sawplan.store.orders import editing, progress
from sawplan.store.orders.progress import LineProgress
from sawplan_daemon.api.access import GuardedRoute, Operator, Planner, Viewer
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.fields import Body, LineName
from sawplan_daemon.api.reasons import for_reader
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/line", tags=["orders"], route_class=GuardedRoute)

_T = TypeVar("_T")


_CHANGEABLE: dict[str, Any] = {
    name: (field.rebuild_annotation() | None, None)
    for name, field in OrderLine.model_fields.items()
    if name not in ("order", "line")
}


class LineChanges(create_model("Changeable", __base__=Body, **_CHANGEABLE)):  # type: ignore[misc]
    """A key that is left out stays as it is. Null clears an optional one."""


@router.get("")
def get_line(_: Viewer, database: Db, name: LineName) -> LineProgress:
    with database.read() as tx:
        return progress.get(tx, name)


@router.get("/story")
def get_story(_: Viewer, database: Db, name: LineName) -> story.Story:
    """From the line's arrival, through plans and jobs, to its last part; oldest first."""
    with database.read() as tx:
        return story.of_line(tx, name)


@router.get("/why-late")
def why_late(_: Viewer, database: Db, request: Request, name: LineName) -> lateness.WhyLate:
    """The one cause that explains most, found from the plan and the history."""
    return for_reader(request, _planned(database, lateness.prepare, name))


@router.get("/rush-preview")
def preview_rush(_: Viewer, database: Db, name: LineName) -> rush_preview.RushPreview:
    """What a rush would cost, and whom it would make late. Nothing is stored."""
    return _planned(database, rush_preview.prepare, name)


@router.patch("")
def change_line(who: Planner, database: Db, name: LineName, changes: LineChanges) -> LineProgress:
    """The material, sizes and grain cannot change once cutting has begun."""
    values = changes.model_dump(exclude_unset=True)
    with database.write() as tx:
        if changes.due:
            values["due"] = instant(changes.due, tx.settings.zone)
        editing.change(tx, name, values, who.name)
        return progress.get(reconciled(tx), name)


@router.post("/hold")
def hold_line(who: Planner, database: Db, name: LineName) -> LineProgress:
    """Stop planning the line. Its part pallet keeps its station until that is freed."""
    return _apply(database, editing.hold, name, who.name)


@router.post("/resume")
def resume_line(who: Planner, database: Db, name: LineName) -> LineProgress:
    """Plan a held, cancelled or closed line again, or judge a rejected one afresh."""
    return _apply(database, editing.resume, name, who.name)


@router.post("/rush")
def rush_line(who: Operator, database: Db, name: LineName) -> LineProgress:
    """Plan the line at the top priority, for the soonest time that it can meet. Its `due` does not change."""
    return _apply(database, rush, name, who.name)


@router.post("/unrush")
def unrush_line(who: Operator, database: Db, name: LineName) -> LineProgress:
    """Plan the line by its own priority and due time again."""
    return _apply(database, undo_rush, name, who.name)


@router.post("/renew")
def renew_line(who: Planner, database: Db, name: LineName) -> LineProgress:
    """Say that this is a new order under an old name. It is cut in full, and the old line becomes NAME~1."""
    return _apply(database, editing.renew, name, who.name)


@router.post("/clear-flag")
def clear_flag(who: Planner, database: Db, name: LineName) -> LineProgress:
    """Say that a name used again is the same order, or that the missing parts are not wanted."""
    return _apply(database, editing.clear_flag, name, who.name)


@router.post("/cancel")
def cancel_line(who: Planner, database: Db, name: LineName) -> LineProgress:
    """What was cut stays counted."""
    return _apply(database, editing.cancel, name, who.name)


@router.delete("")
def delete_line(who: Planner, database: Db, name: LineName) -> LineProgress:
    """Remove its row from order_lines. Its story, and what was cut, stay."""
    return _apply(database, editing.remove, name, who.name)


def _planned(database: Database, prepare: Callable[[Transaction, str], Callable[[], _T]], name: str) -> _T:
    with one_at_a_time():
        with database.read() as tx:
            plan = prepare(tx, name)
        return plan()


def _apply(
    database: Database, action: Callable[[Transaction, str, str], None], name: str, actor: str
) -> LineProgress:
    with database.write() as tx:
        action(tx, name, actor)
        return progress.get(reconciled(tx), name)

"""Whole orders, and one change to many lines."""

from typing import Annotated, Self

from fastapi import APIRouter, Query
from pydantic import Field, model_validator

from sawplan.cutting import MAX_OPEN_LINES
from sawplan.formats.order_line import instant
from sawplan.store.database.paging import Page
from sawplan.store.orders import selections, whole_orders
from sawplan.store.orders.progress import Sort
from sawplan.store.orders.selections import SelectionChange
from sawplan_daemon.api.access import GuardedRoute, Planner, Viewer
from sawplan_daemon.api.fields import Body, Id, Limit, Text, Time
from sawplan_daemon.api.json_bodies import bounded_list
from sawplan_daemon.api.resources import Db
from sawplan_daemon.api.routes.orders import WantedLines

router = APIRouter(prefix="/api", tags=["orders"], route_class=GuardedRoute)

_Names = Annotated[list[Text], Field(max_length=MAX_OPEN_LINES), bounded_list(MAX_OPEN_LINES)]


class Selection(Body):
    action: selections.Action
    orders: _Names = Field(default_factory=list)
    """Every line of these orders."""
    lines: _Names = Field(default_factory=list)
    """Each as ORDER/LINE."""
    due: Time | None = None
    """For `redate`, which needs it. Null clears the due time."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.orders or self.lines):
            raise ValueError("name some orders or lines")
        if (self.action == "redate") != ("due" in self.model_fields_set):
            raise ValueError("`due` goes with the action `redate`, and with no other")
        return self


@router.get("/orders/summaries")
def find_orders(
    _: Viewer,
    database: Db,
    wanted: WantedLines,
    sort: Sort = "arrival",
    cursor: Text | None = None,
    limit: Limit = 50,
) -> Page[whole_orders.OrderProgress]:
    """The orders that have a matching line, each with the progress and finish of all its lines."""
    with database.read() as tx:
        return whole_orders.search(tx, wanted, sort, cursor, limit)


@router.get("/order")
def get_order(
    _: Viewer, database: Db, name: Annotated[Text, Query(description="The order's number.")]
) -> whole_orders.WholeOrder:
    with database.read() as tx:
        return whole_orders.get(tx, name)


@router.post("/orders/changes")
def change_lines(who: Planner, database: Db, selection: Selection) -> SelectionChange:
    """Hold, resume, cancel or re-date many lines at once. Those that it does not apply to are skipped."""
    with database.write() as tx:
        due = instant(selection.due, tx.settings.zone) if selection.due else None
        return selections.change(tx, selection.action, selection.orders, selection.lines, who.name, due)


@router.post("/orders/changes/{id}/undo")
def undo_change(who: Planner, database: Db, id: Id) -> SelectionChange:
    """Put its lines back as they were, except those that have been changed again since."""
    with database.write() as tx:
        return selections.undo(tx, id, who.name)

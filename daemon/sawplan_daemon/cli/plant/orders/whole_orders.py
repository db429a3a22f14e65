"""`sawplan orders`, for whole orders and for several lines at once."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.plant.context import NO, Limit, Plant
from sawplan_daemon.cli.plant.orders.options import NewDue
from sawplan_daemon.cli.terminal import say

if TYPE_CHECKING:
    from sawplan.store.database.paging import Page
    from sawplan.store.orders.selections import Action, SelectionChange
    from sawplan.store.orders.whole_orders import OrderProgress


@dataclass(frozen=True)
class ChosenLines:
    names: Annotated[list[str] | None, typer.Argument(metavar="[ORDER/LINE]...")] = None
    orders: Annotated[
        list[str] | None, typer.Option("--order", metavar="ORDER", help="Every line of it. Repeatable.")
    ] = None


def summary(
    words: Annotated[list[str] | None, typer.Argument(help="To find in any line of the order.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Finished and cancelled orders too.")] = False,
    late: Annotated[bool, typer.Option("--late", help="Only orders that have a late line.")] = False,
    limit: Limit = 50,
    *,
    plant: Plant,
) -> None:
    """List whole orders, with their progress and expected finish."""
    status = None if every else ["open", "held", "rejected"]
    page: Page[OrderProgress] = plant.pages(
        "/api/orders/summaries", limit, q=" ".join(words or ()), status=status, late=late, sort="due"
    )
    rows = (
        {
            "Order": order.order,
            "Customer": order.customer,
            "Status": "LATE" if order.late else order.status,
            "Lines": order.line_count,
            "Completed": order.completed,
            "Cut": order.cut,
            "Of": order.quantity,
            "Due": plant.clock(order.due),
            "Finish": plant.clock(order.finish),
        }
        for order in page.items
    )
    plant.show_page(page, rows, "No order matches.")


def redate(due: NewDue, selection: ChosenLines, plant: Plant) -> None:
    """Give lines or whole orders a new due time."""
    change(plant, "redate", selection, due=None if due == "none" else due)


def undo(number: Annotated[int, typer.Argument(metavar="CHANGE", min=1)], plant: Plant) -> None:
    """Undo a change to several lines. Exits 1 if some have been changed again since, and stay so."""
    undone: SelectionChange = plant.call("POST", f"/api/orders/changes/{number}/undo")
    _show(plant, undone, "Changed again since, and left so")
    if undone.skipped:
        raise typer.Exit(NO)


def change(plant: Plant, action: "Action", selection: ChosenLines, **more: object) -> None:
    if not (selection.names or selection.orders):
        raise typer.BadParameter("name a line as ORDER/LINE, or a whole order with --order.")
    body = {"action": action, "lines": selection.names or [], "orders": selection.orders or [], **more}
    _show(plant, plant.call("POST", "/api/orders/changes", body), "Left as they were")


def _show(plant: Plant, change: "SelectionChange", skipped: str) -> None:
    if plant.shown_as_json(change):
        return
    say(f"Changed: {', '.join(change.changed) or 'no line'}.")
    if change.skipped:
        say(f"{skipped}: {', '.join(change.skipped)}.", "yellow")
    if change.id:
        say(f"`sawplan orders undo {change.id}` takes it back.")

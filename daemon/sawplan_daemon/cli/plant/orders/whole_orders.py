"""`sawplan orders`, for whole orders and for several lines at once."""

from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import NO, Columns, Limit, show_page
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.terminal import print_json, say

Lines = Annotated[list[str] | None, typer.Argument(metavar="[ORDER/LINE]...")]
Orders = Annotated[
    list[str] | None, typer.Option("--order", metavar="ORDER", help="Every line of it. Repeatable.")
]


def summary(
    words: Annotated[list[str] | None, typer.Argument(help="To find in any line of the order.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Finished and cancelled orders too.")] = False,
    late: Annotated[bool, typer.Option("--late", help="Only orders that have a late line.")] = False,
    limit: Limit = 50,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """List whole orders, with their progress and expected finish."""
    daemon, status = Client(data_dir), None if every else ["open", "held", "rejected"]
    page = daemon.pages(
        "/api/orders/summaries", limit, q=" ".join(words or ()), status=status, late=late, sort="due"
    )
    columns: Columns = {
        "Order": "order",
        "Customer": "customer",
        "Status": lambda order: "LATE" if order["late"] else order["status"],
        "Lines": "line_count",
        "Completed": "completed",
        "Cut": "cut",
        "Of": "quantity",
        "Due": lambda order: daemon.clock(order["due"]),
        "Finish": lambda order: daemon.clock(order["finish"]),
    }
    show_page(page, as_json, columns, "No order matches.")


def redate(
    due: Annotated[str, typer.Option(metavar="TIME", help="A time, or `none` to clear it.")],
    names: Lines = None,
    orders: Orders = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Give lines or whole orders a new due time."""
    change({"action": "redate", "due": None if due == "none" else due}, names, orders, data_dir, as_json)


def undo(
    number: Annotated[int, typer.Argument(metavar="CHANGE", min=1)],
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Undo a change to several lines. Exits 1 if some have been changed again since, and stay so."""
    answer = Client(data_dir).call("POST", f"/api/orders/changes/{number}/undo")
    _print(answer, as_json, "Changed again since, and left so")
    if answer["skipped"]:
        raise typer.Exit(NO)


def change(
    action: Json, names: list[str] | None, orders: list[str] | None, data_dir: Path, as_json: bool
) -> None:
    if not (names or orders):
        raise typer.BadParameter("name a line as ORDER/LINE, or a whole order with --order.")
    body = action | {"lines": names or [], "orders": orders or []}
    _print(Client(data_dir).call("POST", "/api/orders/changes", body), as_json, "Left as they were")


def _print(answer: Json, as_json: bool, skipped: str) -> None:
    if as_json:
        return print_json(answer)
    say(f"Changed: {', '.join(answer['changed']) or 'no line'}.")
    if answer["skipped"]:
        say(f"{skipped}: {', '.join(answer['skipped'])}.", "yellow")
    if answer["id"]:
        say(f"`sawplan orders undo {answer['id']}` takes it back.")
    return None

"""`sawplan stock`: the boards and offcuts on hand."""

import re
from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import NO, Columns, group, print_items
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.terminal import print_json, say

app = group("stock", "Show the boards and offcuts on hand; count, add or scrap them.")

Code = Annotated[str, typer.Argument(metavar="MATERIAL")]
Size = Annotated[str, typer.Argument(metavar="LENGTHxWIDTH", help="In millimetres, as in 2750x1220.")]

_SIZE = re.compile(r"\s*([0-9]+(?:\.[0-9]+)?)\s*[xX*\xd7]\s*([0-9]+(?:\.[0-9]+)?)\s*")
_BOARD: Columns = {
    "Material": "material",
    "Size": lambda board: (
        f"{board['length']:g} x {board['width']:g}{' offcut' if board.get('offcut') else ''}"
    ),
}
_LEVELS: Columns = {
    **_BOARD,
    "On hand": lambda level: "no limit" if level["on_hand"] is None else level["on_hand"],
    "Released": "released",
    "Planned": "planned",
    "To get": lambda level: level["lacking"] or None,
}


@app.command("list")
def list_stock(
    material: Annotated[str | None, typer.Option(metavar="CODE")] = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show what is on hand, what jobs and the plan take of it, and which lines are short."""
    stock = Client(data_dir).get("/api/stock", material=material)
    _show(stock, as_json, "No board matches.")
    if as_json:
        return
    if stock["short"]:
        say()
        print_items(
            stock["short"], {"Short line": "line", "Material": "material", "Parts missing": "missing"}
        )
    for row in stock["rejected"]:
        say(f"The row {row['row']} of board_stock is rejected: {row['reason']}", "yellow")


@app.command()
def count(
    material: Code,
    size: Size,
    quantity: Annotated[int, typer.Argument(min=0, help="With the sheets of a job that is on the saw.")],
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Say how many sheets of a board are on hand now."""
    counts = [_board(material, size) | {"quantity": quantity}]
    _show(Client(data_dir).call("POST", "/api/stock", counts), as_json)


@app.command()
def add(
    material: Code,
    size: Size,
    quantity: Annotated[int, typer.Argument(min=1)] = 1,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Add delivered sheets, or offcuts. An offcut's length runs along its grain."""
    delivery = _board(material, size) | {"quantity": quantity}
    _show(Client(data_dir).call("POST", "/api/stock/add", delivery), as_json)


@app.command()
def scrap(
    material: Code,
    size: Size,
    quantity: Annotated[int, typer.Argument(min=1)] = 1,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Take sheets or offcuts out of stock."""
    scrapping = _board(material, size) | {"quantity": quantity}
    _show(Client(data_dir).call("POST", "/api/stock/scrap", scrapping), as_json)


@app.command()
def forget(material: Code, size: Size, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Drop a board's count. The settings' `stock` serves again, or no limit."""
    _show(Client(data_dir).call("POST", "/api/stock/forget", _board(material, size)), as_json)


@app.command("import")
def import_counts(
    file: Annotated[
        Path, typer.Argument(help="Counts as CSV, TSV, JSON, xlsx, xls or ods; - is standard input.")
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would happen; store nothing.")] = False,
    partial: Annotated[
        bool, typer.Option("--partial", help="Take the sound rows even if others are bad.")
    ] = False,
    only_changes: Annotated[
        bool, typer.Option("--only-changes", help="Pass over a board whose last count had the same figure.")
    ] = False,
    sheet: order_files.Sheet = None,
    columns: order_files.Columns = None,
    decimal_mark: order_files.DecimalMark = None,
    unit: order_files.Unit = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Take a stock list's counts: all, or none if a row is bad. Other boards stay as they are."""
    name, content = order_files.name_and_content(file)
    receipt = Client(data_dir).call(
        "POST",
        "/api/stock/import",
        content,
        name=name,
        dry_run=dry_run,
        partial=partial,
        only_changes=only_changes,
        sheet=sheet,
        column=["=".join(order_files.heading_and_field(column)) for column in columns or ()],
        decimal_mark=decimal_mark,
        unit=unit,
    )
    if as_json:
        print_json(receipt)
    else:
        print_items(receipt["counts"], {**_BOARD, "Counted": "quantity"})
        for row in receipt["skipped"]:
            say(f"Skipped {row['where']}: {row['message']}", "yellow")
        if dry_run:
            say("Nothing was stored.")
    if receipt["skipped"]:
        raise typer.Exit(NO)


def _board(material: str, size: str) -> Json:
    if not (sides := _SIZE.fullmatch(size)):
        raise typer.BadParameter(f"write the size like 2750x1220, not {size!r}.")
    return {"material": material, "length": float(sides[1]), "width": float(sides[2])}


def _show(stock: Json, as_json: bool, empty: str = "None is left.") -> None:
    if as_json:
        print_json(stock)
    elif stock["items"]:
        print_items(stock["items"], _LEVELS)
    else:
        say(empty)

"""`sawplan stock`: the boards and offcuts on hand."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.plant.context import NO, Plant
from sawplan_daemon.cli.terminal import Row, print_rows, print_table, say

if TYPE_CHECKING:
    from sawplan.store.stock.levels import StockLevel
    from sawplan_daemon.api.routes.stock import ChangedStock, StockReceipt, StockReport

app = subject("stock", "Show the boards and offcuts on hand; count, add or scrap them.")

Quantity = Annotated[int, typer.Argument(min=1)]

_SIZE = re.compile(r"\s*([0-9]+(?:\.[0-9]+)?)\s*[xX*\xd7]\s*([0-9]+(?:\.[0-9]+)?)\s*")


@dataclass(frozen=True)
class BoardOptions:
    material: Annotated[str, typer.Argument(metavar="MATERIAL")]
    size: Annotated[str, typer.Argument(metavar="LENGTHxWIDTH", help="In millimetres, as in 2750x1220.")]

    def body(self, **more: int) -> dict[str, object]:
        if not (sides := _SIZE.fullmatch(self.size)):
            raise typer.BadParameter(f"write the size like 2750x1220, not {self.size!r}.")
        return {"material": self.material, "length": float(sides[1]), "width": float(sides[2]), **more}


@app.command("list")
def list_stock(material: Annotated[str | None, typer.Option(metavar="CODE")] = None, *, plant: Plant) -> None:
    """Show what is on hand, what jobs and the plan take of it, and which lines are short."""
    stock: StockReport = plant.get("/api/stock", material=material)
    if plant.shown_as_json(stock):
        return
    print_rows(map(_level_row, stock.items), "No board matches.")
    if stock.short:
        say()
        print_rows(
            {"Short line": line.line, "Material": line.material, "Parts missing": line.missing}
            for line in stock.short
        )
    for row in stock.rejected:
        say(f"The row {row.row} of board_stock is rejected: {row.reason}", "yellow")


@app.command()
def count(
    board: BoardOptions,
    quantity: Annotated[int, typer.Argument(min=0, help="With the sheets of a job that is on the saw.")],
    plant: Plant,
) -> None:
    """Say how many sheets of a board are on hand now."""
    _show(plant, plant.call("POST", "/api/stock", [board.body(quantity=quantity)]))


@app.command()
def add(board: BoardOptions, quantity: Quantity = 1, *, plant: Plant) -> None:
    """Add delivered sheets, or offcuts. An offcut's length runs along its grain."""
    _show(plant, plant.call("POST", "/api/stock/add", board.body(quantity=quantity)))


@app.command()
def scrap(board: BoardOptions, quantity: Quantity = 1, *, plant: Plant) -> None:
    """Take sheets or offcuts out of stock."""
    _show(plant, plant.call("POST", "/api/stock/scrap", board.body(quantity=quantity)))


@app.command()
def forget(board: BoardOptions, plant: Plant) -> None:
    """Drop a board's count. The settings' `stock` serves again, or no limit."""
    _show(plant, plant.call("POST", "/api/stock/forget", board.body()))


@app.command("import")
def import_counts(
    file: Annotated[
        Path, typer.Argument(help="Counts as CSV, TSV, JSON, xlsx, xls or ods; - is standard input.")
    ],
    dry_run: order_files.DryRun = False,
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
    *,
    plant: Plant,
) -> None:
    """Take a stock list's counts: all, or none if a row is bad. Other boards stay as they are."""
    name, content = order_files.name_and_content(file)
    layout = order_files.Layout(sheet, columns, decimal_mark, unit=unit)
    query = layout.query(name=name, dry_run=dry_run, partial=partial, only_changes=only_changes)
    receipt: StockReceipt = plant.call("POST", "/api/stock/import", content, **query)
    if not plant.shown_as_json(receipt):
        rows = ((one.material, f"{one.length:g} x {one.width:g}", one.quantity) for one in receipt.counts)
        print_table(["Material", "Size", "Counted"], rows)
        for row in receipt.skipped:
            say(f"Skipped {row.where}: {row.message}", "yellow")
        if dry_run:
            say("Nothing was stored.")
    if receipt.skipped:
        raise typer.Exit(NO)


def _show(plant: Plant, stock: "ChangedStock") -> None:
    if not plant.shown_as_json(stock):
        print_rows(map(_level_row, stock.items), "None is left.")


def _level_row(level: "StockLevel") -> Row:
    return {
        "Material": level.material,
        "Size": f"{level.length:g} x {level.width:g}" + " offcut" * level.offcut,
        "On hand": "no limit" if level.on_hand is None else level.on_hand,
        "Released": level.released,
        "Planned": level.planned,
        "To get": level.lacking or None,
    }

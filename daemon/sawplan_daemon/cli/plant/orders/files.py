"""`sawplan orders`: previewing and importing a file, and undoing an import."""

from typing import Annotated

import typer

from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import NO, Columns, Limit, print_items, show_page
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.terminal import note, print_json, say

Recall = Annotated[bool, typer.Option(help="Use the options that are remembered for the file's headings.")]


def preview(
    book: order_files.Book,
    material: order_files.Material = None,
    sheet: order_files.Sheet = None,
    columns: order_files.Columns = None,
    decimal_mark: order_files.DecimalMark = None,
    date_order: order_files.DateOrder = None,
    unit: order_files.Unit = None,
    hidden_rows: order_files.HiddenRows = None,
    recall: Recall = True,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show what is understood of a file, and store nothing. Exits 1 if it is in doubt or has bad rows."""
    name, content = order_files.name_and_content(book)
    daemon = Client(data_dir)
    seen = daemon.call(
        "POST",
        "/api/orders/import/preview",
        content,
        name=name,
        material=material,
        sheet=sheet,
        column=_column_options(columns),
        decimal_mark=decimal_mark,
        date_order=date_order,
        unit=unit,
        hidden_rows=hidden_rows,
        recall=recall,
    )
    if as_json:
        print_json(seen)
    else:
        _print_preview(daemon, name, seen)
    if seen["doubts"] or seen["faults"] or seen["bad"]:
        raise typer.Exit(NO)


def import_file(
    book: order_files.Book,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would happen; store nothing.")] = False,
    partial: Annotated[
        bool, typer.Option("--partial", help="Add the sound rows even if others are bad.")
    ] = False,
    material: order_files.Material = None,
    sheet: order_files.Sheet = None,
    columns: order_files.Columns = None,
    decimal_mark: order_files.DecimalMark = None,
    date_order: order_files.DateOrder = None,
    unit: order_files.Unit = None,
    hidden_rows: order_files.HiddenRows = None,
    remember: Annotated[
        bool, typer.Option("--remember", help="Keep these options for files with the same headings.")
    ] = False,
    recall: Recall = True,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Add a file's lines: all, or none if a row is bad. Importing it again changes nothing."""
    name, content = order_files.name_and_content(book)
    answer = Client(data_dir).send(
        "POST",
        "/api/orders/import",
        content,
        name=name,
        dry_run=dry_run,
        partial=partial,
        remember=remember,
        material=material,
        sheet=sheet,
        column=_column_options(columns),
        decimal_mark=decimal_mark,
        date_order=date_order,
        unit=unit,
        hidden_rows=hidden_rows,
        recall=recall,
    )
    receipt = answer.json()
    for remark in receipt["notes"]:
        note(f"{name}: {remark}")
    for problem in receipt["problems"]:
        note(problem, "yellow")
    if as_json:
        print_json(receipt)
    else:
        order_files.print_understanding(receipt["understood"], stderr=False)
        counts = ", ".join(f"{len(receipt[key])} {key}" for key in ("added", "unchanged", "skipped"))
        say(f"{name}: {counts}." + (" That was a dry run; nothing is stored." if dry_run else ""))
        if route := answer.headers.get("Location"):
            number = route.rpartition("/")[2]
            note(f"`sawplan orders undo-import {number}` takes it back, until cutting begins.")
    if receipt["skipped"]:
        raise typer.Exit(NO)


def imports(limit: Limit = 50, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """List the files that added lines, newest first."""
    daemon = Client(data_dir)
    columns: Columns = {
        "Import": "id",
        "Time": lambda one: daemon.clock(one["at"]),
        "Who": "actor",
        "File": "file",
        "Lines": "lines",
        "State": lambda one: "undone" if one["undone_at"] else "begun" if one["begun"] else "can be undone",
    }
    show_page(daemon.pages("/api/orders/imports", limit), as_json, columns, "No file has been imported.")


def undo_import(
    number: Annotated[int, typer.Argument(min=1, metavar="IMPORT", help="As `orders imports` lists it.")],
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Delete all the lines that a file added, if cutting has begun on none."""
    undone = Client(data_dir).call("POST", f"/api/orders/imports/{number}/undo")
    if as_json:
        print_json(undone)
    else:
        lines = order_files.counted(undone["lines"], "line")
        say(f"Undid the import of {undone['file']}, which added {lines}.")


def _print_preview(daemon: Client, name: str, seen: Json) -> None:
    from sawplan.formats.orders import Doubt, Problem
    from sawplan.formats.orders.choices import Choices

    if seen["recalled"]:
        say(f"With what is remembered for these headings: {Choices(**seen['choices'])}.")
    columns: Columns = {
        "Column": "number",
        "Heading": "heading",
        "Read as": "field",
        "Values": lambda column: " | ".join(column["samples"]),
    }
    lines: Columns = {
        "Line": "name",
        "Part": "part",
        "Material": "material",
        "Size": lambda line: f"{line['length']} x {line['width']}",
        "Quantity": "quantity",
        "Grain": "grain",
        "Due": lambda line: daemon.clock(line["due"]),
    }
    for items, table in ((seen["understood"]["columns"], columns), (seen["lines"], lines)):
        if items:
            print_items(items, table)
            say()
    order_files.print_understanding(seen["understood"] | {"columns": []}, stderr=False)
    for remark in seen["notes"]:
        note(f"{name}: {remark}")
    for problem in seen["problems"]:
        note(Problem(**problem), "yellow")
    for obstacle in (obstacles := [*seen["faults"], *(Doubt(**doubt) for doubt in seen["doubts"])]):
        note(f"{name}: {obstacle}", "red")
    if not obstacles:
        say(
            f"{name}: {seen['new']} new, {seen['unchanged']} unchanged, {seen['bad']} bad. Nothing is stored."
        )


def _column_options(columns: list[str] | None) -> list[str]:
    return ["=".join(order_files.heading_and_field(column)) for column in columns or ()]

"""`sawplan orders`: previewing and importing a file, and undoing an import."""

from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.order_files import (
    Book,
    DryRun,
    Layout,
    Material,
    name_and_content,
    print_understanding,
)
from sawplan_daemon.cli.plant.context import NO, Limit, Plant
from sawplan_daemon.cli.plant.records import built
from sawplan_daemon.cli.terminal import counted, note, print_rows, say

if TYPE_CHECKING:
    from sawplan.store.database.paging import Page
    from sawplan.store.orders.imports import ImportRecord
    from sawplan_daemon.api.routes.imports import FilePreview, ImportReceipt

Recall = Annotated[bool, typer.Option(help="Use the options that are remembered for the file's headings.")]


def preview(
    book: Book, material: Material = None, *, layout: Layout, recall: Recall = True, plant: Plant
) -> None:
    """Show what is understood of a file, and store nothing. Exits 1 if it is in doubt or has bad rows."""
    name, content = name_and_content(book)
    query = layout.query(name=name, material=material, recall=recall)
    seen: FilePreview = plant.call("POST", "/api/orders/import/preview", content, **query)
    if not plant.shown_as_json(seen):
        _print_preview(plant, name, seen)
    if seen.doubts or seen.faults or seen.bad:
        raise typer.Exit(NO)


def import_file(
    book: Book,
    *,
    dry_run: DryRun = False,
    partial: Annotated[
        bool, typer.Option("--partial", help="Add the sound rows even if others are bad.")
    ] = False,
    material: Material = None,
    layout: Layout,
    remember: Annotated[
        bool, typer.Option("--remember", help="Keep these options for files with the same headings.")
    ] = False,
    recall: Recall = True,
    plant: Plant,
) -> None:
    """Add a file's lines: all, or none if a row is bad. Importing it again changes nothing."""
    name, content = name_and_content(book)
    query = layout.query(
        name=name, material=material, recall=recall, dry_run=dry_run, partial=partial, remember=remember
    )
    path = "/api/orders/import"
    answer = plant.send("POST", path, content, **query)
    receipt: ImportReceipt = plant.read(answer, path)
    for remark in receipt.notes:
        note(f"{name}: {remark}")
    for problem in receipt.problems:
        note(problem, "yellow")
    if not plant.shown_as_json(receipt):
        print_understanding(receipt.understood)
        counts = (
            f"{len(receipt.added)} added, {len(receipt.unchanged)} unchanged, {len(receipt.skipped)} skipped"
        )
        say(f"{name}: {counts}." + (" That was a dry run; nothing is stored." if dry_run else ""))
        if route := answer.headers.get("Location"):
            number = route.rpartition("/")[2]
            note(f"`sawplan orders undo-import {number}` takes it back, until cutting begins.")
    if receipt.skipped:
        raise typer.Exit(NO)


def imports(limit: Limit = 50, *, plant: Plant) -> None:
    """List the files that added lines, newest first."""
    page: Page[ImportRecord] = plant.pages("/api/orders/imports", limit)
    rows = (
        {
            "Import": one.id,
            "Time": plant.clock(one.at),
            "Who": one.actor,
            "File": one.file,
            "Lines": one.lines,
            "State": "undone" if one.undone_at else "begun" if one.begun else "can be undone",
        }
        for one in page.items
    )
    plant.show_page(page, rows, "No file has been imported.")


def undo_import(
    number: Annotated[int, typer.Argument(min=1, metavar="IMPORT", help="As `orders imports` lists it.")],
    plant: Plant,
) -> None:
    """Delete all the lines that a file added, if cutting has begun on none."""
    undone: ImportRecord = plant.call("POST", f"/api/orders/imports/{number}/undo")
    if not plant.shown_as_json(undone):
        say(f"Undid the import of {undone.file}, which added {counted(undone.lines, 'line')}.")


def _print_preview(plant: Plant, name: str, seen: "FilePreview") -> None:
    from sawplan.formats.orders import Doubt, Problem
    from sawplan.formats.orders.choices import Choices

    if seen.recalled:
        say(f"With what is remembered for these headings: {built(Choices, seen.choices)}.")
    if columns := seen.understood.columns:
        print_rows(
            {
                "Column": one.number,
                "Heading": one.heading,
                "Read as": one.field,
                "Values": " | ".join(one.samples),
            }
            for one in columns
        )
        say()
    if seen.lines:
        print_rows(
            {
                "Line": line.name,
                "Part": line.part,
                "Material": line.material,
                "Size": f"{line.length} x {line.width}",
                "Quantity": line.quantity,
                "Grain": line.grain,
                "Due": plant.clock(line.due),
            }
            for line in seen.lines
        )
        say()
    print_understanding(seen.understood, with_columns=False)
    for remark in seen.notes:
        note(f"{name}: {remark}")
    for problem in seen.problems:
        note(built(Problem, problem), "yellow")
    obstacles = [*seen.faults, *(built(Doubt, doubt) for doubt in seen.doubts)]
    for obstacle in obstacles:
        note(f"{name}: {obstacle}", "red")
    if not obstacles:
        say(f"{name}: {seen.new} new, {seen.unchanged} unchanged, {seen.bad} bad. Nothing is stored.")

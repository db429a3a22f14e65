"""`sawplan orders`: finding, adding and changing order lines."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.plant.client import given
from sawplan_daemon.cli.plant.context import NO, Limit, Plant, Saw
from sawplan_daemon.cli.plant.history import in_words
from sawplan_daemon.cli.plant.orders import what_if, whole_orders
from sawplan_daemon.cli.plant.orders.options import (
    Details,
    Due,
    Material,
    Name,
    NewDue,
    PartOptions,
    Quantity,
    Size,
)
from sawplan_daemon.cli.plant.orders.whole_orders import ChosenLines
from sawplan_daemon.cli.terminal import counted, note, print_facts, print_table, say

if TYPE_CHECKING:
    from sawplan.store.database.paging import Page
    from sawplan.store.history.story import Story
    from sawplan.store.orders.editing import Receipt
    from sawplan.store.orders.progress import LineProgress
    from sawplan.store.orders.selections import Action

app = subject("orders", "Find, add, import and change order lines.")


@app.command("list")
def list_lines(
    words: Annotated[
        list[str] | None, typer.Argument(help="To find in the name, material, customer, part, note or edges.")
    ] = None,
    status: Annotated[
        list[str] | None,
        typer.Option(help="open, held, rejected, completed, cancelled or deleted. Repeatable."),
    ] = None,
    material: Material = None,
    saw: Saw = None,
    late: Annotated[bool, typer.Option("--late", help="Only lines that the plan finishes late.")] = False,
    flagged: Annotated[bool, typer.Option("--flagged", help="Only lines that need a person.")] = False,
    sort: Literal["newest", "arrival", "due"] = "newest",
    limit: Limit = 50,
    *,
    plant: Plant,
) -> None:
    """List lines, with their progress and expected finish."""
    wanted = {"status": status, "material": material, "saw": saw, "late": late, "flagged": flagged}
    page: Page[LineProgress] = plant.pages("/api/orders", limit, q=" ".join(words or ()), sort=sort, **wanted)
    has_parts = any(line.part for line in page.items)
    rows = (
        {
            "Line": line.name,
            "Status": "LATE" if line.late_hours else "SHORT" if line.missing else line.status,
            **({"Part": line.part} if has_parts else {}),
            "Material": line.material,
            "Size": _size(line),
            "Cut": line.cut,
            "Of": line.quantity,
            "Due": plant.clock(line.due),
            "Finish": plant.clock(line.finish or line.completed_at),
        }
        for line in page.items
    )
    plant.show_page(page, rows, "No line matches. `sawplan orders import FILE` adds some.")
    for line in page.items:
        if line.reason and not plant.as_json:
            say(f"{line.name}: {line.reason}", "yellow")


@app.command()
def show(name: Name, plant: Plant) -> None:
    """Show one line."""
    line: LineProgress = plant.get("/api/line", name=name)
    if not plant.shown_as_json(line):
        _print_line(plant, line)


@app.command()
def story(name: Name, plant: Plant) -> None:
    """Tell a line's story, from its arrival to its last part, with who did what."""
    told: Story = plant.get("/api/line/story", name=name)
    if plant.shown_as_json(told):
        return
    _print_line(plant, told.line)
    say()
    rows = (
        (
            plant.clock(entry.at, seconds=True),
            entry.kind,
            entry.actor,
            entry.plan,
            entry.job,
            in_words(entry.detail),
        )
        for entry in told.entries
    )
    print_table(["Time", "What", "Who", "Plan", "Job", "Detail"], rows)


@app.command()
def add(
    name: Name,
    material: Material,
    length: Size,
    width: Size,
    quantity: Quantity,
    due: Due = None,
    *,
    details: Details,
    plant: Plant,
) -> None:
    """Add a line. Exits 1 if it is stored but cannot be cut."""
    order, slash, number = name.rpartition("/")
    if not slash:
        raise typer.BadParameter(f"write {name!r} as ORDER/LINE, like SO-1042/1.")
    parts = PartOptions(material, length, width, quantity)
    line = given({"order": order, "line": number, "due": due, **vars(parts), **vars(details)})
    receipt: Receipt = plant.call("POST", "/api/orders", [line])
    if not plant.shown_as_json(receipt):
        say(f"Added {name}." if receipt.added else f"{name} is there already, unchanged.")
        for rejection in receipt.rejected:
            note(f"{name} is rejected: {rejection.reason}", "yellow")
    if receipt.rejected:
        raise typer.Exit(NO)


@app.command()
def change(name: Name, parts: PartOptions, due: NewDue = None, *, details: Details, plant: Plant) -> None:
    """Change a line. Its material, size and grain are fixed once cutting has begun."""
    changes = given({"due": due, **vars(parts), **vars(details)})
    if not changes:
        raise typer.BadParameter("say what to change, as in --quantity 500.")
    if due == "none":
        changes["due"] = None
    _show_changed(plant, plant.call("PATCH", "/api/line", changes, name=name))


@app.command()
def hold(selection: ChosenLines, plant: Plant) -> None:
    """Stop planning lines or whole orders until they are resumed."""
    _decide(plant, "hold", selection)


@app.command()
def resume(selection: ChosenLines, plant: Plant) -> None:
    """Plan held or cancelled lines again. One line may also be closed, or rejected and judged afresh."""
    _decide(plant, "resume", selection)


@app.command()
def rush(
    name: Name,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what it would cost, and whom it would make late.")
    ] = False,
    *,
    plant: Plant,
) -> None:
    """Plan a line at the top priority, for the soonest time that it can meet."""
    if dry_run:
        what_if.preview_rush(plant, name)
    else:
        _act(plant, "rush", name)


@app.command()
def unrush(name: Name, plant: Plant) -> None:
    """Undo a rush: plan a line by its own priority and due time again."""
    _act(plant, "unrush", name)


@app.command()
def renew(name: Name, plant: Plant) -> None:
    """Say that a name which was used before is a new order, to be cut in full."""
    _act(plant, "renew", name)


@app.command()
def clear_flag(names: Annotated[list[str], typer.Argument(metavar="ORDER/LINE...")], plant: Plant) -> None:
    """Say that a name used again is the same order, or that missing parts are not wanted."""
    for name in names:
        _act(plant, "clear-flag", name)


@app.command()
def cancel(selection: ChosenLines, plant: Plant) -> None:
    """Cancel lines or whole orders. What was cut stays counted."""
    _decide(plant, "cancel", selection)


@app.command()
def delete(name: Name, plant: Plant) -> None:
    """Remove a line's row from order_lines. Its story stays."""
    _show_changed(plant, plant.call("DELETE", "/api/line", name=name))


def _decide(plant: Plant, action: "Action", selection: ChosenLines) -> None:
    match selection:
        case ChosenLines(names=[name], orders=None):
            _act(plant, action, name)
        case _:
            whole_orders.change(plant, action, selection)


def _act(plant: Plant, action: str, name: str) -> None:
    _show_changed(plant, plant.call("POST", f"/api/line/{action}", name=name))


def _show_changed(plant: Plant, line: "LineProgress") -> None:
    """What the plan says of the line is left out, since that is still the plan from before the change."""
    if not plant.shown_as_json(line):
        _print_line(plant, line, with_plan=False)


def _print_line(plant: Plant, line: "LineProgress", with_plan: bool = True) -> None:
    finish, shortage = (line.finish, line.shortage) if with_plan else (None, None)
    grain = "" if line.grain == "none" else f", grain along its {line.grain}"
    edges = enumerate((line.edge_1, line.edge_2, line.edge_3, line.edge_4), 1)
    print_facts(
        {
            "Line": line.name,
            "Status": line.status,
            "Reason": line.reason,
            "Short": shortage and f"{counted(line.missing, 'part')}: {shortage}",
            "Customer": line.customer,
            "Part": line.material and f"{_size(line)} of {line.material}{grain}",
            "Name": line.part,
            "Edges": ", ".join(f"{number}: {edge}" for number, edge in edges if edge),
            "Note": line.note,
            "Cut": line.quantity and f"{line.cut} of {line.quantity}, {line.damaged} damaged",
            "Station": line.station,
            "Priority": line.priority,
            "Due": plant.clock(line.due),
            "Rushed for": plant.clock(line.rush_due),
            "Finish": finish and plant.clock(finish) + (", LATE" if line.late_hours else ""),
            "Completed": plant.clock(line.completed_at),
        }
    )


def _size(line: "LineProgress") -> str:
    return f"{line.length} x {line.width}" if line.length else ""

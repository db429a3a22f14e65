"""`sawplan orders`: finding, adding and changing order lines."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.order_files import counted
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import (
    NO,
    Columns,
    Limit,
    Saw,
    group,
    in_words,
    print_facts,
    print_items,
    show_page,
)
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.plant.orders import what_if, whole_orders
from sawplan_daemon.cli.plant.orders.options import (
    Customer,
    Due,
    Grain,
    LongEdge,
    Material,
    Name,
    Note,
    Part,
    Priority,
    Quantity,
    ShortEdge,
    Size,
)
from sawplan_daemon.cli.plant.orders.whole_orders import Lines, Orders
from sawplan_daemon.cli.terminal import note, print_json, say

app = group("orders", "Find, add, import and change order lines.")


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
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """List lines, with their progress and expected finish."""
    daemon, text = Client(data_dir), " ".join(words or ())
    page = daemon.pages(
        "/api/orders",
        limit,
        q=text,
        status=status,
        material=material,
        saw=saw,
        late=late,
        flagged=flagged,
        sort=sort,
    )
    columns: Columns = {
        "Line": "name",
        "Status": lambda line: (
            "LATE" if line["late_hours"] else "SHORT" if line["missing"] else line["status"]
        ),
        **({"Part": "part"} if any(line["part"] for line in page["items"]) else {}),
        "Material": "material",
        "Size": _size,
        "Cut": "cut",
        "Of": "quantity",
        "Due": lambda line: daemon.clock(line["due"]),
        "Finish": lambda line: daemon.clock(line["finish"] or line["completed_at"]),
    }
    show_page(page, as_json, columns, "No line matches. `sawplan orders import FILE` adds some.")
    for line in () if as_json else page["items"]:
        if line["reason"]:
            say(f"{line['name']}: {line['reason']}", "yellow")


@app.command()
def show(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Show one line."""
    _ask_about(name, "GET", "", data_dir, as_json)


@app.command()
def story(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Tell a line's story, from its arrival to its last part, with who did what."""
    daemon = Client(data_dir)
    told = daemon.get("/api/line/story", name=name)
    if as_json:
        return print_json(told)
    _print_line(daemon, told["line"])
    say()
    columns: Columns = {
        "Time": lambda entry: daemon.clock(entry["at"], seconds=True),
        "What": "kind",
        "Who": "actor",
        "Plan": "plan",
        "Job": "job",
        "Detail": lambda entry: in_words(entry["detail"]),
    }
    return print_items(told["entries"], columns)


@app.command()
def add(
    name: Name,
    material: Material,
    length: Size,
    width: Size,
    quantity: Quantity,
    due: Due = None,
    priority: Priority = None,
    grain: Grain = None,
    customer: Customer = None,
    part: Part = None,
    remark: Note = None,
    edge_1: LongEdge = None,
    edge_2: LongEdge = None,
    edge_3: ShortEdge = None,
    edge_4: ShortEdge = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Add a line. Exits 1 if it is stored but cannot be cut."""
    order, slash, number = name.rpartition("/")
    if not slash:
        raise typer.BadParameter(f"write {name!r} as ORDER/LINE, like SO-1042/1.")
    cut = {"material": material, "length": length, "width": width, "quantity": quantity, "grain": grain}
    line = {"order": order, "line": number, "due": due, "priority": priority, "customer": customer} | cut
    line |= _description(part, remark, edge_1, edge_2, edge_3, edge_4)
    receipt = Client(data_dir).call("POST", "/api/orders", [line])
    if as_json:
        print_json(receipt)
    else:
        say(f"Added {name}." if receipt["added"] else f"{name} is there already, unchanged.")
        for rejection in receipt["rejected"]:
            note(f"{name} is rejected: {rejection['reason']}", "yellow")
    if receipt["rejected"]:
        raise typer.Exit(NO)


@app.command()
def change(
    name: Name,
    material: Material = None,
    length: Size = None,
    width: Size = None,
    quantity: Quantity = None,
    due: Annotated[str | None, typer.Option(metavar="TIME", help="A time, or `none` to clear it.")] = None,
    priority: Priority = None,
    grain: Grain = None,
    customer: Customer = None,
    part: Part = None,
    remark: Note = None,
    edge_1: LongEdge = None,
    edge_2: LongEdge = None,
    edge_3: ShortEdge = None,
    edge_4: ShortEdge = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Change a line. Its material, size and grain are fixed once cutting has begun."""
    cut = {"material": material, "length": length, "width": width, "quantity": quantity, "grain": grain}
    given = cut | {"due": due, "priority": priority, "customer": customer}
    given |= _description(part, remark, edge_1, edge_2, edge_3, edge_4)
    changes: Json = {field: value for field, value in given.items() if value is not None}
    if not changes:
        raise typer.BadParameter("say what to change, as in --quantity 500.")
    _ask_about(name, "PATCH", "", data_dir, as_json, changes | ({"due": None} if due == "none" else {}))


@app.command()
def hold(
    names: Lines = None, orders: Orders = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False
) -> None:
    """Stop planning lines or whole orders until they are resumed."""
    _decide("hold", names, orders, data_dir, as_json)


@app.command()
def resume(
    names: Lines = None, orders: Orders = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False
) -> None:
    """Plan held or cancelled lines again. One line may also be closed, or rejected and judged afresh."""
    _decide("resume", names, orders, data_dir, as_json)


@app.command()
def rush(
    name: Name,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what it would cost, and whom it would make late.")
    ] = False,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Plan a line at the top priority, for the soonest time that it can meet."""
    if dry_run:
        what_if.preview_rush(name, data_dir, as_json)
    else:
        _ask_about(name, "POST", "/rush", data_dir, as_json)


@app.command()
def unrush(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Undo a rush: plan a line by its own priority and due time again."""
    _ask_about(name, "POST", "/unrush", data_dir, as_json)


@app.command()
def renew(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Say that a name which was used before is a new order, to be cut in full."""
    _ask_about(name, "POST", "/renew", data_dir, as_json)


@app.command()
def clear_flag(
    names: Annotated[list[str], typer.Argument(metavar="ORDER/LINE...")],
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Say that a name used again is the same order, or that missing parts are not wanted."""
    for name in names:
        _ask_about(name, "POST", "/clear-flag", data_dir, as_json)


@app.command()
def cancel(
    names: Lines = None, orders: Orders = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False
) -> None:
    """Cancel lines or whole orders. What was cut stays counted."""
    _decide("cancel", names, orders, data_dir, as_json)


@app.command()
def delete(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Remove a line's row from order_lines. Its story stays."""
    _ask_about(name, "DELETE", "", data_dir, as_json)


def _decide(
    action: str, names: list[str] | None, orders: list[str] | None, data_dir: Path, as_json: bool
) -> None:
    if names and len(names) == 1 and not orders:
        _ask_about(names[0], "POST", f"/{action}", data_dir, as_json)
    else:
        whole_orders.change({"action": action}, names, orders, data_dir, as_json)


def _ask_about(
    name: str, method: str, action: str, data_dir: Path, as_json: bool, body: Json | None = None
) -> None:
    daemon = Client(data_dir)
    line = daemon.call(method, f"/api/line{action}", body, name=name)
    if as_json:
        print_json(line)
    else:
        # After a change, the finish is still that of the plan before it.
        _print_line(daemon, line if method == "GET" else line | {"finish": None, "shortage": None})


def _description(part: str | None, remark: str | None, *edges: str | None) -> Json:
    texts = {"part": part, "note": remark} | {f"edge_{n}": edge for n, edge in enumerate(edges, 1)}
    return {field: text for field, text in texts.items() if text is not None}


def _print_line(daemon: Client, line: Json) -> None:
    grain = "" if line["grain"] == "none" else f", grain along its {line['grain']}"
    print_facts(
        {
            "Line": line["name"],
            "Status": line["status"],
            "Reason": line["reason"],
            "Short": line["shortage"] and f"{counted(line['missing'], 'part')}: {line['shortage']}",
            "Customer": line["customer"],
            "Part": line["material"] and f"{_size(line)} of {line['material']}{grain}",
            "Name": line["part"],
            "Edges": ", ".join(f"{n}: {line[f'edge_{n}']}" for n in "1234" if line[f"edge_{n}"]),
            "Note": line["note"],
            "Cut": line["quantity"] and f"{line['cut']} of {line['quantity']}, {line['damaged']} damaged",
            "Station": line["station"],
            "Priority": line["priority"],
            "Due": daemon.clock(line["due"]),
            "Rushed for": daemon.clock(line["rush_due"]),
            "Finish": line["finish"]
            and daemon.clock(line["finish"]) + (", LATE" if line["late_hours"] else ""),
            "Completed": daemon.clock(line["completed_at"]),
        }
    )


def _size(line: Json) -> str:
    return f"{line['length']} x {line['width']}" if line["length"] else ""

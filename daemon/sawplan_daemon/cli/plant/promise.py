"""`sawplan orders promise`: a trial order, planned and not stored."""

from pathlib import Path
from typing import Annotated, Any

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import NO, Columns, print_items
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.plant.orders import Due, Grain, Material, Priority, Quantity, Size
from sawplan_daemon.cli.terminal import print_json, say


def promise(
    book: Annotated[Path | None, typer.Argument(metavar="[BOOK]", help="An order of several lines.")] = None,
    material: Material = None,
    length: Size = None,
    width: Size = None,
    quantity: Quantity = None,
    due: Due = None,
    priority: Priority = None,
    grain: Grain = None,
    sheet: order_files.Sheet = None,
    columns: order_files.Columns = None,
    decimal_mark: order_files.DecimalMark = None,
    date_order: order_files.DateOrder = None,
    unit: order_files.Unit = None,
    hidden_rows: order_files.HiddenRows = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Can we promise it? Plans a trial order and stores nothing. Exits 1 if the answer is no."""
    daemon = Client(data_dir)
    part = {"length": length, "width": width, "quantity": quantity}
    terms = {"due": due, "priority": priority, "grain": grain}
    if book and not any(part.values()):
        lines = _lines_of(
            book,
            daemon,
            material=material,
            sheet=sheet,
            columns=columns,
            decimal_mark=decimal_mark,
            date_order=date_order,
            unit=unit,
            hidden_rows=hidden_rows,
        )
    elif not book and None not in (material, *part.values()):
        lines = [{"order": "TRIAL", "line": "1", "material": material} | part]
    else:
        raise typer.BadParameter("give either a file, or --material, --length, --width and --quantity.")
    given = {field: value for field, value in terms.items() if value is not None}
    answer = daemon.call("POST", "/api/orders/promise", [line | given for line in lines])
    if as_json:
        print_json(answer)
    else:
        _print(daemon, answer)
    if not answer["on_time"]:
        raise typer.Exit(NO)


def _lines_of(book: Path, daemon: Client, **options: Any) -> list[Json]:
    from sawplan.cutting import millimetres
    from sawplan.settings import Settings

    file = order_files.read_book(book, Settings.from_json(daemon.get("/api/settings")), **options)
    if file.faults:
        raise SawplanError("\n".join(map(str, file.problems())))
    return [
        {
            "order": line.order,
            "line": line.number,
            "material": line.material,
            "length": millimetres(line.length),
            "width": millimetres(line.width),
            "quantity": line.quantity,
            "due": line.due and line.due.isoformat(),
            "priority": line.priority,
            "grain": line.grain,
        }
        for line in file.lines
    ]


def _print(daemon: Client, answer: Json) -> None:
    say("Yes: it is on time, and makes no other line late." if answer["on_time"] else "No, not as it stands.")
    for rejection in answer["rejected"]:
        say(f"{rejection['line']}: {rejection['reason']}", "yellow")
    times: Columns = {
        "Due": lambda line: daemon.clock(line["due"]),
        "Finish": lambda line: daemon.clock(line["finish"]),
    }
    if answer["lines"]:
        say(f"It takes {answer['extra_sheets']} more sheets, which cost {answer['extra_cost']:.2f}.\n")
        verdict: Columns = {"State": lambda line: "LATE" if line["late_hours"] else "on time"}
        print_items(answer["lines"], {"Line": "line", "Saw": "saw", **times, **verdict})
    if answer["made_late"]:
        say()
        before: Columns = {"Without it": lambda line: daemon.clock(line["finish_before"])}
        print_items(answer["made_late"], {"Line made late": "line", **times, **before})

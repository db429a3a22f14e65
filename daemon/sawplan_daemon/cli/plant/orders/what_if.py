"""`sawplan orders`, for questions that are answered by planning a change without storing it."""

from pathlib import Path
from typing import Annotated, Any

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import NO, Columns, print_items
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.plant.orders.options import Due, Grain, Material, Name, Priority, Quantity, Size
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
    """Can we promise it, and how soon? Nothing is stored. Exits 1 if the answer is no."""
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


def why_late(name: Name, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Say in a sentence why a line is late."""
    answer = Client(data_dir).get("/api/line/why-late", name=name)
    if as_json:
        print_json(answer)
    else:
        say(answer["sentence"])


def preview_rush(name: str, data_dir: Path, as_json: bool) -> None:
    daemon = Client(data_dir)
    answer = daemon.get("/api/line/rush-preview", name=name)
    if as_json:
        return print_json(answer)
    before, after = (daemon.clock(answer[key]) or "no known time" for key in ("finish_before", "finish"))
    say(f"Rushed, {name} would finish at {after} in place of {before}. Nothing is stored.")
    say(_extra(answer) + ("" if answer["made_late"] else " It makes no other line late."))
    return _print_delays(daemon, answer["made_late"])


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
    if answer["earliest"]:
        say(f"The earliest due time that makes nobody late is {daemon.clock(answer['earliest'])}.")
    for obstacle in answer["rejected"] + answer["short"]:
        say(f"{obstacle['line']}: {obstacle['reason']}", "yellow")
    if answer["lines"]:
        say(f"{_extra(answer)}\n")
        verdict: Columns = {
            "State": lambda line: "LATE" if line["late_hours"] else "on time" if line["finish"] else "SHORT"
        }
        print_items(answer["lines"], {"Line": "line", "Saw": "saw", **_times(daemon), **verdict})
    _print_delays(daemon, answer["made_late"])


def _print_delays(daemon: Client, delays: list[Json]) -> None:
    if delays:
        say()
        before: Columns = {"Without it": lambda line: daemon.clock(line["finish_before"])}
        print_items(delays, {"Line made late": "line", **_times(daemon), **before})


def _extra(answer: Json) -> str:
    return f"It takes {answer['extra_sheets']} more sheets, which cost {answer['extra_cost']:.2f}."


def _times(daemon: Client) -> Columns:
    return {
        "Due": lambda line: daemon.clock(line["due"]),
        "Finish": lambda line: daemon.clock(line["finish"]),
    }

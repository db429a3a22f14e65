"""`sawplan orders`, for questions that are answered by planning a change without storing it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.order_files import Layout, read_book
from sawplan_daemon.cli.plant.client import given
from sawplan_daemon.cli.plant.context import NO, Plant
from sawplan_daemon.cli.plant.orders.options import Due, Grain, Name, PartOptions, Priority
from sawplan_daemon.cli.plant.records import as_sent
from sawplan_daemon.cli.terminal import print_rows, say

if TYPE_CHECKING:
    from sawplan.application.what_if.lateness import WhyLate
    from sawplan.application.what_if.promises import Promise
    from sawplan.application.what_if.rush_preview import RushPreview
    from sawplan.application.what_if.scenario import Delay


def promise(
    book: Annotated[Path | None, typer.Argument(metavar="[BOOK]", help="An order of several lines.")] = None,
    *,
    parts: PartOptions,
    due: Due = None,
    priority: Priority = None,
    grain: Grain = None,
    layout: Layout,
    plant: Plant,
) -> None:
    """Can we promise it, and how soon? Nothing is stored. Exits 1 if the answer is no."""
    if book and not (parts.length or parts.width or parts.quantity):
        lines = _lines_of(plant, book, layout, parts.material)
    elif not book and None not in vars(parts).values():
        lines = [{"order": "TRIAL", "line": "1", **vars(parts)}]
    else:
        raise typer.BadParameter("give either a file, or --material, --length, --width and --quantity.")
    terms = given({"due": due, "priority": priority, "grain": grain})
    answer: Promise = plant.call("POST", "/api/orders/promise", [line | terms for line in lines])
    if not plant.shown_as_json(answer):
        _print_promise(plant, answer)
    if not answer.on_time:
        raise typer.Exit(NO)


def why_late(name: Name, plant: Plant) -> None:
    """Say in a sentence why a line is late."""
    answer: WhyLate = plant.get("/api/line/why-late", name=name)
    if not plant.shown_as_json(answer):
        say(answer.sentence)


def preview_rush(plant: Plant, name: str) -> None:
    rush: RushPreview = plant.get("/api/line/rush-preview", name=name)
    if plant.shown_as_json(rush):
        return
    before, after = (plant.clock(finish) or "no known time" for finish in (rush.finish_before, rush.finish))
    say(f"Rushed, {name} would finish at {after} in place of {before}. Nothing is stored.")
    say(_extra(rush) + ("" if rush.made_late else " It makes no other line late."))
    _print_delays(plant, rush.made_late)


def _lines_of(plant: Plant, book: Path, layout: Layout, material: str | None) -> list[dict[str, object]]:
    from sawplan.cutting import millimetres
    from sawplan.settings import Settings

    file = read_book(book, Settings.from_json(as_sent(plant.get("/api/settings"))), material, layout)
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


def _print_promise(plant: Plant, answer: "Promise") -> None:
    say("Yes: it is on time, and makes no other line late." if answer.on_time else "No, not as it stands.")
    if answer.earliest:
        say(f"The earliest due time that makes nobody late is {plant.clock(answer.earliest)}.")
    for obstacles in (answer.rejected, answer.short):
        for obstacle in obstacles:
            say(f"{obstacle.line}: {obstacle.reason}", "yellow")
    if answer.lines:
        say(f"{_extra(answer)}\n")
        print_rows(
            {
                "Line": line.line,
                "Saw": line.saw,
                "Due": plant.clock(line.due),
                "Finish": plant.clock(line.finish),
                "State": "LATE" if line.late_hours else "on time" if line.finish else "SHORT",
            }
            for line in answer.lines
        )
    _print_delays(plant, answer.made_late)


def _print_delays(plant: Plant, delays: list["Delay"]) -> None:
    if delays:
        say()
        print_rows(
            {
                "Line made late": delay.line,
                "Due": plant.clock(delay.due),
                "Finish": plant.clock(delay.finish),
                "Without it": plant.clock(delay.finish_before),
            }
            for delay in delays
        )


def _extra(answer: "Promise | RushPreview") -> str:
    return f"It takes {answer.extra_sheets} more sheets, which cost {answer.extra_cost:.2f}."

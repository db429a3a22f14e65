"""`sawplan simulate`: what each method would have cut, had a book's orders come in one by one."""

from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli import order_files
from sawplan_daemon.cli.offline import shop
from sawplan_daemon.cli.options import AsJson, Saw, Seed, check_seconds, moment
from sawplan_daemon.cli.terminal import compile_planner, console, note, print_json, print_table, say

if TYPE_CHECKING:
    from sawplan.planning import Method
    from sawplan.planning.live.simulation import Simulation

_FIGURES = {
    "Sheets": "sheets",
    "Cost": "cost",
    "New board, m²": "new_board",
    "Waste %": "waste_percent",
    "Late lines": "late_lines",
    "Late hours": "late_hours",
    "Most open stacks": "max_open_stacks",
    "Arrivals": "plans",
    "Sheets cut another way by a replan, %": "recut_percent",
    "Finish moved by a replan, minutes": "moved_minutes",
}


def simulate(
    book: order_files.Book,
    *,
    config: shop.Config = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="textbook|greedy|best", help="Repeatable. Without it, all that the saw allows."),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", callback=check_seconds, help="For each improvement by best.")
    ] = 2,
    work_limit: Annotated[
        int | None, typer.Option(min=0, help="In place of the time limit, so that a seed gives one result.")
    ] = None,
    urgency: Annotated[float | None, typer.Option(help="In place of [planning] urgency.")] = None,
    slack_hours: Annotated[float | None, typer.Option(help="In place of [planning] slack_hours.")] = None,
    start: Annotated[
        datetime | None,
        typer.Option(
            parser=moment, metavar="ISO", help="When the saw is free; without it, the first arrival."
        ),
    ] = None,
    seed: Seed = 0,
    saw: Saw = None,
    as_json: AsJson = False,
    material: order_files.Material = None,
    layout: order_files.Layout,
) -> None:
    """Replay a book with an `arrives` column on a virtual clock, and compare the methods.

    A line with no arrival time is there from the start. Exits 1 if some lines were rejected, or
    are short of boards.
    """
    from sawplan import solving
    from sawplan.formats.order_line import instant
    from sawplan.formats.plan_json import plan_to_json
    from sawplan.planning.live import simulation
    from sawplan.settings import Settings, load_settings
    from sawplan_daemon.cli.plan_table import shortage_notes

    document = load_settings(shop.settings_file(config)).to_json()
    tuned = {"urgency": urgency, "slack_hours": slack_hours}
    document["planning"] = document.get("planning", {}) | {k: v for k, v in tuned.items() if v is not None}
    settings = Settings.from_json(document, "the options")
    for warning in settings.warnings():
        note(warning, "yellow")
    orders = order_files.read_book(book, settings, material, layout)
    order_files.print_understanding(orders.understood, stderr=True)
    saw = settings.saw(saw or solving.only_saw(orders.lines, settings)).name
    rows = [row for row in orders.rows if settings.saw_for(row.line.material) == saw]
    times = [row.arrives for row in rows if row.arrives]
    if not times and not start:
        raise SawplanError(f"{orders.name} has no arrival times. Add an `arrives` column, or give --start.")
    start = (instant(start, settings.zone) if start else min(times)).astimezone(UTC)
    plant = settings.snapshot(saw, (), start)
    arrivals = [(row.arrives or start, row.line) for row in rows]
    pace = replace(settings.pace, improve_seconds=time_limit, work_limit=work_limit)

    compile_planner()
    replays: dict[str, Simulation] = {}
    with console(stderr=True).status("") as status:
        for name in _methods(method, plant.saw.unloading):

            def show(now: datetime, name: str = name) -> None:
                status.update(f"{name}: {now.astimezone(settings.zone):%a %d %b %H:%M}")

            replays[name] = simulation.simulate(plant, arrivals, name, pace, seed, show)

    figures = {name: _figures(replay) for name, replay in replays.items()}
    if as_json:
        print_json({name: figures[name] | {"cut": plan_to_json(r.cut)} for name, r in replays.items()})
    else:
        table = ([label, *(column[key] for column in figures.values())] for label, key in _FIGURES.items())
        print_table(["", *figures], table, right=figures)
        for label, replay in replays.items():
            if late := [outcome.line for outcome in replay.cut.outcomes if outcome.late_hours]:
                say(f"Late with {label}: {', '.join(late)}")
    problems = [str(problem) for problem in orders.problems(next(iter(replays.values())).cut.rejected)]
    for label, replay in replays.items():
        problems += [f"With {label}:", *shortage_notes(replay.cut)] if replay.cut.short else []
    if problems:
        note("\n".join(problems), "red")
        raise typer.Exit(1)


def _methods(asked: list[str] | None, unloading: str) -> list["Method"]:
    known: list[Method] = ["textbook", "greedy", "best"]
    if unknown := [name for name in asked or () if name not in known]:
        raise typer.BadParameter(f"{unknown[0]!r} is not one of {', '.join(known)}.", param_hint="--method")
    return [m for m in known if (m in asked if asked else m != "textbook" or unloading != "pallets")]


def _figures(replay: "Simulation") -> dict[str, Any]:
    own = ("max_open_stacks", "new_board", "plans", "recut_percent", "moved_minutes")
    change = {key: getattr(replay, key) for key in own}
    return {key: value for key, value in asdict(replay.cut.summary).items() if key != "runs"} | change

"""`sawplan floor`: what an operator does at the saw."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, Saw, group, print_facts, print_items
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.terminal import print_json, say

app = group(
    "floor", "Show the stations and what to fetch; stop or resume a saw, free a station, switch unloading."
)

_STATIONS: Columns = {
    "Station": lambda station: f"{station['number']}{' (manual)' if station['manual'] else ''}",
    "Stack": lambda station: (
        "\n".join([*map(_stack, station["stacks"]), *map(_left, station["left"])]) or "free"
    ),
}


@app.command()
def show(saw: Saw = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Show a saw and what stands at its stations."""
    _ask("GET", saw, "", None, data_dir, as_json)


@app.command()
def fetch(saw: Saw = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Show the sheets to bring to a saw, for the next hour and for the shift."""
    daemon = Client(data_dir)
    needed = daemon.get(f"{daemon.saw_path(saw)}/fetch-list")
    if as_json:
        print_json(needed)
    elif not needed["boards"]:
        say("Nothing to fetch.")
    else:
        columns: Columns = {
            "Material": "material",
            "Board": lambda board: f"{board['length']} x {board['width']}" + ", offcut" * board["offcut"],
            "Needed at": lambda board: daemon.clock(board["needed_at"]),
            "Next hour": "hour",
            f"Until {daemon.clock(needed['shift_end'])}": "shift",
        }
        print_items(needed["boards"], columns)


@app.command()
def stop(
    reason: str | None = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="When it should be back.")] = None,
    saw: Saw = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Say that a saw is down. Nothing is released to it until it is resumed."""
    _ask("POST", saw, "/stop", {"reason": reason, "until": until}, data_dir, as_json)


@app.command()
def resume(saw: Saw = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Say that a saw is back."""
    _ask("POST", saw, "/resume", None, data_dir, as_json)


@app.command()
def free(station: int, saw: Saw = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Say that a station's part pallet has been taken off."""
    _ask("POST", saw, f"/stations/{station}/free", None, data_dir, as_json)


@app.command()
def unloading(
    mode: Literal["pallets", "automatic", "manual"],
    saw: Saw = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Switch how a saw is unloaded."""
    _ask("PUT", saw, "/unloading", {"unloading": mode}, data_dir, as_json)


def _ask(
    method: str, name: str | None, action: str, body: Json | None, data_dir: Path, as_json: bool
) -> None:
    daemon = Client(data_dir)
    saw = daemon.call(method, daemon.saw_path(name) + action, body)
    if as_json:
        print_json(saw)
        return
    print_facts(
        {
            "Saw": saw["name"],
            "State": f"DOWN since {daemon.clock(saw['down_since'])}" if saw["down"] else "running",
            "Until": daemon.clock(saw["down_until"]),
            "Reason": saw["down_reason"],
            "Unloading": saw["unloading"],
            "Cutting": saw["cutting"] and f"job {saw['cutting']}",
            "Next jobs": ", ".join(map(str, saw["released"])),
        }
    )
    say()
    print_items(saw["stations"], _STATIONS)


def _stack(stack: Json) -> str:
    return f"{stack['line']}: {stack['cut']} of {stack['quantity']}, {stack['status']}"


def _left(line: str) -> str:
    return f"{line}: take its part pallet off"

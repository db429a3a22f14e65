"""`sawplan floor`: what an operator does at the saw."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.plant.context import Plant, Saw
from sawplan_daemon.cli.terminal import print_facts, print_rows, print_table, say

if TYPE_CHECKING:
    from sawplan.application.fetch_list import FetchList
    from sawplan.store.floor.overview import SawOverview, Station

app = subject(
    "floor", "Show the stations and what to fetch; stop or resume a saw, free a station, switch unloading."
)


@app.command()
def show(saw: Saw = None, *, plant: Plant) -> None:
    """Show a saw and what stands at its stations."""
    _show(plant, plant.get(plant.saw_path(saw)))


@app.command()
def fetch(saw: Saw = None, *, plant: Plant) -> None:
    """Show the sheets to bring to a saw, for the next hour and for the shift."""
    needed: FetchList = plant.get(f"{plant.saw_path(saw)}/fetch-list")
    if plant.shown_as_json(needed):
        return
    rows = (
        {
            "Material": board.material,
            "Board": f"{board.length} x {board.width}" + ", offcut" * board.offcut,
            "Needed at": plant.clock(board.needed_at),
            "Next hour": board.hour,
            f"Until {plant.clock(needed.shift_end)}": board.shift,
        }
        for board in needed.boards
    )
    print_rows(rows, "Nothing to fetch.")


@app.command()
def stop(
    reason: str | None = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="When it should be back.")] = None,
    saw: Saw = None,
    *,
    plant: Plant,
) -> None:
    """Say that a saw is down. Nothing is released to it until it is resumed."""
    _show(plant, plant.call("POST", f"{plant.saw_path(saw)}/stop", {"reason": reason, "until": until}))


@app.command()
def resume(saw: Saw = None, *, plant: Plant) -> None:
    """Say that a saw is back."""
    _show(plant, plant.call("POST", f"{plant.saw_path(saw)}/resume"))


@app.command()
def free(station: int, saw: Saw = None, *, plant: Plant) -> None:
    """Say that a station's part pallet has been taken off."""
    _show(plant, plant.call("POST", f"{plant.saw_path(saw)}/stations/{station}/free"))


@app.command()
def unloading(mode: Literal["pallets", "automatic", "manual"], saw: Saw = None, *, plant: Plant) -> None:
    """Switch how a saw is unloaded."""
    _show(plant, plant.call("PUT", f"{plant.saw_path(saw)}/unloading", {"unloading": mode}))


def _show(plant: Plant, saw: "SawOverview") -> None:
    if plant.shown_as_json(saw):
        return
    print_facts(
        {
            "Saw": saw.name,
            "State": f"DOWN since {plant.clock(saw.down_since)}" if saw.down else "running",
            "Until": plant.clock(saw.down_until),
            "Reason": saw.down_reason,
            "Unloading": saw.unloading,
            "Cutting": saw.cutting and f"job {saw.cutting}",
            "Next jobs": ", ".join(map(str, saw.released)),
        }
    )
    say()
    print_table(["Station", "Stack"], map(_station_row, saw.stations))


def _station_row(station: "Station") -> tuple[str, str]:
    stacks = [f"{stack.line}: {stack.cut} of {stack.quantity}, {stack.status}" for stack in station.stacks]
    left = [f"{line}: take its part pallet off" for line in station.left]
    return f"{station.number}{' (manual)' if station.manual else ''}", "\n".join(stacks + left) or "free"

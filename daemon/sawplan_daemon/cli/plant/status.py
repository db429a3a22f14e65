"""`sawplan status`: which parts are up, even when the daemon is not there to say."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.plant.client import Unreachable
from sawplan_daemon.cli.plant.context import NO, Plant
from sawplan_daemon.cli.terminal import Row, print_rows, say
from sawplan_daemon.supervise.data_folder import DataFolder

if TYPE_CHECKING:
    from sawplan.store.floor.overview import SawOverview
    from sawplan_daemon.observe.status import Status


def status(plant: Plant) -> None:
    """Show which parts are up, what needs a person, and each saw. Exits 1 if a part is down."""
    try:
        found: Status = plant.get("/api/status")
    except Unreachable as error:
        found = _at_first_hand(plant.folder, str(error))
    if not plant.shown_as_json(found):
        _print(found)
    if not found.ready:
        raise typer.Exit(NO)


def _at_first_hand(folder: DataFolder, complaint: str) -> "Status":
    """Ask the database and Redis directly, as far as this machine knows where they are."""
    from sawplan_daemon.observe import health, status
    from sawplan_workers import broker

    found = status.Status(False, status.VERSION, checks=[], warnings=[], lines={}, saws=[])
    with suppress(SawplanError), folder.existing_database() as database:
        found = status.examine(database, broker.connect(folder.redis_url()))
    return replace(found, ready=False, checks=[health.Check("api", False, complaint), *found.checks])


def _print(found: "Status") -> None:
    print_rows(
        {"Part": check.part, "State": "up" if check.ok else "DOWN", "Detail": check.detail}
        for check in found.checks
    )
    if found.saws:
        say()
        print_rows(map(_saw_row, found.saws))
    if found.lines:
        say()
        say("Lines: " + ", ".join(f"{count} {name}" for name, count in found.lines.items()) + ".")
    for warning in found.warnings:
        say(f"Warning: {warning}", "yellow")


def _saw_row(saw: "SawOverview") -> Row:
    state = "DOWN" if saw.down else f"cutting job {saw.cutting}" if saw.cutting else "idle"
    return {
        "Saw": saw.name,
        "State": f"{state}, replanning" if saw.replanning else state,
        "Plan": saw.plan,
        "Open lines": saw.open_lines,
        "Late": saw.late_lines,
        "Short": saw.short_lines,
        "Jobs waiting": len(saw.released),
    }

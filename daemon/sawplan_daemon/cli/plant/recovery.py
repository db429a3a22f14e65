"""`sawplan recovery`: after a restore, saying what was cut since the backup."""

from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.plant.context import Plant
from sawplan_daemon.cli.terminal import print_rows, say

if TYPE_CHECKING:
    from sawplan.store.upkeep.confirmation import Recovery

app = subject("recovery", "After a restore: confirm what was cut since the backup.")


@app.command()
def show(plant: Plant) -> None:
    """Show what there is to confirm."""
    found: Recovery = plant.get("/api/recovery")
    if plant.shown_as_json(found):
        return
    if not found.waiting:
        say("No restore is waiting to be confirmed.")
        return
    say(f"The database was restored from a backup of {plant.clock(found.backup_at)}.", "bold")
    print_rows(
        {
            "Line": line.line,
            "Part": line.part,
            "Ordered": line.quantity,
            "In the database": line.recorded,
            "To confirm": line.cut,
        }
        for line in found.lines
    )
    lost = f" These are missing: {', '.join(found.lost)}." if found.lost else ""
    steps = [
        *(f"Report job {job}, which was on the saw then." for job in found.started),
        f"Send the orders, changes, holds and cancellations since then again.{lost}",
        "Take every part pallet off the stations. If stock is counted, count it again.",
        "Run `sawplan recovery confirm`, with --cut ORDER/LINE=PARTS for each count that is wrong.",
    ]
    for number, step in enumerate(steps, 1):
        say(f"{number}. {step}")


@app.command()
def confirm(
    cut: Annotated[
        list[str] | None,
        typer.Option(metavar="ORDER/LINE=PARTS", help="A line's good parts in all. Repeat it for each line."),
    ] = None,
    *,
    plant: Plant,
) -> None:
    """Say that the counts are right and the stations are clear. Jobs are released again."""
    counts: dict[str, int] = {}
    for given in cut or ():
        name, _, parts = given.rpartition("=")
        if not (name and parts.isdecimal() and len(parts) < 10):
            raise typer.BadParameter(f"write {given!r} like SO-1042/3=250.", param_hint="--cut")
        if counts.setdefault(name, int(parts)) != int(parts):
            raise typer.BadParameter(f"{name} has two counts; give its total once.", param_hint="--cut")
    confirmed: Recovery = plant.call("POST", "/api/recovery/confirm", {"cut": counts})
    if not plant.shown_as_json(confirmed):
        say("Confirmed. Jobs are released again.")

"""`sawplan recovery`: after a restore, saying what was cut since the backup."""

from typing import Annotated

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, group, print_items
from sawplan_daemon.cli.plant.client import Client
from sawplan_daemon.cli.terminal import print_json, say

app = group("recovery", "After a restore: confirm what was cut since the backup.")

_COUNTS: Columns = {
    "Line": "line",
    "Part": "part",
    "Ordered": "quantity",
    "In the database": "recorded",
    "To confirm": "cut",
}


@app.command()
def show(data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Show what there is to confirm."""
    daemon = Client(data_dir)
    found = daemon.get("/api/recovery")
    if as_json:
        print_json(found)
        return
    if not found["waiting"]:
        say("No restore is waiting to be confirmed.")
        return
    say(f"The database was restored from a backup of {daemon.clock(found['backup_at'])}.", "bold")
    if found["lines"]:
        print_items(found["lines"], _COUNTS)
    lost = f" These are missing: {', '.join(found['lost'])}." if found["lost"] else ""
    steps = [
        *(f"Report job {job}, which was on the saw then." for job in found["started"]),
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
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Say that the counts are right and the stations are clear. Jobs are released again."""
    counts: dict[str, int] = {}
    for given in cut or ():
        name, _, parts = given.rpartition("=")
        if not (name and parts.isdecimal() and len(parts) < 10):
            raise typer.BadParameter(f"write {given!r} like SO-1042/3=250.", param_hint="--cut")
        if counts.setdefault(name, int(parts)) != int(parts):
            raise typer.BadParameter(f"{name} has two counts; give its total once.", param_hint="--cut")
    answer = Client(data_dir).call("POST", "/api/recovery/confirm", {"cut": counts})
    if as_json:
        print_json(answer)
    else:
        say("Confirmed. Jobs are released again.")

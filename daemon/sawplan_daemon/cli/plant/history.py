"""`sawplan history`: what happened, event by event and day by day."""

from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import (
    Archive,
    Columns,
    Limit,
    Saw,
    group,
    in_words,
    print_items,
    show_page,
)
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.plant.plan import download
from sawplan_daemon.cli.terminal import print_json, say

app = group("history", "List events and what people did, and report on a day or a shift.")

Day = Annotated[str | None, typer.Option(metavar="DATE")]


@app.command()
def events(
    plan: Annotated[int | None, typer.Option(help="Only the causes of this plan.")] = None,
    line: Annotated[str | None, typer.Option(metavar="ORDER/LINE")] = None,
    job: int | None = None,
    saw: Saw = None,
    kind: Annotated[str | None, typer.Option(help="Such as line_added or job_done.")] = None,
    limit: Limit = 50,
    archive: Archive = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """List changes and who made them, newest first."""
    daemon = Client(data_dir, archive)
    page = daemon.pages("/api/events", limit, plan=plan, line=line, job=job, saw=saw, kind=kind)
    columns: Columns = {
        "Time": lambda event: daemon.clock(event["at"], seconds=True),
        "What": "kind",
        "Who": "actor",
        "Saw": "saw",
        "Line": "line",
        "Job": "job",
        "Detail": lambda event: in_words(event["detail"]),
    }
    show_page(page, as_json, columns, "No event matches.")


@app.command()
def activity(
    saw: Saw = None, limit: Limit = 20, data_dir: DataDir = DATA_DIR, as_json: AsJson = False
) -> None:
    """List what people and other systems did, and what it changed. Routine sawing is left out."""
    daemon = Client(data_dir)
    columns: Columns = {
        "Time": lambda act: daemon.clock(act["event"]["at"], seconds=True),
        "Who": lambda act: act["event"]["actor"],
        "What": lambda act: ", ".join(f"{count} {kind}" for kind, count in act["kinds"].items()),
        "Line": lambda act: act["event"]["line"],
        "Plan": lambda act: act["effect"] and act["effect"]["plan"],
        "Sheets": lambda act: act["effect"] and f"{act['effect']['sheets']:+}",
        "Late lines": lambda act: act["effect"] and f"{act['effect']['late_lines']:+}",
        "Jobs recalled": lambda act: len(act["recalled"]),
    }
    show_page(
        daemon.pages(f"{daemon.saw_path(saw)}/activity", limit), as_json, columns, "Nothing was done yet."
    )


@app.command()
def shift(
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="A time in the shift; by default, now.")
    ] = None,
    saw: Saw = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Write it to .csv or .xlsx.")
    ] = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Report on one shift: what was cut, beside what was planned, and the stoppages."""
    daemon = Client(data_dir)
    path = f"{daemon.saw_path(saw)}/shift-report"
    if export:
        download(daemon, path, export, None, time=at)
    elif as_json:
        print_json(daemon.get(path, time=at))
    else:
        _print_shift(daemon, daemon.get(path, time=at))


def _print_shift(daemon: Client, report: Json) -> None:
    figures = {
        "Sheets": "sheets",
        "Good parts": "parts",
        "Damaged parts": "damaged",
        "Waste %": "waste_percent",
        "Lines completed": "lines_completed",
        "On time %": "on_time_percent",
    }
    planned = report["planned"] or {}
    rows = [
        {"name": name, "cut": report["actual"][key], "plan": planned.get(key)}
        for name, key in figures.items()
    ]
    say(f"Saw {report['saw']}, from {daemon.clock(report['start'])} to {daemon.clock(report['until'])}")
    print_items(rows, {"Figure": "name", "Actual": "cut", "Planned": "plan"})
    say(f"Stopped for {report['stopped_minutes']} min.")
    for stop in report["stoppages"]:
        say(f"  {daemon.clock(stop['start'])}  {stop['minutes']} min  {stop['reason'] or ''}")


@app.command()
def days(
    first: Day = None,
    last: Day = None,
    saw: Saw = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show waste and on-time share from what was really cut; unless told otherwise, for 14 days."""
    columns: Columns = {
        "Day": "day",
        "Jobs": "jobs",
        "Sheets": "sheets",
        "Waste %": "waste_percent",
        "Damaged": "damaged",
        "Lines completed": "lines_completed",
        "With a due": "lines_due",
        "On time %": "on_time_percent",
    }
    show_page(
        Client(data_dir).get("/api/days", first=first, last=last, saw=saw), as_json, columns, "No days."
    )

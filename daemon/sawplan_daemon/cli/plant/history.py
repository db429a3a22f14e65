"""`sawplan history`: what happened, event by event and day by day."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.options import file_option
from sawplan_daemon.cli.plant.context import Limit, Plant, PlantOrArchive, Saw
from sawplan_daemon.cli.plant.downloads import Labelling, download
from sawplan_daemon.cli.plant.records import as_sent
from sawplan_daemon.cli.terminal import print_table, say

if TYPE_CHECKING:
    from sawplan.store.database.paging import Page
    from sawplan.store.history.activity import Act
    from sawplan.store.history.listings import Event
    from sawplan.store.history.output import Day
    from sawplan.store.history.shift_report import ShiftReport

app = subject("history", "List events and what people did, and report on a day or a shift.")

Date = Annotated[str | None, typer.Option(metavar="DATE")]


@app.command()
def events(
    plan: Annotated[int | None, typer.Option(help="Only the causes of this plan.")] = None,
    line: Annotated[str | None, typer.Option(metavar="ORDER/LINE")] = None,
    job: int | None = None,
    saw: Saw = None,
    kind: Annotated[str | None, typer.Option(help="Such as line_added or job_done.")] = None,
    limit: Limit = 50,
    *,
    plant: PlantOrArchive,
) -> None:
    """List changes and who made them, newest first."""
    page: Page[Event] = plant.pages("/api/events", limit, plan=plan, line=line, job=job, saw=saw, kind=kind)
    rows = (
        {
            "Time": plant.clock(event.at, seconds=True),
            "What": event.kind,
            "Who": event.actor,
            "Saw": event.saw,
            "Line": event.line,
            "Job": event.job,
            "Detail": in_words(event.detail),
        }
        for event in page.items
    )
    plant.show_page(page, rows, "No event matches.")


@app.command()
def activity(saw: Saw = None, limit: Limit = 20, *, plant: Plant) -> None:
    """List what people and other systems did, and what it changed. Routine sawing is left out."""
    page: Page[Act] = plant.pages(f"{plant.saw_path(saw)}/activity", limit)
    rows = (
        {
            "Time": plant.clock(act.event.at, seconds=True),
            "Who": act.event.actor,
            "What": ", ".join(f"{count} {kind}" for kind, count in act.kinds.items()),
            "Line": act.event.line,
            "Plan": act.effect and act.effect.plan,
            "Sheets": act.effect and f"{act.effect.sheets:+}",
            "Late lines": act.effect and f"{act.effect.late_lines:+}",
            "Jobs recalled": len(act.recalled),
        }
        for act in page.items
    )
    plant.show_page(page, rows, "Nothing was done yet.")


@app.command()
def shift(
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="A time in the shift; by default, now.")
    ] = None,
    saw: Saw = None,
    export: Annotated[Path | None, file_option("Write it to .csv or .xlsx.")] = None,
    *,
    plant: Plant,
) -> None:
    """Report on one shift: what was cut, beside what was planned, and the stoppages."""
    path = f"{plant.saw_path(saw)}/shift-report"
    if download(plant, path, export, Labelling(), time=at):
        return
    report: ShiftReport = plant.get(path, time=at)
    if plant.shown_as_json(report):
        return
    actual, planned = report.actual, report.planned
    figures = [
        ("Sheets", actual.sheets, planned and planned.sheets),
        ("Good parts", actual.parts, planned and planned.parts),
        ("Damaged parts", actual.damaged, None),
        ("Waste %", actual.waste_percent, planned and planned.waste_percent),
        ("Lines completed", actual.lines_completed, planned and planned.lines_completed),
        ("On time %", actual.on_time_percent, planned and planned.on_time_percent),
    ]
    say(f"Saw {report.saw}, from {plant.clock(report.start)} to {plant.clock(report.until)}")
    print_table(["Figure", "Actual", "Planned"], figures)
    say(f"Stopped for {report.stopped_minutes} min.")
    for stop in report.stoppages:
        say(f"  {plant.clock(stop.start)}  {stop.minutes} min  {stop.reason or ''}")


@app.command()
def days(first: Date = None, last: Date = None, saw: Saw = None, *, plant: Plant) -> None:
    """Show waste and on-time share from what was really cut; unless told otherwise, for 14 days."""
    page: Page[Day] = plant.get("/api/days", first=first, last=last, saw=saw)
    rows = (
        {
            "Day": day.day,
            "Jobs": day.jobs,
            "Sheets": day.sheets,
            "Waste %": day.waste_percent,
            "Damaged": day.damaged,
            "Lines completed": day.lines_completed,
            "With a due": day.lines_due,
            "On time %": day.on_time_percent,
        }
        for day in page.items
    )
    plant.show_page(page, rows, "No days.")


def in_words(detail: Mapping[str, object]) -> str:
    """An event's detail. Of a change, only the fields that differ."""
    detail = as_sent(detail)
    old, new = detail.get("old"), detail.get("new")
    if isinstance(old, dict) and isinstance(new, dict):
        moved = (key for key in new if new[key] != old.get(key))
        return ", ".join(f"{key} {old.get(key) or 'none'} -> {new[key] or 'none'}" for key in moved)
    fields = next((side for side in (new, old) if isinstance(side, dict)), detail)
    return ", ".join(f"{key} {value}" for key, value in fields.items() if value not in (None, "", {}))

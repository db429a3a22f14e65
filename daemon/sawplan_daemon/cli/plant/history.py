"""`sawplan history`: what happened, event by event and day by day."""

from typing import Annotated

import typer

from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, Limit, Saw, group, in_words, show_page
from sawplan_daemon.cli.plant.client import Client

app = group("history", "List events, and each day's waste and on-time share.")

Day = Annotated[str | None, typer.Option(metavar="DATE")]


@app.command()
def events(
    plan: Annotated[int | None, typer.Option(help="Only the causes of this plan.")] = None,
    line: Annotated[str | None, typer.Option(metavar="ORDER/LINE")] = None,
    job: int | None = None,
    saw: Saw = None,
    kind: Annotated[str | None, typer.Option(help="Such as line_added or job_done.")] = None,
    limit: Limit = 50,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """List changes and who made them, newest first."""
    daemon = Client(data_dir)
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

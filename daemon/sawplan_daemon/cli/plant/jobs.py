"""`sawplan jobs`: what has been released to the saws, and reporting it by hand."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.exports import Language
from sawplan_daemon.cli.options import file_option
from sawplan_daemon.cli.plant.client import Client
from sawplan_daemon.cli.plant.context import Limit, Plant, Saw
from sawplan_daemon.cli.plant.downloads import Labelling, download
from sawplan_daemon.cli.plant.plan import part_names, run_row
from sawplan_daemon.cli.terminal import Row, note, print_rows, say

if TYPE_CHECKING:
    from sawplan.store.database.paging import Page
    from sawplan_daemon.api.routes.jobs import JobJson

app = subject("jobs", "List jobs, and start or report one.")

JobId = Annotated[int, typer.Argument(metavar="JOB")]
Sheets = Annotated[int | None, typer.Option(metavar="N", help="How many sheets were cut.")]
Damaged = Annotated[
    list[str] | None,
    typer.Option(metavar="ORDER/LINE=N", help="The job's total of damaged parts for a line. Repeatable."),
]


@app.command("list")
def list_jobs(
    saw: Saw = None,
    state: Annotated[
        list[str] | None, typer.Option(help="released, started, done, failed or recalled. Repeatable.")
    ] = None,
    line: Annotated[str | None, typer.Option(metavar="ORDER/LINE")] = None,
    limit: Limit = 20,
    *,
    plant: Plant,
) -> None:
    """List jobs, newest first."""
    page: Page[JobJson] = plant.pages("/api/jobs", limit, saw=saw, state=state, line=line)
    rows = (_row(plant, job) for job in page.items)
    plant.show_page(page, rows, "No job matches. Jobs are released once there is a plan.")


@app.command()
def show(
    job: JobId,
    export: Annotated[Path | None, file_option("Write it to .html (cut sheet) or .ptx.")] = None,
    *,
    labelling: Labelling,
    language: Language = "en",
    plant: Plant,
) -> None:
    """Show one job, or write its cut sheet or labels."""
    if not download(plant, f"/api/jobs/{job}", export, labelling, language=language):
        _show(plant, plant.get(f"/api/jobs/{job}"))


@app.command()
def start(job: JobId, plant: Plant) -> None:
    """Claim a job before cutting it. A repeated, recalled or out-of-turn job is refused."""
    _show(plant, plant.call("POST", f"/api/jobs/{job}/start"))


@app.command()
def done(
    job: JobId,
    sheets: Sheets = None,
    damaged: Damaged = None,
    then_start: Annotated[
        int | None, typer.Option(metavar="JOB", help="Then start this job, and show it instead.")
    ] = None,
    *,
    plant: Plant,
) -> None:
    """Report a job done: whole, short, or with damaged parts. The shortfall is planned again."""
    report = {"sheets": sheets, "damaged": _counts(damaged)}
    shown: JobJson = plant.call("POST", f"/api/jobs/{job}/done", report)
    if then_start is not None:
        note(f"Job {job} is done.")
        shown = plant.call("POST", f"/api/jobs/{then_start}/start")
    _show(plant, shown)


@app.command()
def fail(
    job: JobId, reason: str | None = None, sheets: Sheets = None, damaged: Damaged = None, *, plant: Plant
) -> None:
    """Report a job given up. What was not cut is planned again."""
    report = {"reason": reason, "sheets": sheets, "damaged": _counts(damaged)}
    _show(plant, plant.call("POST", f"/api/jobs/{job}/fail", report))


@app.command()
def correct(
    job: JobId,
    sheets: Annotated[
        int | None, typer.Option(metavar="N", help="How many were really cut; 0 if none. Else as reported.")
    ] = None,
    damaged: Damaged = None,
    reason: str | None = None,
    *,
    plant: Plant,
) -> None:
    """Replace a finished job's report. Damage that is not given again is taken back."""
    if sheets is None and not damaged:
        raise typer.BadParameter("say what is right, as in --sheets 0 or --damaged SO-1/1=2.")
    if sheets is None:
        reported: JobJson = plant.get(f"/api/jobs/{job}")
        sheets = reported["sheets_cut"]
    report = {"sheets": sheets, "damaged": _counts(damaged), "reason": reason}
    _show(plant, plant.call("POST", f"/api/jobs/{job}/correct", report))


@app.command()
def put_back(job: JobId, plant: Plant) -> None:
    """Put back a job that was started by mistake and not cut."""
    _show(plant, plant.call("POST", f"/api/jobs/{job}/put-back"))


@app.command()
def ptx(
    job: JobId, file: Annotated[Path, typer.Argument(metavar="FILE", dir_okay=False)], plant: Client
) -> None:
    """Write a job as PTX, for the saw's software. That does not claim it."""
    file.write_bytes(plant.send("GET", f"/api/jobs/{job}/ptx").content)


def _show(plant: Plant, job: "JobJson") -> None:
    if plant.shown_as_json(job):
        return
    print_rows([_row(plant, job)])
    if job["note"]:
        say(f"Reason: {job['note']}")
    for pallet in job["take_off"]:
        say(f"First take the part pallet of {pallet.line} off station {pallet.station}.", "yellow")


def _row(plant: Plant, job: "JobJson") -> Row:
    return {
        "Job": job["job"],
        "Saw": job["saw"],
        "State": "OVERDUE" if job["state"] == "started" and job["overdue_at"] else job["state"],
        "Since": plant.clock(job["finished_at"] or job["started_at"] or job["released_at"]),
        "Cut": job["sheets_cut"],
        **run_row(job, part_names(job["lines"])),
    }


def _counts(options: list[str] | None) -> dict[str, int]:
    counts: dict[str, int] = {}
    for option in options or ():
        name, _, count = option.rpartition("=")
        if not (name and count.isdecimal()) or name in counts:
            message = f"write {option!r} as ORDER/LINE=N, once for each line."
            raise typer.BadParameter(message, param_hint="--damaged")
        counts[name] = int(count)
    return counts

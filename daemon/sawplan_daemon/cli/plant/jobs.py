"""`sawplan jobs`: what has been released to the saws, and reporting it by hand."""

from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.cli.exports import LabelPaper, Labels, LabelsPer, Language
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, Limit, Saw, group, print_items, show_page
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.plant.plan import RUN_COLUMNS, download
from sawplan_daemon.cli.terminal import note, print_json, say

app = group("jobs", "List jobs, and start or report one.")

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
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first."""
    daemon = Client(data_dir)
    page = daemon.pages("/api/jobs", limit, saw=saw, state=state, line=line)
    show_page(page, as_json, _columns(daemon), "No job matches. Jobs are released once there is a plan.")


@app.command()
def show(
    job: JobId,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", dir_okay=False, help="Write it to .html (cut sheet) or .ptx."),
    ] = None,
    labels: Labels = None,
    label_paper: LabelPaper = "a4-14",
    labels_per: LabelsPer = None,
    language: Language = "en",
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show one job, or write its cut sheet or labels."""
    path = f"/api/jobs/{job}"
    if export or labels:
        download(Client(data_dir), path, export, labels, language=language, paper=label_paper, per=labels_per)
    else:
        _ask("GET", path, None, data_dir, as_json)


@app.command()
def start(job: JobId, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Claim a job before cutting it. A repeated, recalled or out-of-turn job is refused."""
    _ask("POST", f"/api/jobs/{job}/start", None, data_dir, as_json)


@app.command()
def done(
    job: JobId,
    sheets: Sheets = None,
    damaged: Damaged = None,
    then_start: Annotated[
        int | None, typer.Option(metavar="JOB", help="Then start this job, and show it instead.")
    ] = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Report a job done: whole, short, or with damaged parts. The shortfall is planned again."""
    path, report = f"/api/jobs/{job}/done", {"sheets": sheets, "damaged": _counts(damaged)}
    if then_start is None:
        _ask("POST", path, report, data_dir, as_json)
    else:
        Client(data_dir).call("POST", path, report)
        note(f"Job {job} is done.")
        start(then_start, data_dir, as_json)


@app.command()
def fail(
    job: JobId,
    reason: str | None = None,
    sheets: Sheets = None,
    damaged: Damaged = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Report a job given up. What was not cut is planned again."""
    report = {"reason": reason, "sheets": sheets, "damaged": _counts(damaged)}
    _ask("POST", f"/api/jobs/{job}/fail", report, data_dir, as_json)


@app.command()
def correct(
    job: JobId,
    sheets: Annotated[
        int | None, typer.Option(metavar="N", help="How many were really cut; 0 if none. Else as reported.")
    ] = None,
    damaged: Damaged = None,
    reason: str | None = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Replace a finished job's report. Damage that is not given again is taken back."""
    if sheets is None and not damaged:
        raise typer.BadParameter("say what is right, as in --sheets 0 or --damaged SO-1/1=2.")
    if sheets is None:
        sheets = Client(data_dir).get(f"/api/jobs/{job}")["sheets_cut"]
    report = {"sheets": sheets, "damaged": _counts(damaged), "reason": reason}
    _ask("POST", f"/api/jobs/{job}/correct", report, data_dir, as_json)


@app.command()
def put_back(job: JobId, data_dir: DataDir = DATA_DIR, as_json: AsJson = False) -> None:
    """Put back a job that was started by mistake and not cut."""
    _ask("POST", f"/api/jobs/{job}/put-back", None, data_dir, as_json)


@app.command()
def ptx(
    job: JobId,
    file: Annotated[Path, typer.Argument(metavar="FILE", dir_okay=False)],
    data_dir: DataDir = DATA_DIR,
) -> None:
    """Write a job as PTX, for the saw's software. That does not claim it."""
    file.write_bytes(Client(data_dir).fetch("GET", f"/api/jobs/{job}/ptx"))


def _ask(method: str, path: str, body: Json | None, data_dir: Path, as_json: bool) -> None:
    daemon = Client(data_dir)
    job = daemon.call(method, path, body)
    if as_json:
        print_json(job)
        return
    print_items([job], _columns(daemon))
    if job["note"]:
        say(f"Reason: {job['note']}")
    for pallet in job["take_off"]:
        say(f"First take the part pallet of {pallet['line']} off station {pallet['station']}.", "yellow")


def _columns(daemon: Client) -> Columns:
    return {
        "Job": "job",
        "Saw": "saw",
        "State": lambda job: "OVERDUE" if job["state"] == "started" and job["overdue_at"] else job["state"],
        "Since": lambda job: daemon.clock(job["finished_at"] or job["started_at"] or job["released_at"]),
        "Cut": "sheets_cut",
        **RUN_COLUMNS,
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

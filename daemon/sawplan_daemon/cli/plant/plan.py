"""`sawplan plan`: what a saw has still to cut; and how any plan from the daemon is shown."""

from collections import Counter
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

import typer

from sawplan_daemon.cli.exports import LabelPaper, Labels, LabelsPer, Language
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.order_files import counted
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import Columns, Saw, print_facts, print_items
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.terminal import note, print_json, say

_FORMATS = {".html": "cut-sheets", ".csv": "csv", ".xlsx": "xlsx", ".ptx": "ptx"}

Export = Annotated[
    Path | None,
    typer.Option(metavar="FILE", dir_okay=False, help="Write it to .html (cut sheets), .csv, .xlsx or .ptx."),
]


def plan(
    saw: Saw = None,
    export: Export = None,
    labels: Labels = None,
    label_paper: LabelPaper = "a4-14",
    labels_per: LabelsPer = None,
    minutes: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Write only the runs of the next N minutes.")
    ] = None,
    language: Language = "en",
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show the current plan: what is still to cut, released jobs first."""
    daemon = Client(data_dir)
    path = f"{daemon.saw_path(saw)}/plan"
    if export or labels:
        download(
            daemon,
            path,
            export,
            labels,
            language=language,
            paper=label_paper,
            per=labels_per,
            minutes=minutes,
        )
    else:
        show_plan(daemon, daemon.get(path), as_json)


def download(daemon: Client, path: str, export: Path | None, labels: Path | None, **options: object) -> None:
    if export and export.suffix.lower() not in _FORMATS:
        raise typer.BadParameter(f"end the name with one of {', '.join(_FORMATS)}.", param_hint="--export")
    if export and labels and export.resolve() == labels.resolve():
        raise typer.BadParameter("--export writes that file; name another.", param_hint="--labels")
    for file, format in ((export, export and _FORMATS[export.suffix.lower()]), (labels, "labels")):
        if file:
            file.write_bytes(daemon.fetch("GET", f"{path}/export", format=format, **options))
            note(f"Wrote {file}.")


def show_plan(daemon: Client, document: Json, as_json: bool) -> None:
    if as_json:
        print_json(document)
        return
    if document["runs"]:
        named = {line["line"]: line for line in document["lines"]}
        runs = [
            run | {"job": job, "lines": [named[name] for name in run["stations"] if name in named]}
            for run, job in zip_longest(document["runs"], document.get("jobs", ()))
        ]
        jobs: Columns = {"Job": "job"} if "jobs" in document else {}
        print_items(runs, {**jobs, "Start": lambda run: daemon.clock(run["start"]), **RUN_COLUMNS})
        say()
    if late := [line for line in document["lines"] if line["late_hours"]]:
        finish: Columns = {"Finish": lambda line: daemon.clock(line["finish"])}
        print_items(late, {"Late line": "line", **finish, "Hours x priority": "late_hours"})
        say()
    for rejection in document["rejected"]:
        say(f"{rejection['line']} is rejected: {rejection['reason']}", "yellow")
    for short in document.get("short", ()):
        say(f"{short['line']} is short of {counted(short['missing'], 'part')}: {short['reason']}", "yellow")
    summary = document["summary"]
    gap = f", {summary['gap_percent']:g} % above the proven bound" if "gap_percent" in summary else ""
    print_facts(
        {
            "Plan": f"{document['id']}, by {document['method']}, on saw {document['saw']}",
            "Lines": f"{len(document['lines'])} planned, {summary['late_lines']} late",
            "Sheets": summary["sheets"],
            "Waste": f"{summary['waste_percent']:.2f} %",
            "Cost": f"{summary['cost']:.2f}{gap}",
            "Ends": daemon.clock(document["runs"][-1]["end"]) if document["runs"] else None,
            "Note": "a new plan is being made" if document.get("replanning") else None,
        }
    )


def _parts(run: Json) -> str:
    counts = Counter[str]()
    for strip in run["heads"] + run["strips"]:
        for part in strip["parts"]:
            counts[part["line"]] += strip["count"] * part["count"]
    named = {line["line"]: f"  {line['part']}" for line in run.get("lines", ()) if "part" in line}
    return "\n".join(
        f"{count} x {name} @{run['stations'][name]}{named.get(name, '')}" for name, count in counts.items()
    )


RUN_COLUMNS: Columns = {
    "Material": "material",
    "Board": lambda run: (
        f"{run['board']['length']} x {run['board']['width']}" + " offcut" * ("offcut" in run["board"])
    ),
    "Sheets": "sheets",
    "Parts a sheet @ station": _parts,
}

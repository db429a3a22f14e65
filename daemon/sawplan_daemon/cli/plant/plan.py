"""`sawplan plan`: what a saw has still to cut; and how any plan from the daemon is shown."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.exports import Language
from sawplan_daemon.cli.plant.context import Plant, Saw
from sawplan_daemon.cli.plant.downloads import Export, Labelling, download
from sawplan_daemon.cli.terminal import Row, counted, print_facts, print_rows, say

if TYPE_CHECKING:
    from sawplan.formats.plan_json import DescribedLineJson, RunJson
    from sawplan_daemon.api.routes.plans import StoredPlanJson
    from sawplan_daemon.api.routes.saws import CurrentPlanJson


def plan(
    *,
    saw: Saw = None,
    export: Export = None,
    labelling: Labelling,
    minutes: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Write only the runs of the next N minutes.")
    ] = None,
    language: Language = "en",
    plant: Plant,
) -> None:
    """Show the current plan: what is still to cut, released jobs first."""
    path = f"{plant.saw_path(saw)}/plan"
    if not download(plant, path, export, labelling, language=language, minutes=minutes):
        current: CurrentPlanJson = plant.get(path)
        show_plan(plant, current, current["jobs"], current["replanning"])


def show_plan(
    plant: Plant, plan: "StoredPlanJson", jobs: Sequence[int] | None = None, replanning: bool = False
) -> None:
    """Only the current plan has `jobs`, which are its first runs."""
    if plant.shown_as_json(plan):
        return
    runs, summary, blocked = plan["runs"], plan["summary"], plan.get("blocked", [])
    if runs:
        names = part_names(plan["lines"])
        rows: list[Row] = [{"Start": plant.clock(run["start"]), **run_row(run, names)} for run in runs]
        print_rows(rows if jobs is None else ({"Job": job, **row} for row, job in zip_longest(rows, jobs)))
        say()
    if late := [line for line in plan["lines"] if line["late_hours"]]:
        print_rows(
            {
                "Late line": line["line"],
                "Finish": plant.clock(line["finish"]),
                "Hours x priority": line["late_hours"],
            }
            for line in late
        )
        say()
    for rejection in plan["rejected"]:
        say(f"{rejection['line']} is rejected: {rejection['reason']}", "yellow")
    for short in plan.get("short", ()):
        say(f"{short['line']} is short of {counted(short['missing'], 'part')}: {short['reason']}", "yellow")
    for waiting in blocked:
        say(f"{waiting['line']} is blocked: {waiting['reason']}", "yellow")
    gap = f", {summary['gap_percent']:g} % above the proven bound" if "gap_percent" in summary else ""
    print_facts(
        {
            "Plan": f"{plan['id']}, by {plan['method']}, on saw {plan['saw']}",
            "Lines": f"{len(plan['lines']) - len(blocked)} planned, {summary['late_lines']} late",
            "Sheets": summary["sheets"],
            "Waste": f"{summary['waste_percent']:.2f} %",
            "Cost": f"{summary['cost']:.2f}{gap}",
            "Ends": plant.clock(runs[-1]["end"]) if runs else None,
            "Note": "a new plan is being made" if replanning else None,
        }
    )


def part_names(lines: Iterable["DescribedLineJson"]) -> dict[str, str]:
    return {line["line"]: line["part"] for line in lines if "part" in line}


def run_row(run: "RunJson", names: Mapping[str, str]) -> Row:
    board, counts = run["board"], Counter[str]()
    for strip in run["heads"] + run["strips"]:
        for part in strip["parts"]:
            counts[part["line"]] += strip["count"] * part["count"]
    parts = (
        f"{count} x {line} @{run['stations'][line]}" + (f"  {names[line]}" if line in names else "")
        for line, count in counts.items()
    )
    return {
        "Material": run["material"],
        "Board": f"{board['length']} x {board['width']}" + " offcut" * ("offcut" in board),
        "Sheets": run["sheets"],
        "Parts a sheet @ station": "\n".join(parts),
    }

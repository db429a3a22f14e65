"""`sawplan plans`: the stored plans, and what an auditor asks of them."""

from typing import Annotated

import typer

from sawplan_daemon.cli.exports import LabelPaper, Labels, LabelsPer, Language
from sawplan_daemon.cli.options import AsJson
from sawplan_daemon.cli.places import DATA_DIR, DataDir
from sawplan_daemon.cli.plant.answers import (
    NO,
    Archive,
    Columns,
    Limit,
    Saw,
    group,
    print_facts,
    print_items,
    show_page,
)
from sawplan_daemon.cli.plant.client import Client, Json
from sawplan_daemon.cli.plant.plan import Export, download, show_plan
from sawplan_daemon.cli.terminal import print_json, say

app = group("plans", "List, compare, verify and replay stored plans.")

PlanId = Annotated[int, typer.Argument(metavar="PLAN")]


@app.command("list")
def list_plans(
    saw: Saw = None,
    limit: Limit = 20,
    archive: Archive = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """List plans, newest first, each with its cause."""
    daemon = Client(data_dir, archive)
    columns: Columns = {
        "Plan": "id",
        "Made": lambda plan: daemon.clock(plan["created_at"], seconds=True),
        "Saw": "saw",
        "Cause": lambda plan: plan["cause"] + (f" +{plan['events'] - 1}" if plan["events"] > 1 else ""),
        "Method": "method",
        "Lines": "lines",
        "Sheets": "sheets",
        "Waste %": "waste_percent",
        "Late": "late_lines",
    }
    show_page(daemon.pages("/api/plans", limit, saw=saw), as_json, columns, "No plan yet; add an order.")


@app.command()
def show(
    plan: PlanId,
    export: Export = None,
    labels: Labels = None,
    label_paper: LabelPaper = "a4-14",
    labels_per: LabelsPer = None,
    language: Language = "en",
    archive: Archive = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show a plan as it was stored."""
    daemon = Client(data_dir, archive)
    if export or labels:
        download(
            daemon, f"/api/plans/{plan}", export, labels, language=language, paper=label_paper, per=labels_per
        )
    else:
        show_plan(daemon, daemon.get(f"/api/plans/{plan}"), as_json)


@app.command()
def at(
    time: Annotated[str, typer.Argument(metavar="TIME", help="Like 2027-01-05T14:00, at the plant.")],
    saw: Saw = None,
    archive: Archive = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show the plan that was in force at a time."""
    daemon = Client(data_dir, archive)
    show_plan(daemon, daemon.get(f"{daemon.saw_path(saw)}/plan-at", time=time), as_json)


@app.command()
def diff(
    plan: PlanId,
    later: Annotated[int | None, typer.Argument(metavar="[LATER]")] = None,
    archive: Archive = None,
    data_dir: DataDir = DATA_DIR,
    as_json: AsJson = False,
) -> None:
    """Show what changed from one plan to another; given only one, from the plan before it."""
    daemon = Client(data_dir, archive)
    since, after = (None, plan) if later is None else (plan, later)
    difference = daemon.get(f"/api/plans/{after}/difference", since=since)
    if as_json:
        print_json(difference)
    else:
        _print_difference(daemon, difference)


@app.command()
def verify(
    plan: PlanId, archive: Archive = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False
) -> None:
    """Check a plan against its stored inputs. Exits 1 if it has faults."""
    verdict = Client(data_dir, archive).get(f"/api/plans/{plan}/verify")
    if as_json:
        print_json(verdict)
    elif verdict["sound"]:
        say(f"Plan {plan} keeps every rule for its stored inputs, and its figures follow from its runs.")
    else:
        say("\n".join([f"Plan {plan} is not sound:", *verdict["faults"]]), "red")
    if not verdict["sound"]:
        raise typer.Exit(NO)


@app.command()
def replay(
    plan: PlanId, archive: Archive = None, data_dir: DataDir = DATA_DIR, as_json: AsJson = False
) -> None:
    """Make a plan again from its stored inputs. Exits 1 if the runs differ."""
    again = Client(data_dir, archive).get(f"/api/plans/{plan}/replay")
    if as_json:
        print_json(again)
    elif again["same"]:
        say(f"Plan {plan} was made again from its stored inputs, with the same runs.")
    else:
        heading = (
            f"Plan {plan}, made by {again['version']}, comes out otherwise with {again['replayed_with']}:"
        )
        say("\n".join([heading, *again["differences"]]), "red")
    if not again["same"]:
        raise typer.Exit(NO)


def _print_difference(daemon: Client, difference: Json) -> None:
    before, after = difference["before"], difference["after"]
    print_facts(
        {
            "Plans": f"{before['id'] if before else 'none'} to {after['id']} ({after['cause']})",
            "Sheets": f"{after['sheets']} ({difference['sheets']:+})",
            "Cost": f"{after['cost']:.2f} ({difference['cost']:+.2f})",
            "Late lines": f"{after['late_lines']} ({difference['late_lines']:+})",
            "Added": ", ".join(difference["added"]),
            "Removed": ", ".join(difference["removed"]),
        }
    )
    if difference["before_archived"]:
        say(f"Plan {before['id']} is in an archive, so its lines are not compared.")
    if difference["changed"]:
        say()
        columns: Columns = {
            "Line": "line",
            "Parts before": "ordered_before",
            "Parts": "ordered",
            "Finish before": lambda line: daemon.clock(line["finish_before"]),
            "Finish": lambda line: daemon.clock(line["finish"]),
            "Minutes later": "moved_minutes",
        }
        print_items(difference["changed"], columns)

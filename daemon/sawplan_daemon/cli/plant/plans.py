"""`sawplan plans`: the stored plans, and what an auditor asks of them."""

from typing import TYPE_CHECKING, Annotated

import typer

from sawplan_daemon.cli.commands import subject
from sawplan_daemon.cli.exports import Language
from sawplan_daemon.cli.plant.context import NO, Limit, PlantOrArchive, Saw
from sawplan_daemon.cli.plant.downloads import Export, Labelling, download
from sawplan_daemon.cli.plant.plan import show_plan
from sawplan_daemon.cli.terminal import print_facts, print_rows, say

if TYPE_CHECKING:
    from sawplan.application.audit import Replay, Verdict
    from sawplan.store.database.paging import Page
    from sawplan.store.plans.comparison import Difference
    from sawplan.store.plans.stored_plans import PlanRecord

app = subject("plans", "List, compare, verify and replay stored plans.")

PlanId = Annotated[int, typer.Argument(metavar="PLAN")]


@app.command("list")
def list_plans(saw: Saw = None, limit: Limit = 20, *, plant: PlantOrArchive) -> None:
    """List plans, newest first, each with its cause."""
    page: Page[PlanRecord] = plant.pages("/api/plans", limit, saw=saw)
    rows = (
        {
            "Plan": plan.id,
            "Made": plant.clock(plan.created_at, seconds=True),
            "Saw": plan.saw,
            "Cause": plan.cause + (f" +{plan.events - 1}" if plan.events > 1 else ""),
            "Method": plan.method,
            "Lines": plan.lines,
            "Sheets": plan.sheets,
            "Waste %": plan.waste_percent,
            "Late": plan.late_lines,
        }
        for plan in page.items
    )
    plant.show_page(page, rows, "No plan yet; add an order.")


@app.command()
def show(
    plan: PlanId,
    export: Export = None,
    *,
    labelling: Labelling,
    language: Language = "en",
    plant: PlantOrArchive,
) -> None:
    """Show a plan as it was stored."""
    if not download(plant, f"/api/plans/{plan}", export, labelling, language=language):
        show_plan(plant, plant.get(f"/api/plans/{plan}"))


@app.command()
def at(
    time: Annotated[str, typer.Argument(metavar="TIME", help="Like 2027-01-05T14:00, at the plant.")],
    saw: Saw = None,
    *,
    plant: PlantOrArchive,
) -> None:
    """Show the plan that was in force at a time."""
    show_plan(plant, plant.get(f"{plant.saw_path(saw)}/plan-at", time=time))


@app.command()
def diff(
    plan: PlanId,
    later: Annotated[int | None, typer.Argument(metavar="[LATER]")] = None,
    *,
    plant: PlantOrArchive,
) -> None:
    """Show what changed from one plan to another; given only one, from the plan before it."""
    since, until = (None, plan) if later is None else (plan, later)
    difference: Difference = plant.get(f"/api/plans/{until}/difference", since=since)
    if plant.shown_as_json(difference):
        return
    before, after = difference.before, difference.after
    print_facts(
        {
            "Plans": f"{before.id if before else 'none'} to {after.id} ({after.cause})",
            "Sheets": f"{after.sheets} ({difference.sheets:+})",
            "Cost": f"{after.cost:.2f} ({difference.cost:+.2f})",
            "Late lines": f"{after.late_lines} ({difference.late_lines:+})",
            "Added": ", ".join(difference.added),
            "Removed": ", ".join(difference.removed),
        }
    )
    if before and difference.before_archived:
        say(f"Plan {before.id} is in an archive, so its lines are not compared.")
    if difference.changed:
        say()
        print_rows(
            {
                "Line": line.line,
                "Parts before": line.ordered_before,
                "Parts": line.ordered,
                "Finish before": plant.clock(line.finish_before),
                "Finish": plant.clock(line.finish),
                "Minutes later": line.moved_minutes,
            }
            for line in difference.changed
        )


@app.command()
def verify(plan: PlanId, plant: PlantOrArchive) -> None:
    """Check a plan against its stored inputs. Exits 1 if it has faults."""
    verdict: Verdict = plant.get(f"/api/plans/{plan}/verify")
    if not plant.shown_as_json(verdict):
        if verdict.sound:
            say(f"Plan {plan} keeps every rule for its stored inputs, and its figures follow from its runs.")
        else:
            say("\n".join([f"Plan {plan} is not sound:", *verdict.faults]), "red")
    if not verdict.sound:
        raise typer.Exit(NO)


@app.command()
def replay(plan: PlanId, plant: PlantOrArchive) -> None:
    """Make a plan again from its stored inputs. Exits 1 if the runs differ."""
    again: Replay = plant.get(f"/api/plans/{plan}/replay")
    if not plant.shown_as_json(again):
        if again.same:
            say(f"Plan {plan} was made again from its stored inputs, with the same runs.")
        else:
            heading = f"Plan {plan}, made by {again.version}, comes out otherwise with {again.replayed_with}:"
            say("\n".join([heading, *again.differences]), "red")
    if not again.same:
        raise typer.Exit(NO)

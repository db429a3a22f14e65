"""A plan for people: its runs, what is late or short, and its figures."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from datetime import tzinfo

from sawplan.cutting import Plan, Run, dimensions
from sawplan_daemon.cli.terminal import print_table, say

_SIDE_BY_SIDE: dict[str, Callable[[Plan], object]] = {
    "Sheets": lambda plan: plan.summary.sheets,
    "Board cost": lambda plan: f"{plan.summary.cost:.2f}",
    "Waste %": lambda plan: f"{plan.summary.waste_percent:.2f}",
    "Late lines": lambda plan: plan.summary.late_lines,
    "Late hours": lambda plan: plan.summary.late_hours,
    "Runs": lambda plan: plan.summary.runs,
    "Saw hours": lambda plan: f"{plan.cutting_seconds / 3600:.2f}",
    "Open stacks": lambda plan: plan.summary.max_open_stacks,
    "Short lines": lambda plan: len(plan.short),
    "Total cost": lambda plan: f"{plan.summary.total_cost:.2f}",
}


def print_plan(plan: Plan, zone: tzinfo, *, stations: bool = True) -> None:
    if plan.runs:
        parts = {line.name: line.part for line in plan.lines if line.part}
        print_table(
            ["Run", "Start", "Material", "Board", "Sheets", "Parts a sheet" + " @ station" * stations],
            (_run_row(number, run, parts, zone, stations) for number, run in enumerate(plan.runs, 1)),
            right={"Run", "Sheets"},
        )
        say()
    if plan.summary.late_lines:
        _print_late_lines(plan, zone)
        say()
    if plan.short:
        _print_short_lines(plan)
        say()
    if plan.blocked:
        print_table(["Blocked line", "Reason"], ((entry.line, entry.reason) for entry in plan.blocked))
        say()
    _print_figures(plan, zone)


def print_alternatives(plans: Mapping[str, Plan]) -> None:
    headings = [goal.replace("-", " ").capitalize() for goal in plans]
    rows = ([label, *map(figure, plans.values())] for label, figure in _SIDE_BY_SIDE.items())
    print_table(["", *headings], rows, right=headings)
    if costs := next(iter(plans.values())).costs:
        say()
        prices = ", ".join(f"{name} = {price:.10g}" for name, price in asdict(costs).items())
        say(f"Each total cost is at the prices in force: {prices}.")


def shortage_notes(plan: Plan) -> Iterator[str]:
    """Which lines are short, and which sheets would cure that."""
    for shortage in plan.short:
        yield f"{shortage.line} is short of {_counted(shortage.missing, 'part')}: {shortage.reason}"
    if plan.lacking:
        sheets = (f"{_counted(count, 'more sheet')} of {board}" for board, count in plan.lacking.items())
        yield f"To complete every line, get {' and '.join(sheets)}."


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _run_row(number: int, run: Run, names: Mapping[str, str], zone: tzinfo, stations: bool) -> list[object]:
    pattern = run.pattern
    parts = [
        f"{count} x {name}"
        + (f" @{run.stations[name]}" if stations and name in run.stations else "")
        + (f"  {names[name]}" if name in names else "")
        for name, count in pattern.yields.items()
    ]
    board = dimensions(pattern.board.length, pattern.board.width)
    start = f"{run.start.astimezone(zone):%m-%d %H:%M}"
    return [number, start, pattern.material, board, run.sheets, "\n".join(parts)]


def _print_late_lines(plan: Plan, zone: tzinfo) -> None:
    rows = (
        [
            line.name,
            f"{line.due.astimezone(zone):%F %R}",
            f"{outcome.finish.astimezone(zone):%F %R}",
            outcome.late_hours,
        ]
        for line, outcome in zip(plan.lines, plan.outcomes, strict=True)
        if outcome.late_hours and line.due and outcome.finish
    )
    print_table(["Late line", "Due", "Finish", "Hours x priority"], rows, right={"Hours x priority"})


def _print_short_lines(plan: Plan) -> None:
    missing = {shortage.line: shortage.missing for shortage in plan.short}
    rows = (
        [line.name, line.material, outcome.ordered, outcome.planned, missing[line.name]]
        for line, outcome in zip(plan.lines, plan.outcomes, strict=True)
        if line.name in missing
    )
    headings = ["Short line", "Material", "Ordered", "Planned", "Missing"]
    print_table(headings, rows, right=headings[2:])


def _print_figures(plan: Plan, zone: tzinfo) -> None:
    summary = plan.summary
    bound = ""
    if plan.cost_bound:
        bound = f", {plan.gap_percent:g} % above the proven bound of {plan.cost_bound:.2f}"
    short = f", {len(plan.short)} short" if plan.short else ""
    planned = f"{len(plan.lines) - len(plan.short) - len(plan.blocked)} planned{short}"
    figures = {
        "Plan": f"{plan.method}, on saw {plan.saw}",
        "Lines": f"{planned}, {summary.late_lines} late, {len(plan.rejected)} rejected",
        "Sheets": f"{summary.sheets} in {_counted(summary.runs, 'run')}",
        "Waste": f"{summary.waste_percent:.2f} %",
        "Cost": f"{summary.cost:.2f}{bound}",
    }
    if summary.total_cost not in (None, summary.cost):
        figures["Total"] = f"{summary.total_cost:.2f}, with lateness, saw time, runs and offcuts"
    figures["Stacks"] = f"at most {summary.max_open_stacks} open"
    if plan.lacking:
        lacking = (f"{_counted(count, 'sheet')} of {board}" for board, count in plan.lacking.items())
        figures["Lacking"] = ", ".join(lacking)
    if plan.runs:
        start, end = plan.runs[0].start.astimezone(zone), plan.runs[-1].end.astimezone(zone)
        figures["Sawing"] = f"{start:%F %R} to {end:%F %R} ({zone})"
    for name, figure in figures.items():
        say(f"{name:<7} {figure}")

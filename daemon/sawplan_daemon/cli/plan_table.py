"""A plan for people: its runs, what is late, and its figures."""

from collections.abc import Mapping
from datetime import tzinfo

from sawplan.cutting import Plan, Run, dimensions
from sawplan_daemon.cli.terminal import print_table, say


def print_plan(plan: Plan, zone: tzinfo) -> None:
    if plan.runs:
        parts = {line.name: line.part for line in plan.lines if line.part}
        print_table(
            ["Run", "Start", "Material", "Board", "Sheets", "Parts a sheet @ station"],
            (_run_row(number, run, parts, zone) for number, run in enumerate(plan.runs, 1)),
            right={"Run", "Sheets"},
        )
        say()
    if plan.summary.late_lines:
        _print_late_lines(plan, zone)
        say()
    _print_figures(plan, zone)


def _run_row(number: int, run: Run, names: Mapping[str, str], zone: tzinfo) -> list[object]:
    pattern = run.pattern
    parts = [
        f"{count} x {name}"
        + (f" @{run.stations[name]}" if name in run.stations else "")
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


def _print_figures(plan: Plan, zone: tzinfo) -> None:
    summary = plan.summary
    bound = ""
    if plan.cost_bound:
        bound = f", {plan.gap_percent:g} % above the proven bound of {plan.cost_bound:.2f}"
    figures = {
        "Plan": f"{plan.method}, on saw {plan.saw}",
        "Lines": f"{len(plan.lines)} planned, {summary.late_lines} late, {len(plan.rejected)} rejected",
        "Sheets": f"{summary.sheets} in {summary.runs} {'run' if summary.runs == 1 else 'runs'}",
        "Waste": f"{summary.waste_percent:.2f} %",
        "Cost": f"{summary.cost:.2f}{bound}",
        "Stacks": f"at most {summary.max_open_stacks} open",
    }
    if plan.runs:
        start, end = plan.runs[0].start.astimezone(zone), plan.runs[-1].end.astimezone(zone)
        figures["Sawing"] = f"{start:%F %R} to {end:%F %R} ({zone})"
    for name, figure in figures.items():
        say(f"{name:<7} {figure}")

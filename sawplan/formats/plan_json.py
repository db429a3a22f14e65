"""A plan as the JSON that other programs read: sizes in millimetres, times in ISO 8601."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from sawplan.cutting import (
    Board,
    Line,
    Outcome,
    Part,
    Pattern,
    Plan,
    Rejection,
    Run,
    Strip,
    millimetres,
    tenths,
)

FORMAT = 1

Json = dict[str, Any]


def plan_to_json(plan: Plan) -> Json:
    summary = asdict(plan.summary)
    if plan.cost_bound is not None:
        summary["cost_bound"] = plan.cost_bound
    if plan.gap_percent is not None:
        summary["gap_percent"] = plan.gap_percent
    return {
        "format": FORMAT,
        "saw": plan.saw,
        "method": plan.method,
        "start": _moment(plan.start),
        "summary": summary,
        "runs": [run_to_json(run) for run in plan.runs],
        "lines": [_outcome_to_json(outcome) for outcome in plan.outcomes],
        "rejected": [asdict(rejection) for rejection in plan.rejected],
    }


def plan_from_json(document: Mapping[str, Any], lines: Iterable[Line]) -> Plan:
    """The JSON only names its lines, so `lines`, such as the plan's snapshot has, supplies them."""
    by_name = {line.name: line for line in lines}
    return Plan(
        saw=document["saw"],
        method=document["method"],
        start=datetime.fromisoformat(document["start"]),
        runs=tuple(run_from_json(run) for run in document["runs"]),
        lines=tuple(by_name[outcome["line"]] for outcome in document["lines"]),
        rejected=tuple(Rejection(entry["line"], entry["reason"]) for entry in document["rejected"]),
        cost_bound=document["summary"].get("cost_bound"),
    )


def run_to_json(run: Run) -> Json:
    pattern = run.pattern
    board: Json = {"length": millimetres(pattern.board.length), "width": millimetres(pattern.board.width)}
    if pattern.board.price is not None:
        board["cost"] = pattern.board.price
    return {
        "material": pattern.material,
        "board": board,
        "sheets": run.sheets,
        "start": _moment(run.start),
        "end": _moment(run.end),
        "heads": [_strip_to_json(head) for head in pattern.heads],
        "strips": [_strip_to_json(strip) for strip in pattern.strips],
        "stations": dict(run.stations),
    }


def run_from_json(run: Mapping[str, Any]) -> Run:
    board = run["board"]
    pattern = Pattern(
        run["material"],
        Board(tenths(board["length"]), tenths(board["width"]), board.get("cost")),
        tuple(_strip_from_json(head) for head in run["heads"]),
        tuple(_strip_from_json(strip) for strip in run["strips"]),
    )
    start, end = datetime.fromisoformat(run["start"]), datetime.fromisoformat(run["end"])
    return Run(pattern, run["sheets"], start, end, dict(run.get("stations", {})))


def _strip_to_json(strip: Strip) -> Json:
    parts = [
        {"line": p.line, "length": millimetres(p.length), "width": millimetres(p.width), "count": p.count}
        for p in strip.parts
    ]
    return {"width": millimetres(strip.width), "count": strip.count, "parts": parts}


def _strip_from_json(strip: Mapping[str, Any]) -> Strip:
    parts = (Part(p["line"], tenths(p["length"]), tenths(p["width"]), p["count"]) for p in strip["parts"])
    return Strip(tenths(strip["width"]), strip["count"], tuple(parts))


def _outcome_to_json(outcome: Outcome) -> Json:
    return {
        "line": outcome.line,
        "ordered": outcome.ordered,
        "planned": outcome.planned,
        "finish": outcome.finish and _moment(outcome.finish),
        "late_hours": outcome.late_hours,
    }


def _moment(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat()

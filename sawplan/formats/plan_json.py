"""A plan as the JSON that other programs read: sizes in millimetres, times in ISO 8601.

The typed dictionaries are the one statement of its shape. mypy holds the functions below to them, and the
API derives its OpenAPI document from them. A new key is `NotRequired`, and is read with `get`, because
stored plans do not have it.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from operator import attrgetter
from typing import Annotated, Any, NotRequired, cast

from pydantic import GetPydanticSchema
from typing_extensions import TypedDict  # pydantic cannot read typing's own before Python 3.12.

from sawplan.cutting import (
    DESCRIPTION,
    BlockedLine,
    Board,
    BoardKey,
    CostBasis,
    Costs,
    Line,
    Offcut,
    Outcome,
    Part,
    Pattern,
    Plan,
    Rejection,
    Run,
    Shortage,
    Strip,
    millimetres,
    tenths,
)
from sawplan.planning.model.snapshot import Snapshot

FORMAT = 1
_DESCRIPTION = attrgetter(*DESCRIPTION)

Millimetres = int | float
IsoTime = Annotated[str, GetPydanticSchema(lambda _, schema_of: schema_of(datetime))]


class SizeJson(TypedDict):
    length: Millimetres
    width: Millimetres


class PartJson(SizeJson):
    """Equal parts in a row. `length` runs along their strip. Up to `across` lie side by side in a section."""

    line: str
    count: int
    across: NotRequired[int]


class StripJson(TypedDict):
    """Equal strips side by side. As a head, a `count` above 1 is a checkerboard."""

    width: Millimetres
    count: int
    parts: list[PartJson]


class BoardJson(SizeJson):
    cost: NotRequired[float]
    offcut: NotRequired[bool]


class OffcutJson(SizeJson):
    """Equal pieces that one sheet leaves for stock. `length` runs along the board; `value` is for one."""

    count: int
    value: float


class RunJson(TypedDict):
    material: str
    board: BoardJson
    sheets: int
    start: IsoTime
    end: IsoTime
    heads: list[StripJson]
    strips: list[StripJson]
    stations: dict[str, int]
    turned: NotRequired[bool]
    offcuts: NotRequired[list[OffcutJson]]


class SummaryJson(TypedDict):
    """`cost_bound` and `gap_percent` are there only when the bound is proven."""

    sheets: int
    cost: float
    waste_percent: float
    runs: int
    max_open_stacks: int
    late_lines: int
    late_hours: int
    total_cost: NotRequired[float]
    cost_bound: NotRequired[float]
    gap_percent: NotRequired[float]


class DescriptionJson(TypedDict, total=False):
    """A line's optional text. A key is left out where it is empty."""

    part: str
    note: str
    edge_1: str
    edge_2: str
    edge_3: str
    edge_4: str


class DescribedLineJson(DescriptionJson):
    line: str


class OutcomeJson(DescriptionJson):
    """What a plan does for one line. `late_hours` is rounded up and multiplied by the priority."""

    line: str
    ordered: int
    planned: int
    finish: IsoTime | None
    late_hours: int


class RejectionJson(TypedDict):
    line: str
    reason: str


class CostsJson(TypedDict):
    """The prices in force, in the boards' currency."""

    late_line: float
    late_hour: float
    saw_hour: float
    run: float


class ShortageJson(TypedDict):
    """A line that the boards in stock cannot complete. `missing` counts parts."""

    line: str
    missing: int
    reason: str


class BlockedJson(TypedDict):
    """A line that waits for a station. `reason` names a pallet to take off."""

    line: str
    reason: str


class LackingJson(SizeJson):
    """Sheets to get, beyond the stock, so that no line is short."""

    material: str
    sheets: int


class PlanJson(TypedDict):
    """`short` and `lacking` are there only when boards run out, and `blocked` when no station is free."""

    format: int
    saw: str
    method: str
    start: IsoTime
    summary: SummaryJson
    runs: list[RunJson]
    lines: list[OutcomeJson]
    rejected: list[RejectionJson]
    costs: NotRequired[CostsJson]
    short: NotRequired[list[ShortageJson]]
    lacking: NotRequired[list[LackingJson]]
    blocked: NotRequired[list[BlockedJson]]


def plan_to_json(plan: Plan) -> PlanJson:
    document: PlanJson = {
        "format": FORMAT,
        "saw": plan.saw,
        "method": plan.method,
        "start": _moment(plan.start),
        "summary": _summary_to_json(plan),
        "runs": [run_to_json(run) for run in plan.runs],
        "lines": list(map(_outcome_to_json, plan.outcomes, plan.lines)),
        "rejected": [{"line": entry.line, "reason": entry.reason} for entry in plan.rejected],
    }
    if costs := plan.costs:
        document["costs"] = {
            "late_line": costs.late_line,
            "late_hour": costs.late_hour,
            "saw_hour": costs.saw_hour,
            "run": costs.run,
        }
    if plan.short:
        document["short"] = [{"line": s.line, "missing": s.missing, "reason": s.reason} for s in plan.short]
        document["lacking"] = [
            {"material": key.material, **_size(key), "sheets": sheets} for key, sheets in plan.lacking.items()
        ]
    if plan.blocked:
        document["blocked"] = [{"line": entry.line, "reason": entry.reason} for entry in plan.blocked]
    return document


def plan_from_json(document: Mapping[str, Any], snapshot: Snapshot) -> Plan:
    """The JSON only names its lines and its saw, so the snapshot that it was made from supplies them."""
    costs = document.get("costs")
    by_name = {line.name: line for line in snapshot.lines}
    return Plan(
        saw=document["saw"],
        method=document["method"],
        start=datetime.fromisoformat(document["start"]),
        runs=tuple(run_from_json(run) for run in document["runs"]),
        lines=tuple(by_name[outcome["line"]] for outcome in document["lines"]),
        rejected=tuple(Rejection(entry["line"], entry["reason"]) for entry in document["rejected"]),
        cost_bound=document["summary"].get("cost_bound"),
        basis=CostBasis(Costs(**costs), snapshot.saw, snapshot.materials) if costs else None,
        short=tuple(Shortage(**entry) for entry in document.get("short", ())),
        lacking={
            BoardKey(entry["material"], tenths(entry["length"]), tenths(entry["width"])): entry["sheets"]
            for entry in document.get("lacking", ())
        },
        blocked=tuple(BlockedLine(**entry) for entry in document.get("blocked", ())),
    )


def run_to_json(run: Run) -> RunJson:
    pattern = run.pattern
    board = BoardJson(length=millimetres(pattern.board.length), width=millimetres(pattern.board.width))
    if pattern.board.price is not None:
        board["cost"] = pattern.board.price
    if pattern.board.offcut:
        board["offcut"] = True
    document: RunJson = {
        "material": pattern.material,
        "board": board,
        "sheets": run.sheets,
        "start": _moment(run.start),
        "end": _moment(run.end),
        "heads": [_strip_to_json(head) for head in pattern.heads],
        "strips": [_strip_to_json(strip) for strip in pattern.strips],
        "stations": dict(run.stations),
    }
    if pattern.turned:
        document["turned"] = True
    if pattern.offcuts:
        document["offcuts"] = [{**_size(x), "count": x.count, "value": x.value} for x in pattern.offcuts]
    return document


def run_from_json(run: Mapping[str, Any]) -> Run:
    board = run["board"]
    pattern = Pattern(
        run["material"],
        Board(tenths(board["length"]), tenths(board["width"]), board.get("cost"), board.get("offcut", False)),
        tuple(_strip_from_json(head) for head in run["heads"]),
        tuple(_strip_from_json(strip) for strip in run["strips"]),
        run.get("turned", False),
        tuple(
            Offcut(tenths(x["length"]), tenths(x["width"]), x["count"], x["value"])
            for x in run.get("offcuts", ())
        ),
    )
    start, end = datetime.fromisoformat(run["start"]), datetime.fromisoformat(run["end"])
    return Run(pattern, run["sheets"], start, end, dict(run.get("stations", {})))


def _strip_to_json(strip: Strip) -> StripJson:
    return {
        "width": millimetres(strip.width),
        "count": strip.count,
        "parts": list(map(_part_to_json, strip.parts)),
    }


def _part_to_json(part: Part) -> PartJson:
    length, width = millimetres(part.length), millimetres(part.width)
    document: PartJson = {"line": part.line, "length": length, "width": width, "count": part.count}
    if part.across > 1:
        document["across"] = part.across
    return document


def _strip_from_json(strip: Mapping[str, Any]) -> Strip:
    parts = (
        Part(p["line"], tenths(p["length"]), tenths(p["width"]), p["count"], p.get("across", 1))
        for p in strip["parts"]
    )
    return Strip(tenths(strip["width"]), strip["count"], tuple(parts))


def _summary_to_json(plan: Plan) -> SummaryJson:
    figures = plan.summary
    summary: SummaryJson = {
        "sheets": figures.sheets,
        "cost": figures.cost,
        "waste_percent": figures.waste_percent,
        "runs": figures.runs,
        "max_open_stacks": figures.max_open_stacks,
        "late_lines": figures.late_lines,
        "late_hours": figures.late_hours,
    }
    if figures.total_cost is not None:
        summary["total_cost"] = figures.total_cost
    if plan.cost_bound is not None:
        summary["cost_bound"] = plan.cost_bound
    if plan.gap_percent is not None:
        summary["gap_percent"] = plan.gap_percent
    return summary


def description_to_json(line: object) -> DescriptionJson:
    """Of a `Line`, or of any record with its fields."""
    texts = _DESCRIPTION(line)
    pairs = zip(DESCRIPTION, texts, strict=True) if any(texts) else ()
    return cast(DescriptionJson, {field: text for field, text in pairs if text})


def _outcome_to_json(outcome: Outcome, line: Line) -> OutcomeJson:
    return {
        "line": outcome.line,
        "ordered": outcome.ordered,
        "planned": outcome.planned,
        "finish": _moment(outcome.finish) if outcome.finish else None,
        "late_hours": outcome.late_hours,
        **description_to_json(line),
    }


def _size(piece: BoardKey | Offcut) -> SizeJson:
    return {"length": millimetres(piece.length), "width": millimetres(piece.width)}


def _moment(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat()

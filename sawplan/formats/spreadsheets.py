"""A plan as CSV and xlsx, in the plant's time. Users' text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, astuple
from datetime import UTC, datetime, tzinfo

import xlsxwriter

from sawplan.cutting import DESCRIPTION, Line, Plan, millimetres

Row = tuple[str | float | datetime | None, ...]

_FORMULA_STARTS = ("=", "+", "-", "@")


def plan_to_csv(plan: Plan, zone: tzinfo = UTC) -> bytes:
    """A row for each line of each run."""
    return rows_to_csv(_runs(plan), zone)


def plan_to_xlsx(plan: Plan, zone: tzinfo = UTC) -> bytes:
    """The sheets Runs, Lines, Rejected and Summary, and Short if the boards run out."""
    tables = {
        "Runs": _runs(plan),
        "Lines": _lines(plan),
        "Rejected": _rejected(plan),
        "Summary": _summary(plan, zone),
    }
    if plan.short:
        tables["Short"] = iter([("line", "missing", "reason"), *map(astuple, plan.short)])
    return tables_to_xlsx(tables, zone)


def rows_to_csv(rows: Iterable[Row], zone: tzinfo) -> bytes:
    """The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_field(value, zone) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def tables_to_xlsx(tables: Mapping[str, Iterable[Row]], zone: tzinfo) -> bytes:
    """A sheet for each table. Its first row is the headings."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(
        file, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    ) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.set_row(0, None, bold)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(number, column, _not_markup(value))
                    elif isinstance(value, datetime):
                        sheet.write_datetime(number, column, value.astimezone(zone).replace(tzinfo=None))
                        sheet.set_column(column, column, 17)
                    elif value is not None:
                        sheet.write_number(number, column, value)
            sheet.autofit()
    return file.getvalue()


def _csv_field(value: object, zone: tzinfo) -> object:
    if isinstance(value, datetime):
        return value.astimezone(zone).isoformat(timespec="seconds")
    # CSV has no types, and quotes do not stop a spreadsheet from running a formula; an apostrophe does.
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value


def _not_markup(text: str) -> str:
    """XlsxWriter takes a string wrapped in <r></r> for rich text, and writes it out unescaped."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def _runs(plan: Plan) -> Iterator[Row]:
    yield (
        *("run", "start", "end", "material", "board_length", "board_width", "sheets"),
        *("line", "length", "width", "per_sheet", "parts", "station", "customer"),
        *DESCRIPTION,
    )
    lines = {line.name: line for line in plan.lines}
    for number, run in enumerate(plan.runs, 1):
        pattern = run.pattern
        board = pattern.material, millimetres(pattern.board.length), millimetres(pattern.board.width)
        laid = {part.line: part for strip in pattern.heads + pattern.strips for part in strip.parts}
        for name, count in pattern.yields.items():
            # A released job may hold a line that the plan behind it no longer needs.
            part = lines.get(name) or laid[name]
            customer = lines[name].customer if name in lines else None
            yield (
                *(number, run.start, run.end, *board, run.sheets),
                *(name, millimetres(part.length), millimetres(part.width)),
                *(count, count * run.sheets, run.stations.get(name), customer),
                *_description(lines.get(name)),
            )


def _lines(plan: Plan) -> Iterator[Row]:
    yield (
        *("order", "line", "customer", "material", "length", "width", "grain", "priority"),
        *("ordered", "planned", "due", "finish", "late_hours"),
        *DESCRIPTION,
    )
    for line, outcome in zip(plan.lines, plan.outcomes, strict=True):
        yield (
            *(line.order, line.number, line.customer, line.material),
            *(millimetres(line.length), millimetres(line.width), line.grain, line.priority),
            *(outcome.ordered, outcome.planned, line.due, outcome.finish, outcome.late_hours),
            *_description(line),
        )


def _description(line: Line | None) -> Row:
    return tuple(getattr(line, field, "") or None for field in DESCRIPTION)


def _rejected(plan: Plan) -> Iterator[Row]:
    yield "line", "reason"
    yield from ((rejection.line, rejection.reason) for rejection in plan.rejected)


def _summary(plan: Plan, zone: tzinfo) -> Iterator[Row]:
    yield "figure", "value"
    yield from (("saw", plan.saw), ("method", plan.method), ("start", plan.start), ("timezone", str(zone)))
    yield from asdict(plan.summary).items()
    yield from (("cost_bound", plan.cost_bound), ("gap_percent", plan.gap_percent))

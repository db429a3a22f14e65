"""Many order lines at once: finding lines, adding them from JSON or a file, and trying them first."""

from dataclasses import dataclass
from typing import Annotated, get_args

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field, field_validator

from sawplan.application import promises
from sawplan.cutting import MAX_OPEN_LINES
from sawplan.formats.order_line import OrderLine
from sawplan.formats.orders import read_orders
from sawplan.formats.orders.limits import MAX_ROWS
from sawplan.settings import Column, DateOrder, DecimalMark, Settings, Unit
from sawplan.store.database.paging import Page
from sawplan.store.orders import editing, imports, progress
from sawplan.store.orders.imports import BadRow
from sawplan.store.orders.lines import Status
from sawplan_daemon.api.access import GuardedRoute, Planner, Viewer
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.errors import Fault, Refusal
from sawplan_daemon.api.fields import Body, Limit, Text
from sawplan_daemon.api.resources import Db

router = APIRouter(prefix="/api/orders", tags=["orders"], route_class=GuardedRoute)

_RAW_FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


class ImportOptions(Body):
    name: Text = "orders"
    """The file's name. It stands in as the order of rows that name none."""
    material: Text | None = None
    """Of the rows that name none."""
    sheet: Text | None = None
    column: list[Text] = Field(default_factory=list)
    """HEADING=FIELD, for a heading that is not understood."""
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None
    unit: Unit | None = None
    partial: bool = False
    """Add the sound rows even if others are bad."""
    dry_run: bool = False
    """Give the same answer, and store nothing."""

    @field_validator("column")
    @classmethod
    def _check_columns(cls, columns: list[str]) -> list[str]:
        for column in columns:
            heading, _, field = column.rpartition("=")
            if not heading or field not in get_args(Column):
                fields = ", ".join(get_args(Column))
                raise ValueError(f"write {column!r} as HEADING=FIELD, where FIELD is one of {fields}")
        return columns

    def applied_to(self, settings: Settings) -> Settings:
        """The settings, with these options in place of their `[import]` table's."""
        changes = self.model_dump(include={"decimal_mark", "date_order", "unit"}, exclude_none=True)
        changes["columns"] = settings.imports.columns | dict(c.rsplit("=", 1) for c in self.column)
        return settings.model_copy(update={"imports": settings.imports.model_copy(update=changes)})


@dataclass(frozen=True)
class ImportReceipt:
    """`notes` say what was left out or assumed."""

    added: list[str]
    unchanged: list[str]
    skipped: list[BadRow]
    notes: list[str]
    dry_run: bool


async def _raw_body(request: Request) -> bytes:
    return await request.body()


@router.get("")
def find_lines(
    _: Viewer,
    database: Db,
    status: Annotated[
        list[Status], Query(default_factory=list, description="All but `deleted` if not given.")
    ],
    q: Annotated[
        Text, Query(description="Words to find in the name, material, customer, part, note or edges.")
    ] = "",
    material: Text | None = None,
    saw: Text | None = None,
    late: bool = False,
    flagged: Annotated[bool, Query(description="Only lines that need a person.")] = False,
    sort: progress.Sort = "arrival",
    cursor: Text | None = None,
    limit: Limit = 50,
) -> Page[progress.LineProgress]:
    """Order lines, each with its progress and expected finish."""
    with database.read() as tx:
        return progress.search(tx, q, set(status), material, saw, late, sort, cursor, limit, flagged)


@router.post("")
def add_lines(
    who: Planner, database: Db, lines: Annotated[list[OrderLine], Field(max_length=MAX_ROWS)]
) -> editing.Receipt:
    """Sending a line again changes nothing. A different line under a known name refuses them all."""
    with database.write() as tx:
        return editing.add(tx, [line.to_line(tx.settings.zone) for line in lines], who.name)


@router.post("/import", openapi_extra={"requestBody": {"required": True, "content": _RAW_FILE}})
def import_file(
    who: Planner,
    database: Db,
    options: Annotated[ImportOptions, Query()],
    content: Annotated[bytes, Depends(_raw_body)],
) -> ImportReceipt:
    """Add the lines of a CSV, TSV, JSON, xlsx, xls or ods file: all of them, or none if a row is bad."""
    with database.read() as tx:
        settings = options.applied_to(tx.settings)
    with one_at_a_time():
        file = read_orders(content, options.name, settings, material=options.material, sheet=options.sheet)
    with database.read() if options.dry_run else database.write() as tx:
        found = imports.review(tx, file)
        if found.bad and not options.partial:
            count = f"{len(found.bad):,} bad {'rows' if len(found.bad) > 1 else 'row'}"
            message = " ".join([f"{file.name} has {count}, so nothing was added.", *file.notes])
            faults = [Fault(f"{bad.line} (row {bad.row})", bad.reason) for bad in found.bad]
            raise Refusal(422, "bad_rows", message, faults)
        if not options.dry_run:
            editing.add(tx, found.new, who.name)
    added = [line.name for line in found.new]
    return ImportReceipt(added, found.unchanged, found.bad, list(file.notes), options.dry_run)


@router.post("/promise")
def try_lines(
    _: Planner,
    database: Db,
    lines: Annotated[list[OrderLine], Field(min_length=1, max_length=MAX_OPEN_LINES)],
) -> promises.Promise:
    """Can we promise it? Plans these lines with the open ones, and stores nothing."""
    with one_at_a_time():
        with database.read() as tx:
            trial = promises.prepare(tx, [line.to_line(tx.settings.zone) for line in lines])
        return promises.judge(trial)

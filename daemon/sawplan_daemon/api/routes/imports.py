"""Order lines from a file."""

from dataclasses import dataclass
from typing import Annotated, cast, get_args

from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field, field_validator

from sawplan.formats.orders import OrderFile, Understanding, read_orders
from sawplan.formats.orders.order_file import place
from sawplan.settings import Column, DateOrder, DecimalMark, HiddenRows, Settings, Unit
from sawplan.store.orders import editing, imports
from sawplan.store.orders.imports import BadRow
from sawplan_daemon.api.access import GuardedRoute, Planner
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.errors import Fault, Refusal
from sawplan_daemon.api.fields import Body, Text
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
    """HEADING=FIELD or NUMBER=FIELD, for a column that is not understood. The field `ignore` drops it."""
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None
    unit: Unit | None = None
    hidden_rows: HiddenRows | None = None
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

    def read(self, content: bytes, settings: Settings) -> OrderFile:
        return read_orders(
            content,
            self.name,
            settings,
            columns=cast(dict[str, Column], dict(column.rsplit("=", 1) for column in self.column)),
            **self.model_dump(exclude={"name", "column", "partial", "dry_run"}),
        )


@dataclass(frozen=True)
class ImportReceipt:
    """`notes` say what was left out or assumed. `problems` gives each cause of the `skipped` rows once."""

    added: list[str]
    unchanged: list[str]
    skipped: list[BadRow]
    notes: list[str]
    dry_run: bool
    problems: list[str]
    understood: Understanding


async def _raw_body(request: Request) -> bytes:
    return await request.body()


@router.post("/import", openapi_extra={"requestBody": {"required": True, "content": _RAW_FILE}})
def import_file(
    who: Planner,
    database: Db,
    options: Annotated[ImportOptions, Query()],
    content: Annotated[bytes, Depends(_raw_body)],
) -> ImportReceipt:
    """Add the lines of a CSV, TSV, JSON, xlsx, xls or ods file: all of them, or none if a row is bad."""
    with database.read() as tx:
        settings = tx.settings
    with one_at_a_time():
        file = options.read(content, settings)
    with database.read() if options.dry_run else database.write() as tx:
        found = imports.review(tx, file)
        problems = list(map(str, found.problems))
        if found.bad and not options.partial:
            count = f"{len(found.bad):,} bad {'rows' if len(found.bad) > 1 else 'row'}"
            summary = " ".join([f"{file.name} has {count}, so nothing was added.", *file.notes])
            faults = [Fault(f"{bad.line} ({place(bad.row, bad.sheet)})", bad.reason) for bad in found.bad]
            raise Refusal(422, "bad_rows", "\n".join([summary, *problems]), faults)
        if not options.dry_run:
            editing.add(tx, found.new, who.name)
    added = [line.name for line in found.new]
    return ImportReceipt(
        added, found.unchanged, found.bad, list(file.notes), options.dry_run, problems, file.understood
    )

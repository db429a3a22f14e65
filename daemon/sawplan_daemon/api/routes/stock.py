"""The boards and offcuts in stock, and the lines that they leave short."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field

from sawplan.cutting import BoardKey
from sawplan.formats.orders.order_file import place
from sawplan.formats.stock.count_file import read_counts
from sawplan.formats.stock.counts import MAX_COUNTS, BoardSize, Sheets, StockCount
from sawplan.settings import DecimalMark, Unit
from sawplan.store import Transaction, reconciled
from sawplan.store.stock import editing, levels
from sawplan.store.stock.levels import RejectedCount, ShortLine, StockLevel
from sawplan_daemon.api.access import GuardedRoute, Operator, Planner, Viewer
from sawplan_daemon.api.concurrency import one_at_a_time
from sawplan_daemon.api.errors import MOST_FAULTS, Fault, Refusal
from sawplan_daemon.api.fields import Body, Text
from sawplan_daemon.api.json_bodies import bounded_list
from sawplan_daemon.api.reasons import for_reader
from sawplan_daemon.api.resources import Db
from sawplan_daemon.api.uploads import TAKES_A_FILE, ColumnChoices, FileContent, by_heading

router = APIRouter(prefix="/api/stock", tags=["stock"], route_class=GuardedRoute)

OnlyChanges = Annotated[
    bool, Query(description="Pass over a board whose last count had this figure. For programs that resend.")
]


@dataclass(frozen=True)
class StockReport:
    """`rejected` are the rows of board_stock that count for nothing."""

    items: list[StockLevel]
    short: list[ShortLine]
    rejected: list[RejectedCount]
    next: None = None


@dataclass(frozen=True)
class ChangedStock:
    """The boards as they now stand. Offcuts of which none is left are not listed."""

    items: list[StockLevel]


@dataclass(frozen=True)
class StockReceipt:
    """`counts` is what was read from the sound rows."""

    counts: list[StockCount]
    skipped: list[Fault]
    dry_run: bool


class Delivery(BoardSize):
    quantity: Annotated[Sheets, Field(ge=1)] = 1


class Scrapping(BoardSize):
    quantity: Annotated[Sheets, Field(ge=1)] | None = None
    """Left out, all that there are."""


class StockFileOptions(Body):
    name: Text = "stock"
    sheet: Text | None = None
    column: ColumnChoices = Field(default_factory=list)
    decimal_mark: DecimalMark | None = None
    unit: Unit | None = None
    only_changes: bool = False
    partial: bool = False
    """Take the sound rows even if others are bad."""
    dry_run: bool = False
    """Give the same answer, and store nothing."""


@router.get("")
def get_stock(_: Viewer, database: Db, material: Text | None = None) -> StockReport:
    """Every board of the settings, and each size of offcut that is on hand."""
    with database.read() as tx:
        return StockReport(levels.every(tx, material), levels.short_lines(tx), levels.rejected(tx))


@router.post("")
def count_stock(
    who: Operator,
    database: Db,
    counts: Annotated[list[StockCount], Field(max_length=MAX_COUNTS), bounded_list(MAX_COUNTS)],
    only_changes: OnlyChanges = False,
) -> ChangedStock:
    """These sheets are on hand now. Jobs that they do not cover are recalled. One bad count refuses all."""
    with database.write() as tx:
        return _changed(tx, editing.count(tx, counts, who.name, only_changes))


@router.post("/add")
def add_to_stock(who: Operator, database: Db, delivery: Delivery) -> ChangedStock:
    """Add delivered sheets to a board that has been counted. Any other size is added as an offcut."""
    with database.write() as tx:
        return _changed(tx, [editing.receive(tx, delivery, delivery.quantity, who.name)])


@router.post("/scrap")
def scrap_from_stock(who: Operator, database: Db, scrapping: Scrapping) -> ChangedStock:
    with database.write() as tx:
        return _changed(tx, [editing.scrap(tx, scrapping, scrapping.quantity, who.name)])


@router.post("/forget")
def forget_count(who: Planner, database: Db, board: BoardSize) -> ChangedStock:
    """Drop a board's count. The settings' `stock` serves again, and without one the board is never short."""
    with database.write() as tx:
        return _changed(tx, [editing.forget(tx, board, who.name)])


@router.post("/import", openapi_extra=TAKES_A_FILE)
def import_counts(
    who: Planner,
    database: Db,
    request: Request,
    options: Annotated[StockFileOptions, Query()],
    content: FileContent,
) -> StockReceipt:
    """Take the counts of a CSV, TSV, JSON, xlsx, xls or ods file: all of them, or none if a row is bad."""
    with database.read() as tx:
        settings = tx.settings
    with one_at_a_time():
        given = options.model_dump(include={"sheet", "unit", "decimal_mark"})
        rows = read_counts(content, options.name, settings, columns=by_heading(options.column), **given)
    readable = {row: row.count for row in rows if row.count}
    with database.read() if options.dry_run else database.write() as tx:
        refused = editing.refusals(tx, list(readable.values()))
        reasons = {row: refused[at] for at, row in enumerate(readable) if at in refused}
        bad = [
            Fault(place(row.number, row.sheet), reason)
            for row in rows
            if (reason := row.reason or reasons.get(row))
        ][:MOST_FAULTS]
        if bad and not options.partial:
            told = [f"{options.name} has bad rows, so nothing was counted."]
            raise Refusal(
                422, "bad_rows", "\n".join(told + [f"{x.where}: {x.message}" for x in bad[:20]]), bad
            )
        counts = [count for row, count in readable.items() if row not in reasons]
        if not options.dry_run:
            editing.count(tx, counts, who.name, options.only_changes)
    return for_reader(request, StockReceipt(counts, bad, options.dry_run))


def _changed(tx: Transaction, keys: Collection[BoardKey]) -> ChangedStock:
    wanted = set(keys)
    return ChangedStock([level for level in levels.every(reconciled(tx)) if level.key in wanted])

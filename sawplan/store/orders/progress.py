"""Finding order lines, each with how far it has come and when it should finish."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from operator import itemgetter
from typing import Any, Literal

from sqlalchemy import ColumnElement, Row, Select, and_, func, literal, select, tuple_

from sawplan.cutting import Grain, millimetres
from sawplan.store.database.connections import Transaction
from sawplan.store.database.paging import Page, page_of
from sawplan.store.database.tables import UtcDateTime, forecasts, lines
from sawplan.store.errors import Invalid, NotFound
from sawplan.store.orders.lines import RUSH_PRIORITY, Flag, Status, searchable
from sawplan.wording import phrase

Sort = Literal["arrival", "newest", "due"]


@dataclass(frozen=True)
class LineProgress:
    """Sizes are in millimetres, and null if the row has never been readable.

    `cut` counts good parts. `finish` and `late_hours` are the current plan's, for an open line.
    `due` is the customer's. A rush adds `rush_due`, and puts the top `priority` in place of `own_priority`.
    If the boards run out, it has no finish; `missing` counts its parts, and `shortage` says what to get.
    A line with a `flag` needs a person, and its `reason` says why.
    """

    name: str
    order: str
    line: str
    status: Status
    reason: str | None
    saw: str | None
    material: str | None
    length: int | float | None
    width: int | float | None
    quantity: int | None
    due: datetime | None
    priority: int
    grain: Grain
    customer: str
    cut: int
    damaged: int
    station: int | None
    finish: datetime | None
    late_hours: int
    arrived_at: datetime
    completed_at: datetime | None
    rush_due: datetime | None
    own_priority: int
    flag: Flag | None
    part: str
    note: str
    edge_1: str
    edge_2: str
    edge_3: str
    edge_4: str
    missing: int
    shortage: str | None


@dataclass(frozen=True)
class LineFilter:
    text: str = ""
    """Each word must be in the name, material, customer or description, accents and case aside."""
    statuses: Collection[Status] = ()
    """With none, deleted lines show only if they need a person."""
    material: str | None = None
    saw: str | None = None
    late: bool = False
    flagged: bool = False


EVERY_LINE = LineFilter()

_FORECAST = and_(forecasts.c.saw == lines.c.saw, forecasts.c.line == lines.c.name, lines.c.status == "open")
_LINES = select(lines, *forecasts.c["finish", "late_hours", "missing", "shortage"]).outerjoin(
    forecasts, _FORECAST
)

_ARRIVAL = (lines.c.arrived_at, func.coalesce(lines.c.order_id, 0), lines.c.name)
_in_order = itemgetter(*(field.name for field in fields(LineProgress)))
_UNDATED_LAST = func.coalesce(lines.c.due, literal(datetime(9999, 1, 1, tzinfo=UTC), UtcDateTime))
SORT_KEYS: dict[Sort, tuple[ColumnElement[Any], ...]] = {
    "arrival": _ARRIVAL,
    "newest": _ARRIVAL,
    "due": (_UNDATED_LAST, *_ARRIVAL),
}


def get(tx: Transaction, name: str) -> LineProgress:
    if row := tx.execute(_LINES.where(lines.c.name == name)).first():
        return _from_row(row)
    raise NotFound(phrase("There is no line %(line)s.", line=repr(name)))


def where(tx: Transaction, condition: ColumnElement[bool]) -> list[LineProgress]:
    return [_from_row(row) for row in tx.execute(_LINES.where(condition))]


def matching(tx: Transaction, wanted: LineFilter) -> Select[*tuple[Any, ...]]:
    needs_person = lines.c.flag.is_not(None)
    query = _LINES.where(
        lines.c.status.in_(wanted.statuses)
        if wanted.statuses
        else (lines.c.status != "deleted") | needs_person
    )
    if wanted.flagged:
        query = query.where(needs_person)
    for word in searchable(wanted.text).split():
        query = query.where(lines.c.search_text.contains(word, autoescape=True))
    if (material := wanted.material) is not None:
        query = query.where(lines.c.material == (tx.settings.material_code(material) or material))
    if wanted.saw is not None:
        query = query.where(lines.c.saw == wanted.saw)
    return query.where(forecasts.c.late_hours > 0) if wanted.late else query


def search(
    tx: Transaction,
    wanted: LineFilter = EVERY_LINE,
    sort: Sort = "arrival",
    cursor: str | None = None,
    limit: int = 50,
) -> Page[LineProgress]:
    query = matching(tx, wanted)
    if cursor is not None:
        query = query.where(_beyond(tx, cursor, sort))
    order = (key.desc() if sort == "newest" else key for key in SORT_KEYS[sort])
    found = [_from_row(row) for row in tx.execute(query.order_by(*order).limit(limit + 1))]
    return page_of(found, limit, lambda line: line.name)


def counts(tx: Transaction) -> dict[Status, int]:
    return dict(tx.execute(select(lines.c.status, func.count()).group_by(lines.c.status)).all())


def _beyond(tx: Transaction, name: str, sort: Sort) -> ColumnElement[bool]:
    last = tx.execute(select(*SORT_KEYS[sort]).where(lines.c.name == name)).first()
    if last is None:
        raise Invalid(f"{name!r} is not a cursor; pass the `next` of the page before.")
    key = tuple_(*SORT_KEYS[sort])
    return key < tuple(last) if sort == "newest" else key > tuple(last)


def _from_row(row: Row[Any]) -> LineProgress:
    values = row._asdict()
    values["own_priority"] = values["priority"]
    if values["rush_due"]:
        values["priority"] = RUSH_PRIORITY
    values["order"], _, values["line"] = values["name"].rpartition("/")
    for size in ("length", "width"):
        values[size] = values[size] and millimetres(values[size])
    values |= {"late_hours": values["late_hours"] or 0, "missing": values["missing"] or 0}
    return LineProgress(*_in_order(values))

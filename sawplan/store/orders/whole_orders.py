"""Orders as customers ask about them: all the lines of one order number, taken together."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Text, func, literal_column

from sawplan.store.database.connections import Transaction
from sawplan.store.database.paging import Page, page_of
from sawplan.store.errors import Invalid, NotFound
from sawplan.store.orders import progress
from sawplan.store.orders.lines import Status, batches
from sawplan.store.orders.progress import LineFilter, LineProgress, Sort
from sawplan.wording import phrase

_PREFIX: ColumnElement[str] = literal_column("rtrim(lines.name, replace(lines.name, '/', ''))", Text)
"""A line's name up to its last slash, and with it. Both databases trim a set of characters."""
_FIRST_TO_SHOW: tuple[Status, ...] = ("open", "held", "rejected", "completed", "cancelled", "deleted")
UNFINISHED: tuple[Status, ...] = _FIRST_TO_SHOW[:3]


@dataclass(frozen=True)
class OrderProgress:
    """The figures leave out cancelled lines, unless all are, and `cut` leaves out overrun.

    `due` is the soonest of its unfinished lines, or the last of all once none is left.
    `finish` is its last line's. There is none while some are `unplanned`: held, rejected, short or just new.
    """

    order: str
    customer: str
    status: Status
    line_count: int
    completed: int
    late: int
    unplanned: int
    quantity: int
    cut: int
    due: datetime | None
    finish: datetime | None


@dataclass(frozen=True)
class WholeOrder(OrderProgress):
    lines: list[LineProgress]


def get(tx: Transaction, order: str) -> WholeOrder:
    found = lines_of(tx, [order])[order]
    return WholeOrder(**vars(_summed(order, found)), lines=found)


def search(
    tx: Transaction, wanted: LineFilter, sort: Sort = "arrival", cursor: str | None = None, limit: int = 50
) -> Page[OrderProgress]:
    """The orders that have a matching line, sorted by the first such line."""
    key = func.min(progress.SORT_KEYS[sort][0])
    query = progress.matching(tx, wanted).with_only_columns(_PREFIX, maintain_column_froms=False)
    query = query.group_by(_PREFIX).order_by(key.desc() if sort == "newest" else key, _PREFIX)
    orders = [prefix[:-1] for prefix in tx.execute(query).scalars()]
    if cursor is not None:
        if cursor not in orders:
            raise Invalid(f"{cursor!r} is not in this list any more; start again from the first page.")
        orders = orders[orders.index(cursor) + 1 :]
    found = lines_of(tx, orders[: limit + 1])
    return page_of(
        [_summed(order, found[order]) for order in orders[: limit + 1]], limit, lambda it: it.order
    )


def lines_of(tx: Transaction, orders: Collection[str]) -> dict[str, list[LineProgress]]:
    """Each order's lines, by their numbers. Deleted lines count only in an order that has no other."""
    found: dict[str, list[LineProgress]] = defaultdict(list)
    for batch in batches([f"{order}/" for order in orders]):
        for line in progress.where(tx, _PREFIX.in_(batch)):
            found[line.order].append(line)
    if unknown := [order for order in orders if order not in found]:
        raise NotFound(phrase("There is no order %(value)s.", value=repr(unknown[0])))
    return {
        order: sorted([line for line in own if line.status != "deleted"] or own, key=_by_number)
        for order, own in found.items()
    }


def _by_number(line: LineProgress) -> str:
    """So that 10 follows 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), line.line)


def _summed(order: str, own: Sequence[LineProgress]) -> OrderProgress:
    wanted = [line for line in own if line.status != "cancelled"] or own
    unfinished = [line for line in wanted if line.status in UNFINISHED]
    unplanned = sum(line.finish is None for line in unfinished)
    ends = [end for line in wanted if (end := line.completed_at or line.finish)]
    dues = [line.due for line in unfinished or wanted if line.due]
    return OrderProgress(
        order,
        customer=next((line.customer for line in wanted if line.customer), ""),
        status=min((line.status for line in wanted), key=_FIRST_TO_SHOW.index),
        line_count=len(wanted),
        completed=sum(line.status == "completed" for line in wanted),
        late=sum(line.late_hours > 0 for line in unfinished),
        unplanned=unplanned,
        quantity=sum(line.quantity or 0 for line in wanted),
        cut=sum(min(line.cut, line.quantity or 0) for line in wanted),
        due=(min if unfinished else max)(dues, default=None),
        finish=None if unplanned else max(ends, default=None),
    )

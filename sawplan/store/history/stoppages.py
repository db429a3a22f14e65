"""When work stood still: a saw that was down, or a line that was on hold."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Row, select

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import events


@dataclass(frozen=True)
class Stop:
    """`actor` said that the saw was down."""

    start: datetime
    end: datetime
    minutes: int
    reason: str | None
    actor: str


def of_saw(tx: Transaction, saw: str, start: datetime, until: datetime) -> Iterator[Stop]:
    """Each is cut to the time asked for. A new reason ends one stoppage and begins the next."""
    for event, end in _spells(tx, events.c.saw == saw, "saw_stopped", "saw_resumed", until):
        if end > start:
            began = max(event.handled_at, start)
            minutes = round((end - began).total_seconds() / 60)
            yield Stop(began, end, minutes, event.detail.get("reason"), event.actor)


def holds(tx: Transaction, line: str, until: datetime) -> Iterator[tuple[datetime, datetime]]:
    for event, end in _spells(tx, events.c.line == line, "line_held", "line_resumed", until):
        yield event.handled_at, end


def _spells(
    tx: Transaction, about: ColumnElement[bool], begins: str, ends: str, until: datetime
) -> Iterator[tuple[Row[Any], datetime]]:
    query = select(events).where(about, events.c.kind.in_((begins, ends)), events.c.handled_at < until)
    changes = tx.execute(query.order_by(events.c.id)).all()
    for change, end in zip(changes, [*(later.handled_at for later in changes[1:]), until], strict=False):
        if change.kind == begins:
            yield change, end

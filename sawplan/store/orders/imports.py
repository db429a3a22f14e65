"""Taking in an order file, whose every row is judged before any is stored, and taking it out again."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from sqlalchemy import ColumnElement, delete, exists, func, insert, select, update

from sawplan.cutting import MAX_OPEN_LINES, Line, Rejection
from sawplan.formats.orders import OrderFile, Problem
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.paging import Page, page_of
from sawplan.store.database.tables import events, imports, order_lines
from sawplan.store.errors import Conflict, NotFound
from sawplan.store.orders import admission, editing, intake, judging, lines, order_rows
from sawplan.wording import figure, joined, phrase

_NAME_TAKEN = phrase("a different line has that name; change that line, or give this one another name.")
_line = tables.lines.c


@dataclass(frozen=True)
class BadRow:
    row: int
    line: str
    reason: str
    sheet: str = ""
    """Given only where several sheets were read."""


@dataclass(frozen=True)
class Review:
    new: list[Line]
    unchanged: list[str]
    bad: list[BadRow]
    """Unreadable, impossible to cut, or at odds with a stored line. In the file's order."""
    problems: tuple[Problem, ...]
    """Each of their causes once."""


@dataclass(frozen=True)
class ImportRecord:
    """A file that added `lines`. It cannot be undone if cutting has `begun` on the line of that name."""

    id: int
    at: datetime
    actor: str
    file: str
    lines: int
    begun: str | None
    undone_at: datetime | None
    undone_by: str | None


def review(tx: Transaction, file: OrderFile) -> Review:
    """What `orders.add` would make of the file. It only reads."""
    stored = editing.written(tx, [line.name for line in file.lines])
    obstacle = admission.obstacles(tx.settings)
    new, unchanged, refused = [], [], []
    for row in file.rows:
        line = row.line
        if editing.repeats(stored.get(line.name), line):
            unchanged.append(line.name)
        elif cause := _NAME_TAKEN if line.name in stored else obstacle(line):
            refused.append(BadRow(row.number, line.name, cause, row.sheet))
        else:
            new.append(line)
    _require_room(tx, file.name, new)
    unreadable = [
        BadRow(row, name, joined(" ", (fault.reason for fault in faults)), sheet)
        for (row, name, sheet), faults in groupby(file.faults, lambda f: (f.row, f.line, f.sheet))
    ]
    sheets = {sheet: at for at, sheet in enumerate(file.understood.sheets_read)}
    bad = sorted(unreadable + refused, key=lambda row: (sheets.get(row.sheet, 0), row.row))
    return Review(new, unchanged, bad, file.problems(Rejection(row.line, row.reason) for row in refused))


def add(tx: Transaction, file: str, new: Sequence[Line], actor: str) -> int | None:
    """Store the lines as one import, and return its number. With no line there is no import."""
    added = editing.add(tx, new, actor).added
    if not added:
        return None
    last_event_id = select(func.max(events.c.id)).scalar_subquery()
    row = insert(imports).values(
        at=tx.now, actor=actor, file=file, lines=len(added), last_event_id=last_event_id
    )
    number: int = tx.execute(row.returning(imports.c.id)).scalar_one()
    for batch in lines.batches(added):
        tx.execute(update(tables.lines).where(_line.name.in_(batch)).values(import_id=number))
    return number


def undo(tx: Transaction, number: int, actor: str) -> ImportRecord:
    """Delete the lines that the import added, under whatever names they have now. Twice is as once."""
    record = get(tx, number)
    if record.undone_at:
        return record
    if record.begun:
        raise Conflict(
            "import_begun",
            phrase(
                "Cutting has begun on %(line)s, so %(title)s cannot be undone. Cancel its other lines.",
                line=record.begun,
                title=record.file,
            ),
        )
    # A line that was deleted and then came in by another way is no longer this file's.
    since = select(imports.c.last_event_id).filter_by(id=number).scalar_subquery()
    deleted = exists().where(
        events.c.line == _line.name, events.c.kind == "line_deleted", events.c.id > since
    )
    names = tx.execute(select(_line.name).where(_line.import_id == number, ~deleted)).scalars().all()
    with intake.acting(tx, actor):
        for batch in lines.batches(names):
            tx.execute(delete(order_lines).where(order_rows.NAME.in_(batch)))
    tx.execute(update(imports).filter_by(id=number).values(undone_at=tx.now, undone_by=actor))
    return get(tx, number)


def get(tx: Transaction, number: int) -> ImportRecord:
    if found := _records(tx, 1, imports.c.id == number):
        return found[0]
    raise NotFound(f"There is no import {number}.")


def recent(tx: Transaction, cursor: int | None = None, limit: int = 50) -> Page[ImportRecord]:
    """The newest first."""
    older = [] if cursor is None else [imports.c.id < cursor]
    return page_of(_records(tx, limit + 1, *older), limit, lambda record: record.id)


def _records(tx: Transaction, limit: int, *conditions: ColumnElement[bool]) -> list[ImportRecord]:
    # The parts of a line whose name is in question were cut for an earlier order.
    has_parts = (_line.cut + _line.damaged > 0) & _line.flag.is_distinct_from("name_reused")
    is_begun = has_parts | _line.name.in_(judging.on_the_saw(tx))
    begun = select(func.min(_line.name)).where(_line.import_id == imports.c.id, is_begun).scalar_subquery()
    own = imports.c
    query = select(own.id, own.at, own.actor, own.file, own.lines, begun, own.undone_at, own.undone_by)
    return [
        ImportRecord(*row)
        for row in tx.execute(query.where(*conditions).order_by(own.id.desc()).limit(limit))
    ]


def _require_room(tx: Transaction, file: str, new: Sequence[Line]) -> None:
    already = lines.count(tx, "open")
    for saw, count in Counter(tx.settings.saw_for(line.material) for line in new).items():
        if (total := already.get(saw, 0) + count) > MAX_OPEN_LINES:
            raise Conflict(
                "too_many_lines",
                phrase(
                    "%(title)s would give saw %(saw)s %(count)s open lines, and it takes %(most)s. "
                    "Nothing was added; import part of the file now and the rest later.",
                    title=file,
                    saw=saw,
                    count=figure(total),
                    most=figure(MAX_OPEN_LINES),
                ),
            )

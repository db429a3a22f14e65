"""Taking in an order file: every row is judged before any is stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from sawplan.cutting import MAX_OPEN_LINES, Line, Rejection
from sawplan.formats.orders import OrderFile, Problem
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict
from sawplan.store.orders import admission, editing, lines
from sawplan.wording import phrase

_NAME_TAKEN = phrase("a different line has that name; change that line, or give this one another name.")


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
        BadRow(row, name, " ".join(fault.reason for fault in faults), sheet)
        for (row, name, sheet), faults in groupby(file.faults, lambda f: (f.row, f.line, f.sheet))
    ]
    sheets = {sheet: at for at, sheet in enumerate(file.understood.sheets_read)}
    bad = sorted(unreadable + refused, key=lambda row: (sheets.get(row.sheet, 0), row.row))
    return Review(new, unchanged, bad, file.problems(Rejection(row.line, row.reason) for row in refused))


def _require_room(tx: Transaction, file: str, new: Sequence[Line]) -> None:
    already = lines.count(tx, "open")
    for saw, count in Counter(tx.settings.saw_for(line.material) for line in new).items():
        if (total := already.get(saw, 0) + count) > MAX_OPEN_LINES:
            raise Conflict(
                "too_many_lines",
                f"{file} would give saw {saw} {total:,} open lines, and it takes {MAX_OPEN_LINES:,}. "
                "Nothing was added; import part of the file now and the rest later.",
            )

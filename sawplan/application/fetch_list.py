"""The sheets that must be brought to a saw for the next hour, and for the rest of the shift."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

from sawplan.cutting import Run, millimetres
from sawplan.formats.run_facts import book_sheets
from sawplan.store import Transaction
from sawplan.store.plans.schedule import Schedule

_Board = tuple[str, float, float, bool]

_HOUR = timedelta(hours=1)
_USUAL_SHIFT = timedelta(hours=8)


@dataclass(frozen=True)
class BoardToFetch:
    """`hour` and `shift` are sheets. Both count from now, so they are not to be added."""

    material: str
    length: int | float
    width: int | float
    offcut: bool
    hour: int
    shift: int
    needed_at: datetime


@dataclass(frozen=True)
class FetchList:
    """In the order of need, without the job that is on the saw. Where no shifts are set, one is 8 hours."""

    hour_end: datetime
    shift_end: datetime
    boards: list[BoardToFetch]


def fetch_list(tx: Transaction, saw: str, current: Schedule | None) -> FetchList:
    calendar, now = tx.settings.calendar(saw), tx.now.replace(microsecond=0)
    rules, materials = tx.settings.saw(saw), tx.settings.materials_of(saw)
    hour_end = now + _HOUR
    shift_end = next(calendar.spells(now))[1] if calendar.shifts else now + _USUAL_SHIFT

    def sheets_by(run: Run, moment: datetime) -> int:
        """A book is fetched whole, so one that is begun by then counts."""
        if not run.start < moment < run.end:
            return run.sheets if run.start < moment else 0
        book = book_sheets(rules, materials[run.pattern.material])
        share = calendar.working_seconds(run.start, moment) / calendar.working_seconds(run.start, run.end)
        return min(run.sheets, book * math.ceil(share * math.ceil(run.sheets / book)))

    runs = current.plan.runs[sum(job.state == "started" for job in current.jobs) :] if current else ()
    hour, shift = Counter[_Board](), Counter[_Board]()
    first: dict[_Board, datetime] = {}
    for run in runs:
        if run.start < max(hour_end, shift_end) and run.pattern.material in materials:
            board = run.pattern.board
            key = run.pattern.material, millimetres(board.length), millimetres(board.width), board.offcut
            first.setdefault(key, run.start)
            hour[key] += sheets_by(run, hour_end)
            shift[key] += sheets_by(run, shift_end)
    boards = [BoardToFetch(*key, hour[key], shift[key], start) for key, start in first.items()]
    return FetchList(hour_end, shift_end, boards)

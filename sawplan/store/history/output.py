"""Waste and punctuality, from what the saws reported and not from what was planned."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from sqlalchemy import Double, Executable, bindparam, cast, func, select

from sawplan.cutting.model.sizes import square_metres
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import UtcDateTime, job_lines, jobs, lines
from sawplan.store.errors import Invalid
from sawplan.store.history.listings import jobs_of

MAX_DAYS = 366


@dataclass(frozen=True)
class Output:
    """Waste is the share of board that became no good part. Of the lines completed, `lines_due` had a due."""

    jobs: int
    sheets: int
    parts: int
    board_square_metres: float
    part_square_metres: float
    damaged: int
    waste_percent: float | None
    lines_completed: int
    lines_due: int
    lines_on_time: int
    on_time_percent: float | None


@dataclass(frozen=True)
class Day(Output):
    day: date


def by_day(tx: Transaction, first: date, last: date, saw: str | None = None) -> list[Day]:
    """Every day from the first to the last, as the plant's clocks count them."""
    count = (last - first).days + 1
    if not 1 <= count <= MAX_DAYS:
        raise Invalid(f"From {first} to {last} is not a span of 1 to {MAX_DAYS} days.")
    return [_day(tx, first + timedelta(days=offset), saw) for offset in range(count)]


def _day(tx: Transaction, day: date, saw: str | None) -> Day:
    start = datetime.combine(day, time(), tx.settings.zone)
    end = start + timedelta(days=1)  # By the wall clock, so 23 or 25 hours when that changes.
    return Day(**vars(between(tx, start, end, saw)), day=day)


def between(tx: Transaction, start: datetime, end: datetime, saw: str | None) -> Output:
    boards, parts, ends = (tx.execute(query, {"start": start, "end": end}).one() for query in _totals(saw))
    cuts, sheets, square_tenths = boards
    good, count, damaged = parts
    finished, dated, on_time = ends
    gross = (square_tenths or 0) * square_metres(1, 1)
    return Output(
        jobs=cuts,
        sheets=sheets or 0,
        parts=count or 0,
        board_square_metres=round(gross, 2),
        part_square_metres=round(good or 0.0, 2),
        damaged=damaged or 0,
        waste_percent=round(100 - 100 * good / gross, 2) if gross else None,
        lines_completed=finished,
        lines_due=dated,
        lines_on_time=on_time,
        on_time_percent=round(100 * on_time / dated, 2) if dated else None,
    )


@lru_cache(64)
def _totals(saw: str | None) -> tuple[Executable, ...]:
    """The queries of `between`. Building them takes longer than running them on a day's jobs."""
    start, end = bindparam("start", type_=UtcDateTime()), bindparam("end", type_=UtcDateTime())
    job, share, line = jobs.c, job_lines.c, lines.c
    reported = [job.finished_at >= start, job.finished_at < end, job.sheets_cut > 0]
    completed = [line.completed_at >= start, line.completed_at < end]
    if saw is not None:
        reported.append(jobs_of(saw))
        completed.append(line.saw == saw)

    area = cast(job.sheets_cut, Double) * job.board_length * job.board_width
    boards = select(func.count(), func.sum(job.sheets_cut), func.sum(area)).where(*reported)
    parts = select(
        func.sum(share.cut * share.part_square_metres), func.sum(share.cut), func.sum(share.damaged)
    )
    ends = select(func.count(), func.count(line.due), func.count().filter(line.completed_at <= line.due))
    return boards, parts.join_from(jobs, job_lines).where(*reported), ends.where(*completed)

"""One shift of one saw: what it cut and when it stood still, beside what its plan expected."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import or_, select

from sawplan.cutting import Run
from sawplan.cutting.model.sizes import square_metres
from sawplan.planning.model.calendar import Calendar, Shift
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import NotFound
from sawplan.store.floor import jobs, saws
from sawplan.store.history import listings, output, stoppages
from sawplan.store.history.output import Output
from sawplan.store.history.stoppages import Stop
from sawplan.store.plans import stored_plans
from sawplan.store.plans.stored_plans import PlanRecord

_WHOLE_DAYS = (Shift(frozenset(range(7)), time(), time()),)
_LONGEST_SHUTDOWN_DAYS = 400


@dataclass(frozen=True)
class Expected:
    """What the plan in force at the shift's start, or else the shift's first, had for the same hours."""

    plan: int
    sheets: int
    parts: int
    waste_percent: float | None
    lines_completed: int
    on_time_percent: float | None


@dataclass(frozen=True)
class ShiftReport:
    """The figures run from `start` to `until`, which is now if the shift has not reached its `end`."""

    saw: str
    start: datetime
    end: datetime
    until: datetime
    actual: Output
    planned: Expected | None
    stopped_minutes: int
    stoppages: list[Stop]
    plan_archived: bool
    """Then `planned` is not known."""


def at(tx: Transaction, saw: str, moment: datetime | None = None) -> ShiftReport:
    """Of the last shift to begin by that time. A saw with no shifts is reported by the day."""
    saws.get(tx, saw)
    calendar = tx.settings.calendar(saw)
    start, end = next(_shifts(calendar, min(moment or tx.now, tx.now), -1))
    until = min(end, tx.now)
    stops = list(stoppages.of_saw(tx, saw, start, until))
    record = _first_plan(tx, saw, start, until)
    try:
        planned, archived = _expected(tx, record, start, until) if record else None, False
    except stored_plans.PlanArchived:
        planned, archived = None, True
    actual = output.between(tx, start, end, saw)
    stopped = sum(stop.minutes for stop in stops)
    return ShiftReport(saw, start, end, until, actual, planned, stopped, stops, archived)


def next_start(tx: Transaction, report: ShiftReport) -> datetime | None:
    """When the following shift began, if it has."""
    start, _ = next(_shifts(tx.settings.calendar(report.saw), report.start, 1))
    return start if start <= tx.now else None


def _shifts(calendar: Calendar, moment: datetime, step: int) -> Iterator[tuple[datetime, datetime]]:
    """Those that begin after the moment, in order; or with a step of -1, the others, latest first."""
    zone = ZoneInfo(calendar.timezone)

    def on(day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, zone).astimezone(UTC)

    for offset in range(_LONGEST_SHUTDOWN_DAYS):
        day = moment.astimezone(zone).date() + timedelta(days=step * offset)
        spans = [
            (on(day, shift.start), on(day + timedelta(days=shift.end <= shift.start), shift.end))
            for shift in calendar.shifts or _WHOLE_DAYS
            if day.weekday() in shift.days and day not in calendar.holidays
        ]
        yield from (span for span in sorted(spans)[::step] if (span[0] > moment) == (step > 0))
    raise NotFound(f"The saw has no shift within a year of {moment:%Y-%m-%d}.")


def _first_plan(tx: Transaction, saw: str, start: datetime, until: datetime) -> PlanRecord | None:
    """A saw that began the shift with nothing to cut is held to the first plan that gave it work."""
    plan = tables.plans.c
    try:
        record = listings.in_force(tx, saw, start)
        if record.runs or _released_before(tx, record):
            return record
    except NotFound:
        pass
    during = select(plan.id).where(plan.saw == saw, plan.created_at > start, plan.created_at <= until)
    first = tx.execute(during.where(plan.runs > 0).order_by(plan.created_at, plan.id).limit(1)).scalar()
    return stored_plans.record(tx, first) if first else None


def _released_before(tx: Transaction, record: PlanRecord) -> list[jobs.Job]:
    """The jobs that the plan starts behind."""
    job = tables.jobs.c
    unreported = or_(job.state.in_(("released", "started")), job.finished_at > record.created_at)
    rows = tx.execute(
        select(tables.jobs).where(unreported, listings.jobs_of(record.saw), job.plan_id < record.id)
    )
    return sorted(map(jobs.from_row, rows), key=lambda found: found.id)


def _expected(tx: Transaction, record: PlanRecord, start: datetime, until: datetime) -> Expected:
    plan, inputs = stored_plans.load(tx, record.id)
    calendar, ahead = inputs.calendar, _released_before(tx, record)
    runs: list[Run] = []
    clock = record.created_at
    for job in ahead:
        began = calendar.next_open(job.started_at if job.started_at and job.started_at < clock else clock)
        clock = calendar.after(began, job.seconds)
        runs.append(replace(job.run, start=began, end=clock))
    runs += plan.runs

    sheets = parts = board_area = part_area = 0.0
    for run in runs:
        if run.start < until and run.end > start:
            within = calendar.working_seconds(max(run.start, start), min(run.end, until))
            cut, pattern = run.sheets * within / calendar.working_seconds(run.start, run.end), run.pattern
            laid = (part for strip in pattern.heads + pattern.strips for part in strip.parts)
            areas = {part.line: square_metres(part.length, part.width) for part in laid}
            sheets += cut
            board_area += cut * pattern.board.area
            parts += cut * sum(pattern.yields.values())
            part_area += cut * sum(count * areas[name] for name, count in pattern.yields.items())

    finishes = {name: run.end for run in runs for name in run.pattern.yields}
    completed = [name for name, finish in finishes.items() if start <= finish < until]
    dues = select(tables.lines.c.name, tables.lines.c.due).where(tables.lines.c.name.in_(completed))
    on_time = [finishes[name] <= due for name, due in tx.execute(dues) if due]
    return Expected(
        record.id,
        round(sheets),
        round(parts),
        waste_percent=round(100 - 100 * part_area / board_area, 2) if board_area else None,
        lines_completed=len(completed),
        on_time_percent=round(100 * sum(on_time) / len(on_time), 2) if on_time else None,
    )

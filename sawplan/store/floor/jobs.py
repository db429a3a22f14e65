"""Jobs: the slices of a plan that have been released to a saw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Row, func, insert, select, update

from sawplan.cutting import Run
from sawplan.cutting.model.sizes import square_metres
from sawplan.formats.plan_json import DescribedLineJson, description_to_json, run_from_json, run_to_json
from sawplan.store.database.connections import Transaction
from sawplan.store.database.phrases import dumped
from sawplan.store.database.tables import job_lines, jobs
from sawplan.store.errors import NotFound
from sawplan.store.floor import recovery
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.wording import phrase

State = Literal["released", "started", "done", "failed", "recalled"]
_LARGEST_ID = 2**63 - 1


@dataclass(frozen=True)
class Job:
    id: int
    saw: str
    sequence: int
    plan_id: int
    state: State
    run: Run
    seconds: float
    """The saw time that it should take."""
    released_at: datetime
    started_at: datetime | None
    overdue_at: datetime | None
    finished_at: datetime | None
    """When it was reported or recalled."""
    sheets_cut: int | None
    claim: str | None
    note: str | None
    claimed_by: str | None = None

    @property
    def body(self) -> dict[str, Any]:
        """As the saw reads it."""
        place = {"job": self.id, "saw": self.saw, "sequence": self.sequence, "plan": self.plan_id}
        return {**place, "seconds": self.seconds, **run_to_json(self.run)}


def from_row(row: Row[Any]) -> Job:
    values = {field.name: getattr(row, field.name) for field in fields(Job)}
    values["run"] = run_from_json(row.run)
    return Job(**values)


def get(tx: Transaction, job_id: int) -> Job:
    if 0 < job_id <= _LARGEST_ID and (row := tx.execute(select(jobs).filter_by(id=job_id)).first()):
        return from_row(row)
    raise NotFound(phrase("There is no job %(job)s.", job=job_id))


def outstanding(tx: Transaction, saw: str | None = None) -> list[Job]:
    """The jobs that are started or wait to be, in the order of their cutting."""
    rows = tx.execute(select(jobs).where(jobs.c.state.in_(("released", "started"))))
    return sorted((from_row(row) for row in rows if saw in (None, row.saw)), key=lambda job: job.id)


def described_lines(tx: Transaction, listed: Sequence[Job]) -> dict[int, list[DescribedLineJson]]:
    """Each job's lines with their names, notes and edges as they are now."""
    states = lines.named(tx, {name for job in listed for name in job.run.stations})
    return {
        job.id: [
            {"line": name, **description_to_json(states[name])} for name in job.run.stations if name in states
        ]
        for job in listed
    }


def present_names(tx: Transaction, job_id: int) -> dict[str, str]:
    """What each of the job's lines is called now, by the name that it was released under."""
    released_as = func.coalesce(job_lines.c.released_as, job_lines.c.line)
    return dict(tx.execute(select(released_as, job_lines.c.line).where(job_lines.c.job_id == job_id)).all())


def replaceable(queue: Sequence[Job]) -> list[Job]:
    """Those of one saw's outstanding jobs that nobody has begun or been shown as next."""
    return [job for job in queue if job.state == "released"][1:]


def add(tx: Transaction, saw: str, plan_id: int, timed: Iterable[tuple[Run, float]]) -> list[int]:
    """Release runs, each with its seconds, behind the saw's other jobs."""
    least = recovery.first_job(tx)
    number = max(least, 1 + (tx.execute(select(func.max(jobs.c.id))).scalar() or 0))
    place = max(least, 1 + (tx.execute(select(func.max(jobs.c.sequence)).filter_by(saw=saw)).scalar() or 0))
    added = []
    for offset, (run, seconds) in enumerate(timed):
        job_id, sequence = number + offset, place + offset
        row = report_columns(run) | {"saw": saw, "sequence": sequence, "plan_id": plan_id, "seconds": seconds}
        row |= {"state": "released", "released_at": tx.now, "run": run_to_json(run)}
        tx.execute(insert(jobs), row | {"id": job_id})
        tx.execute(insert(job_lines).values(job_id=job_id, cut=0, damaged=0), _parts(run))
        added.append(job_id)
    return added


def amend(tx: Transaction, job_id: int, **values: Any) -> None:
    if "note" in values:
        values["note_phrase"] = dumped(values["note"])
    tx.execute(update(jobs).filter_by(id=job_id).values(values))


def recall(tx: Transaction, job: Job, reason: str) -> None:
    """Take back a job that has not started. Commands leave this to `reconcile`, which has the plan follow."""
    amend(tx, job.id, state="recalled", finished_at=tx.now, note=reason)
    events.record(tx, "job_recalled", events.SYSTEM, saw=job.saw, job_id=job.id, detail={"reason": reason})


def report_columns(run: Run) -> dict[str, Any]:
    """A run as the view `current_plan` shows it."""
    return {
        "material": run.pattern.material,
        "board_length": run.pattern.board.length,
        "board_width": run.pattern.board.width,
        "sheets": run.sheets,
        "starts_at": run.start,
        "ends_at": run.end,
        "lines": ", ".join(run.pattern.yields),
    }


def _parts(run: Run) -> list[dict[str, Any]]:
    strips = run.pattern.heads + run.pattern.strips
    areas = {part.line: square_metres(part.length, part.width) for strip in strips for part in strip.parts}
    return [
        {
            "line": name,
            "station": run.stations[name],
            "part_square_metres": areas[name],
            "planned": parts,
        }
        for name, parts in run.parts.items()
    ]

"""Stored plans. They never change, and each carries all that is needed to check it or make it again."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from sqlalchemy import Row, func, select

from sawplan.cutting import Plan, Run
from sawplan.formats.plan_json import plan_from_json, run_from_json
from sawplan.planning.model.snapshot import Snapshot
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import archives, plans
from sawplan.store.errors import NotFound
from sawplan.store.plans.snapshot_json import snapshot_from_json
from sawplan.wording import phrase

_LARGEST_ID = 2**63 - 1
_PLANS_REMEMBERED = 8
_PARSED: dict[bytes, tuple[Run, ...]] = {}

WHOLE = func.length(plans.c.body) > 0
"""Of a plan that has been archived, only the record is left."""


class PlanArchived(NotFound):
    """The message names the file."""


@dataclass(frozen=True)
class PlanRecord:
    """All of a stored plan but its runs and inputs."""

    id: int
    saw: str
    previous_id: int | None
    created_at: datetime
    cause: str
    """The kind of the first event that it answers, or "improved"."""
    events: int
    latency_seconds: float | None
    """How long the oldest of those events waited for it."""
    planning_seconds: float
    method: str
    seed: int
    version: str
    settings_id: int
    start: datetime
    lines: int
    sheets: int
    cost: float
    cost_bound: float | None
    waste_percent: float
    runs: int
    max_open_stacks: int
    late_lines: int
    late_hours: int
    total_cost: float | None
    """None for a plan from before there were prices."""


RECORD_COLUMNS = [plans.c[field.name] for field in fields(PlanRecord)]


def record(tx: Transaction, plan_id: int) -> PlanRecord:
    return PlanRecord(*_row(tx, plan_id, *RECORD_COLUMNS))


def page(
    tx: Transaction, saw: str | None = None, before: int | None = None, limit: int = 50
) -> list[PlanRecord]:
    """Newest first. `before` is the last id of the page before."""
    query = select(*RECORD_COLUMNS).where(WHOLE).order_by(plans.c.id.desc()).limit(limit)
    if saw is not None:
        query = query.filter_by(saw=saw)
    if before is not None:
        query = query.where(plans.c.id < min(max(before, 0), _LARGEST_ID))
    return [PlanRecord(*row) for row in tx.execute(query)]


def document(tx: Transaction, plan_id: int) -> dict[str, Any]:
    """The plan in its public JSON form."""
    return unpack(_row(tx, plan_id, plans.c.body).body)


def packed(tx: Transaction, plan_id: int) -> bytes:
    """The same JSON, compressed as it is stored, for a reader that wants only a part of it."""
    body: bytes = _row(tx, plan_id, plans.c.body).body
    return body


def load(tx: Transaction, plan_id: int) -> tuple[Plan, Snapshot]:
    """The plan and what it was made from."""
    row = _row(tx, plan_id, plans.c.body, plans.c.inputs)
    snapshot = snapshot_from_json(unpack(row.inputs))
    return plan_from_json(unpack(row.body), snapshot), snapshot


def inputs(tx: Transaction, plan_id: int) -> dict[str, Any]:
    return unpack(_row(tx, plan_id, plans.c.inputs).inputs)


def runs_from(tx: Transaction, plan_id: int, position: int, sheets: int) -> tuple[Run, ...]:
    """The plan's runs from this position on, with only so many sheets left of the first."""
    body = _row(tx, plan_id, plans.c.body).body
    if (runs := _PARSED.get(body)) is None:
        runs = remember(body, tuple(run_from_json(run) for run in unpack(body)["runs"]))
    first, *rest = runs[position:]
    return replace(first, sheets=sheets), *rest


def remember(body: bytes, runs: tuple[Run, ...]) -> tuple[Run, ...]:
    """Spare this process from parsing the body again. The next replan starts from these runs."""
    _PARSED[body] = runs
    for oldest in list(_PARSED)[:-_PLANS_REMEMBERED]:
        _PARSED.pop(oldest, None)
    return runs


def pack(document: Mapping[str, Any]) -> bytes:
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode())


def unpack(blob: bytes) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(zlib.decompress(blob))
    return document


def _row(tx: Transaction, plan_id: int, *columns: Any) -> Row[*tuple[Any, ...]]:
    if 0 < plan_id <= _LARGEST_ID and (row := tx.execute(select(*columns).filter_by(id=plan_id)).first()):
        if b"" in row:
            raise _archived(tx, plan_id)
        return row
    raise NotFound(phrase("There is no plan %(number)s.", number=plan_id))


def _archived(tx: Transaction, plan_id: int) -> PlanArchived:
    later = select(archives.c.file).where(archives.c.before > record(tx, plan_id).created_at)
    if (file := tx.execute(later.order_by(archives.c.id).limit(1)).scalar()) is None:
        return PlanArchived(f"This archive ends before plan {plan_id}; ask the plant, or a later archive.")
    return PlanArchived(
        f"Plan {plan_id} has been moved to the archive {file}; "
        f"read it with `sawplan plans show {plan_id} --archive FILE`."
    )

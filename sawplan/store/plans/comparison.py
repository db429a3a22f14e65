"""What changed from one stored plan to another."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from pydantic import BaseModel

from sawplan.cutting import Outcome
from sawplan.store.database.connections import Transaction
from sawplan.store.plans import stored_plans
from sawplan.store.plans.stored_plans import PlanRecord

_Outcomes = Mapping[str, Outcome]


class _Lines(BaseModel):
    """A plan's JSON without its runs, which are most of it, and which a page of plans need not build."""

    lines: list[Outcome]


@dataclass(frozen=True)
class LineChange:
    """`ordered` is what the plan had left to make of the line."""

    line: str
    ordered_before: int
    ordered: int
    finish_before: datetime
    finish: datetime
    moved_minutes: int
    late_hours_before: int
    late_hours: int


@dataclass(frozen=True)
class Difference:
    """The figures are `after` less `before`. `changed` has the largest moves first.

    A plan starts behind the released jobs, so a line also leaves it when its last job is released.
    """

    before: PlanRecord | None
    after: PlanRecord
    sheets: int
    cost: float
    late_lines: int
    added: list[str]
    removed: list[str]
    changed: list[LineChange]


def between(tx: Transaction, before_id: int | None, after_id: int) -> Difference:
    """With no plan before, all of the plan is new."""
    before = None if before_id is None else stored_plans.record(tx, before_id)
    return _difference(
        before, _outcomes(tx, before_id), stored_plans.record(tx, after_id), _outcomes(tx, after_id)
    )


def with_previous(tx: Transaction, records: Iterable[PlanRecord]) -> list[Difference]:
    """Each plan against the one before it on its saw."""
    outcomes = cache(lambda plan_id: _outcomes(tx, plan_id))
    return [
        _difference(
            stored_plans.record(tx, after.previous_id) if after.previous_id else None,
            outcomes(after.previous_id),
            after,
            outcomes(after.id),
        )
        for after in records
    ]


def _outcomes(tx: Transaction, plan_id: int | None) -> _Outcomes:
    if plan_id is None:
        return {}
    return {
        outcome.line: outcome for outcome in _Lines.model_validate_json(stored_plans.text(tx, plan_id)).lines
    }


def _difference(before: PlanRecord | None, old: _Outcomes, after: PlanRecord, new: _Outcomes) -> Difference:
    return Difference(
        before,
        after,
        sheets=after.sheets - (before.sheets if before else 0),
        cost=round(after.cost - (before.cost if before else 0), 2),
        late_lines=after.late_lines - (before.late_lines if before else 0),
        added=[name for name in new if name not in old],
        removed=[name for name in old if name not in new],
        changed=sorted(_changes(old, new), key=lambda change: -abs(change.moved_minutes)),
    )


def _changes(old: _Outcomes, new: _Outcomes) -> Iterator[LineChange]:
    for name, now in new.items():
        if not ((was := old.get(name)) and was.finish and now.finish):
            continue
        moved = int((now.finish - was.finish).total_seconds() / 60)
        if moved or (was.ordered, was.late_hours) != (now.ordered, now.late_hours):
            yield LineChange(
                name, was.ordered, now.ordered, was.finish, now.finish, moved, was.late_hours, now.late_hours
            )

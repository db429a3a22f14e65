"""What changed from one stored plan to another."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache, partial

from pydantic import BaseModel

from sawplan.cutting import Outcome
from sawplan.store.database.connections import Transaction
from sawplan.store.plans import stored_plans
from sawplan.store.plans.stored_plans import PlanRecord

_Outcomes = Mapping[str, Outcome]
_COUNTS_REMEMBERED = 64
"""An open History page is drawn again after each event, with all but one of the same plans."""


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
    before_archived: bool
    """Then only the figures are compared, and no line is listed."""


def between(tx: Transaction, before_id: int | None, after_id: int) -> Difference:
    """With no plan before, all of the plan is new."""
    before = None if before_id is None else stored_plans.record(tx, before_id)
    return _difference(before, stored_plans.record(tx, after_id), partial(_outcomes, tx))


def with_previous(tx: Transaction, records: Iterable[PlanRecord]) -> list[Difference]:
    """Each plan against the one before it on its saw."""
    outcomes = cache(partial(_outcomes, tx))
    return [
        _difference(
            stored_plans.record(tx, after.previous_id) if after.previous_id else None, after, outcomes
        )
        for after in records
    ]


def finishes_moved(tx: Transaction, after: PlanRecord) -> int:
    """How many lines the plan finishes at another time than the plan before it did."""
    new = stored_plans.packed(tx, after.id)
    try:
        return _count_moved(stored_plans.packed(tx, after.previous_id), new) if after.previous_id else 0
    except stored_plans.PlanArchived:
        return 0


@lru_cache(maxsize=_COUNTS_REMEMBERED)
def _count_moved(old: bytes, new: bytes) -> int:
    return sum(bool(change.moved_minutes) for change in _changes(_parsed(old), _parsed(new)))


def _outcomes(tx: Transaction, plan_id: int) -> _Outcomes:
    return _parsed(stored_plans.packed(tx, plan_id))


def _parsed(packed: bytes) -> _Outcomes:
    return {outcome.line: outcome for outcome in _Lines.model_validate_json(zlib.decompress(packed)).lines}


def _difference(
    before: PlanRecord | None, after: PlanRecord, outcomes: Callable[[int], _Outcomes]
) -> Difference:
    new = outcomes(after.id)
    try:
        old, archived = outcomes(before.id) if before else {}, False
    except stored_plans.PlanArchived:
        old, archived = new, True
    return Difference(
        before,
        after,
        sheets=after.sheets - (before.sheets if before else 0),
        cost=round(after.cost - (before.cost if before else 0), 2),
        late_lines=after.late_lines - (before.late_lines if before else 0),
        added=[name for name in new if name not in old],
        removed=[name for name in old if name not in new],
        changed=sorted(_changes(old, new), key=lambda change: -abs(change.moved_minutes)),
        before_archived=archived,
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

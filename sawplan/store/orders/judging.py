"""What becomes of a line, given its row, what was done to that row, and the floor's own facts.

The row says what is wanted. What was cut, a person's decision and a rush are Sawplan's, and stay whatever
happens to the row. Where the row could mean two things, the line is flagged and waits for a person.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from operator import attrgetter
from typing import Any

from sawplan.cutting import DESCRIPTION, MAX_OPEN_LINES, Line, dimensions
from sawplan.store.database.connections import Transaction
from sawplan.store.floor import jobs
from sawplan.store.orders import admission, lines
from sawplan.store.orders.lines import Decision, LineState, Status
from sawplan.store.orders.order_rows import OrderRow, Unreadable
from sawplan.wording import figure, phrase, term

RETURN_TIME = timedelta(minutes=5)
"""A row that comes back within this time is as if it had never left."""

_LONG_FINISHED = timedelta(days=30)
_DECISIONS: dict[str, Decision] = {"held": "held", "cancelled": "cancelled", "completed": "closed"}
_part = attrgetter("material", "length", "width", "grain")


@dataclass(frozen=True)
class RowEvent:
    """Something that was done to a row, as its trigger wrote it."""

    id: int
    at: datetime
    kind: str
    actor: str
    line: str
    detail: dict[str, Any]

    @property
    def status(self) -> str | None:
        """The status that it gave the row, if it gave one."""
        by_kind = {"line_held": "held", "line_cancelled": "cancelled", "line_resumed": "open"}
        status: str | None = self.detail.get("status", by_kind.get(self.kind))
        return status


def reshaping(before: LineState, line: Line) -> str | None:
    """Why a line whose cutting has begun cannot become this one, if its part differs."""
    if before.material is None or _part(before) == _part(line):
        return None
    size = dimensions(before.length or 0, before.width or 0)
    return phrase(
        "cutting has begun as %(size)s of %(code)s with grain %(field)s, so these cannot "
        "change; put them back, or cancel the line and order a new one.",
        size=size,
        code=before.material,
        field=term(before.grain),
    )


def on_the_saw(tx: Transaction) -> set[str]:
    """The lines in jobs that have started."""
    started = (job for job in jobs.outstanding(tx) if job.state == "started")
    return {name for job in started for name in job.run.pattern.yields}


def decided(state: LineState, history: Sequence[RowEvent]) -> LineState:
    """The line once these events have held, cancelled, closed or resumed it.

    A decision that was made by an update is undone only by another. One that came in an inserted row is
    that row's, and goes when a row without it takes its place.
    """
    for event in history:
        if event.status is None:
            continue
        said = _DECISIONS.get(event.status)
        if said == "closed" and state.complete:
            continue  # Sawplan's own word, written back.
        if event.kind != "line_added" and (said or event.status == "open"):
            state = replace(state, decision=said, decided_in_row=False)
        elif state.decided_in_row or (said and not state.decision):
            state = replace(state, decision=said, decided_in_row=said is not None)
        elif said and state.decision == "held":
            state = replace(state, decision=said)
    return state


class Judge:
    """Decides each line's status. It counts the lines that it opens, to keep a saw within its limit."""

    def __init__(self, tx: Transaction, vouched: bool = False, in_bulk: bool = False) -> None:
        """`in_bulk` says that many rows have been inserted at once, as in a reload."""
        self._in_bulk = in_bulk
        self._vouched = vouched
        self._settings = tx.settings
        self._now = tx.now
        self._misfit = admission.obstacles(tx.settings)
        self._on_the_saw = on_the_saw(tx)
        self._open = Counter(lines.count(tx, "open"))

    def by_row(self, state: LineState, row: OrderRow, history: Sequence[RowEvent]) -> LineState:
        after, reason = self._read(state, row, history)
        after = self._concluded(
            state, replace(after, order_id=row.id, missing_since=None, removed_by=None), reason
        )
        return replace(after, mirrored=(row.status, row.reason) == (after.status, after.reason))

    def without_row(self, state: LineState) -> LineState:
        """By what was last accepted, while nobody can say whether the row is there."""
        after = self._concluded(state, state, state.reason if state.status == "rejected" else None)
        same = (after.status, after.reason) == (state.status, state.reason)
        return after if same else replace(after, mirrored=False)

    def as_deleted(self, state: LineState) -> LineState:
        after = replace(state, order_id=None, status="deleted", reason=None, mirrored=True)
        if state.flag == "name_reused":  # If the row returns, so does the question.
            after = replace(after, flag=None, missing_since=None, removed_by=None)
        elif state.flag == "parts_missing" and state.complete:
            after = replace(after, flag=None)
        elif state.flag == "parts_missing":
            reason = phrase(
                "it is %(count)s short, by a report made after its row was removed. "
                "Add the line again to have the rest cut, or clear the flag.",
                count=state.line.needed,
            )
            after = replace(after, reason=reason)
        return self._counted(state, after)

    def _read(
        self, before: LineState, row: OrderRow, history: Sequence[RowEvent]
    ) -> tuple[LineState, str | None]:
        try:
            line = row.line(self._settings)
        except Unreadable as fault:
            return before, str(fault)
        settled = self._vouched or not before.cut or any(event.status == "completed" for event in history)
        if not settled and (before.flag == "name_reused" or self._may_be_new_order(before, line, history)):
            if before.flag != "name_reused":  # Undoing the old order's import must not delete this row.
                before = replace(before, flag="name_reused", import_id=None)
            return before, phrase(
                "%(count)s parts were cut under this name before. Say that this is a new order, "
                "or clear the flag if it is the same one.",
                count=before.cut,
            )
        before = replace(before, flag=None)
        if (before.cut or before.name in self._on_the_saw) and (reason := reshaping(before, line)):
            return before, reason
        after = replace(
            before,
            saw=self._settings.saw_for(line.material),
            material=line.material,
            length=line.length,
            width=line.width,
            quantity=line.quantity,
            due=line.due,
            priority=line.priority,
            grain=line.grain,
            customer=line.customer,
            **{field: getattr(line, field) for field in DESCRIPTION},
        )
        return after, None

    def _may_be_new_order(self, before: LineState, line: Line, history: Sequence[RowEvent]) -> bool:
        """Whether the row might be another order that has been given an old one's name."""
        postponed = line.due is not None and (
            before.due is None or line.due - before.due >= timedelta(days=1)
        )
        other_customer = line.customer != before.customer
        differs = (
            postponed
            or other_customer
            or _part(line) != _part(before)
            or line.quantity < (before.quantity or 0)
        )
        if before.flag == "parts_missing":
            return differs
        if self._long_away(before, history):
            return True
        if before.completed_at is None:
            return False
        # A row that was put in another's place has been deleted too, though nobody saw it missing.
        replaced = not self._in_bulk and any(event.kind == "line_added" for event in history)
        if replaced or before.status == "deleted":
            return differs
        return postponed and (other_customer or self._now - before.completed_at > _LONG_FINISHED)

    def _long_away(self, before: LineState, history: Sequence[RowEvent]) -> bool:
        """By the events' own times, so that it does not matter whether the daemon was running."""
        if any(a.kind == "line_deleted" and b.at - a.at > RETURN_TIME for a, b in pairwise(history)):
            return True
        if before.missing_since is None:
            return before.status == "deleted"
        return min([self._now, *(event.at for event in history)]) - before.missing_since > RETURN_TIME

    def _concluded(self, before: LineState, after: LineState, reason: str | None) -> LineState:
        status: Status
        if after.decision == "closed":
            status = "completed"
            closed = phrase("its status was set to completed, with %(count)s parts cut.", count=after.cut)
            reason = None if after.complete else closed
        elif after.decision:
            status, reason = after.decision, None
        else:
            reason = reason or (None if after.complete else self._obstacle(before, after))
            status = "rejected" if reason else "completed" if after.complete else "open"
        return self._counted(before, replace(after, status=status, reason=reason))

    def _obstacle(self, before: LineState, after: LineState) -> str | None:
        saw, counted = after.saw, before.status == "open" and before.saw == after.saw
        if saw and self._open[saw] - counted >= MAX_OPEN_LINES:
            return phrase(
                "saw %(saw)s already has %(most)s open lines; resume this one when some are cut.",
                saw=saw,
                most=figure(MAX_OPEN_LINES),
            )
        return self._misfit(after.line)

    def _counted(self, before: LineState, after: LineState) -> LineState:
        self._open[before.saw] -= before.status == "open"
        self._open[after.saw] += after.status == "open"
        return replace(
            after,
            station=None if after.closes(before.saw) else before.station,
            completed_at=(before.completed_at or self._now) if after.complete else None,
            rush_due=None if self._rush_is_over(before, after) else after.rush_due,
        )

    def _rush_is_over(self, before: LineState, after: LineState) -> bool:
        """A rush is for the parts that were wanted then. A line that comes back must not bring an old one."""
        if any(state.complete or state.withdrawn for state in (before, after)):
            return True
        resumed = before.status in ("held", "rejected", "completed") and after.status == "open"
        return resumed and after.rush_due is not None and after.rush_due < self._now

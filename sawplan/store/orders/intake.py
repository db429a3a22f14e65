"""Taking in what was written to order_lines: each row is accepted or rejected, and the floor follows.

`Database.write` begins every transaction with `catch_up`, so nothing else needs to call it.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from operator import attrgetter

from sqlalchemy import bindparam, delete, exists, insert, select, update

from sawplan.cutting import MAX_OPEN_LINES, Line, dimensions
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import order_lines
from sawplan.store.floor import jobs, saws
from sawplan.store.history import events
from sawplan.store.orders import admission, lines, order_rows
from sawplan.store.orders.lines import LineState, Status
from sawplan.store.orders.order_rows import OrderRow, Unreadable
from sawplan.store.plans import workload

_part = attrgetter("material", "length", "width", "grain")
_demand = attrgetter("saw", "material", "length", "width", "grain", "quantity")
_urgency = attrgetter("due", "priority")

_UNHANDLED = tables.events.c.handled_at.is_(None)


def waiting(tx: Transaction) -> bool:
    return bool(tx.execute(select(exists().where(_UNHANDLED))).scalar()) or not _all_mirrored(tx)


def catch_up(tx: Transaction) -> list[int]:
    """Handle the events that the triggers have written, and return their ids."""
    event = tables.events.c
    # Rows commit out of id order on PostgreSQL, so events are marked one by one, never by a high-water mark.
    unhandled = tx.execute(select(event.id, event.line).where(_UNHANDLED).order_by(event.id)).all()
    for batch in lines.batches(unhandled):
        in_batch = event.id.in_([row.id for row in batch])
        rows = order_rows.where(tx, order_lines.c.name.in_(select(event.line).where(in_batch)))
        affected = _follow(tx, dict.fromkeys(row.line for row in batch), rows)
        events.ask_for_plans(tx, [(row.id, saw) for row in batch for saw in affected[row.line]])
        tx.execute(update(tables.events).where(in_batch).values(handled_at=tx.now))
    _mirror(tx)
    return [row.id for row in unhandled]


@contextmanager
def acting(tx: Transaction, actor: str) -> Iterator[None]:
    """For Sawplan's own writes to the ERP's tables: the triggers name this actor, and it counts at once."""
    tx.execute(insert(tables.acting).values(actor=actor))
    yield
    tx.execute(delete(tables.acting))
    catch_up(tx)


def review(tx: Transaction, states: Collection[LineState]) -> None:
    """Judge lines again, because the settings or their counts have changed."""
    for batch in lines.batches(list(states)):
        names = [state.name for state in batch]
        ids = [state.order_id for state in batch]
        rows = order_rows.where(tx, order_lines.c.name.in_(names) | order_lines.c.id.in_(ids))
        _follow(tx, names, rows)
    _mirror(tx)


def reshaping(before: LineState, line: Line) -> str | None:
    """Why a line whose cutting has begun cannot become this one, if its part differs."""
    if _part(before) == _part(line):
        return None
    size = dimensions(before.length or 0, before.width or 0)
    return (
        f"cutting has begun as {size} of {before.material} with grain {before.grain}, so these cannot "
        "change; put them back, or cancel the line and order a new one."
    )


def on_the_saw(tx: Transaction) -> set[str]:
    """The lines in jobs that have started."""
    started = (job for job in jobs.outstanding(tx) if job.state == "started")
    return {name for job in started for name in job.run.pattern.yields}


class _Judge:
    """Decides each line's status. It counts the lines that it opens, to keep a saw within its limit."""

    def __init__(self, tx: Transaction) -> None:
        self._settings = tx.settings
        self._now = tx.now
        self._misfit = admission.obstacles(tx.settings)
        self._on_the_saw = on_the_saw(tx)
        self._open = Counter(lines.count(tx, "open"))

    def __call__(self, before: LineState, row: OrderRow | None) -> LineState:
        self._open[before.saw] -= before.status == "open"
        if row is None:
            after = replace(before, order_id=None, status="deleted", reason=None, mirrored=True)
        else:
            after, reason = self._read(before, row)
            status = self._status(after, row, reason)
            reason = reason if status == "rejected" else None
            shown = (row.status, row.reason) == (status, reason)
            after = replace(after, order_id=row.id, status=status, reason=reason, mirrored=shown)
        self._open[after.saw] += after.status == "open"
        complete = after.cut >= (after.quantity or 1)
        return replace(
            after,
            station=None if after.closes(before.saw) else before.station,
            completed_at=(before.completed_at or self._now) if complete else None,
        )

    def _read(self, before: LineState, row: OrderRow) -> tuple[LineState, str | None]:
        try:
            line = row.line(self._settings)
        except Unreadable as fault:
            return before, str(fault)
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
        )
        return after, self._obstacle(line, after.saw) if before.cut < line.quantity else None

    def _obstacle(self, line: Line, saw: str | None) -> str | None:
        if saw and self._open[saw] >= MAX_OPEN_LINES:
            return f"saw {saw} already has {MAX_OPEN_LINES:,} open lines; resume this one when some are cut."
        return self._misfit(line)

    @staticmethod
    def _status(state: LineState, row: OrderRow, reason: str | None) -> Status:
        if row.status in ("held", "cancelled"):
            return "held" if row.status == "held" else "cancelled"
        if reason:
            return "rejected"
        return "open" if state.line.needed else "completed"


def _follow(tx: Transaction, names: Collection[str], rows: Mapping[str, OrderRow]) -> dict[str, set[str]]:
    """Bring these lines, and the jobs that hold them, up to date. Returns the saws that each concerns."""
    known, judge = lines.named(tx, names), _Judge(tx)
    added, changed = [], []
    concerned: dict[str, set[str]] = {name: set() for name in names}
    disturbed, outdated = set(), set()
    for name in names:
        if name not in known and name not in rows:
            continue  # Added and deleted before anyone looked.
        before = known.get(name) or LineState(name, arrived_at=tx.now)
        after = judge(before, rows.get(name))
        if name not in known:
            added.append(after)
        elif after != before:
            changed.append(after)
        _announce(tx, before, after)
        concerned[name] = {s.saw for s in (before, after) if s.saw and (s.status == "open" or s.station)}
        if before.status != "open":
            continue
        if after.status not in ("open", "completed") or _demand(after) != _demand(before):
            outdated.add(before.saw or "")
            disturbed.add(name)
        elif _urgency(after) != _urgency(before):
            disturbed.add(name)
    lines.add(tx, added)
    lines.save(tx, changed)
    for saw in outdated:
        saws.outdate(tx, saw)
    _recall(tx, disturbed)
    return concerned


def _announce(tx: Transaction, before: LineState, after: LineState) -> None:
    if after.status == "rejected" and after.reason != before.reason:
        detail = {"reason": after.reason}
        events.record(tx, "line_rejected", events.SYSTEM, saw=after.saw, line=after.name, detail=detail)
    elif after.completed_at and not before.completed_at:
        counts = {"cut": after.cut, "quantity": after.quantity}
        events.record(tx, "line_completed", events.SYSTEM, saw=after.saw, line=after.name, detail=counts)


def _recall(tx: Transaction, disturbed: set[str]) -> None:
    touched = set()
    for job in jobs.outstanding(tx) if disturbed else ():
        if names := sorted(disturbed.intersection(job.run.pattern.yields)):
            jobs.recall(tx, [job], f"line {names[0]} changed")
            touched.add(job.saw)
    for saw in touched:
        workload.recall_misfits(tx, saw)


def _all_mirrored(tx: Transaction) -> bool:
    # Asked this way, PostgreSQL uses the index even before it has statistics.
    flag = tables.lines.c.mirrored
    return tx.execute(select(flag).order_by(flag).limit(1)).scalar() is not False


def _mirror(tx: Transaction) -> None:
    """Show each line's status in order_lines. A row that another system has locked waits for next time."""
    row = order_lines.c
    for batch in lines.batches([] if _all_mirrored(tx) else lines.where(tx, ~tables.lines.c.mirrored)):
        wanted = select(row.id, row.status).where(row.id.in_([state.order_id for state in batch]))
        shown = dict(tx.execute(wanted.with_for_update(skip_locked=True)).all())
        reached = [state for state in batch if state.order_id in shown]
        # A hold or a cancellation is the other system's word, and may be newer than ours.
        values = [
            {"key": state.order_id, "status": state.status, "reason": state.reason}
            for state in reached
            if not {state.status, shown[state.order_id]} & {"held", "cancelled"}
            or state.status == shown[state.order_id]
        ]
        if values:
            tx.execute(update(order_lines).where(row.id == bindparam("key")), values)
        done = tables.lines.c.name.in_([state.name for state in reached])
        tx.execute(update(tables.lines).where(done).values(mirrored=True))

"""Taking in what was written to order_lines: each line is judged again, and the floor follows.

Every write transaction begins here, so a change made by plain SQL counts from the moment of its commit,
whether or not the daemon has seen it. Events that prove to have changed nothing are discarded.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from operator import attrgetter

from sqlalchemy import exists, func, insert, literal, select, update

from sawplan.store.database import feeds, tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import UtcDateTime, order_lines
from sawplan.store.database.triggers import ORDERS, Triggers
from sawplan.store.errors import Conflict
from sawplan.store.history import events
from sawplan.store.history.events import UNHANDLED_OF_ORDERS
from sawplan.store.orders import consequences, judging, lines, order_rows, renaming
from sawplan.store.orders.judging import RETURN_TIME, Judge, RowEvent
from sawplan.store.orders.lines import LineState

_RELOAD_ROWS = 5
"""So many rows deleted at once may be the first half of a reload."""

_event, _line = tables.events.c, tables.lines.c
_MISSING = _line.missing_since.is_not(None)
_UNDECIDED = _MISSING & (_line.status != "deleted")
_OUTLOOK = select(
    select(tables.feeds.c.fault).filter_by(name=ORDERS.name).scalar_subquery(),
    exists().where(UNHANDLED_OF_ORDERS),
    select(func.min(_line.missing_since)).where(_UNDECIDED).scalar_subquery(),
    select(func.min(_line.missing_since)).where(_MISSING).scalar_subquery(),
    # Asked this way, PostgreSQL uses the index even before it has statistics.
    select(_line.mirrored).order_by(_line.mirrored).limit(1).scalar_subquery(),
)


@dataclass(frozen=True)
class _Work:
    """What there is to take in."""

    events: bool = False
    unanswered_deletes: bool = False
    """Rows that were deleted together have not come back within `reload_seconds`."""
    gone_for_good: bool = False
    mirror: bool = False


@dataclass
class _News:
    """What has been done to the rows, by the name that each line has now."""

    history: dict[str, list[RowEvent]] = field(default_factory=lambda: defaultdict(list))
    reloading: bool = False
    vouched: bool = False
    """A person has said that the rows are the same orders as before."""


def waiting(tx: Transaction) -> bool:
    return bool(feeds.disturbed(tx)) or _work(tx) != _Work()


def catch_up(tx: Transaction, afresh: bool = False) -> list[int]:
    """Handle the events that the triggers have written, and return the ids of those that are kept.

    `afresh` says that rows may have changed with no trigger there to tell.
    """
    if afresh:
        _write_events_of_a_reload(tx)
    work, kept = _work(tx), []
    if work.events:
        kept = _take_in(tx)
    if work.unanswered_deletes:
        missing = [
            state for state in lines.where(tx, _UNDECIDED) if tx.is_over(state.missing_since, _pause(tx))
        ]
        _follow(tx, _News({state.name: [] for state in missing}))
    if work.gone_for_good:
        _give_up_waiting(tx)
    if work != _Work():
        _mirror(tx)
    return kept


@contextmanager
def acting(tx: Transaction, actor: str) -> Iterator[None]:
    """Have the triggers name this actor, then take in what they wrote."""
    require_table(tx)
    with feeds.acting_as(tx, actor):
        yield
    catch_up(tx)


def review(tx: Transaction, states: Collection[LineState]) -> None:
    """Judge lines again, because the settings, their counts or the floor's facts have changed."""
    if states:
        readable = ORDERS.name not in feeds.faults(tx)
        _follow(tx, _News({state.name: [] for state in states}), readable)
        if readable:
            _mirror(tx)


def adopt(tx: Transaction, row: order_rows.OrderRow, actor: str) -> None:
    """Take a row in as if it had just been inserted, with no status."""
    detail = {"new": {column: row.values.get(column) for column in ORDERS.values}, "status": "new"}
    event = {"at": tx.now, "kind": "line_added", "actor": actor, "line": row.name, "detail": detail}
    tx.execute(insert(tables.events), event)
    catch_up(tx)


def accept(tx: Transaction, state: LineState) -> None:
    """Judge a flagged line again, now that a person has said that its row is the same order."""
    lines.save(tx, [replace(state, flag=None)])
    if state.status != "deleted":
        require_table(tx)
    _follow(tx, _News({state.name: []}, vouched=True), readable=state.status != "deleted")
    catch_up(tx)


def require_table(tx: Transaction) -> None:
    if fault := feeds.faults(tx).get(ORDERS.name):
        raise Conflict("table_unfit", f"The table {ORDERS.name} {fault}.")


def in_doubt(tx: Transaction, names: Collection[str]) -> list[str]:
    """Those of these lines whose rows have been deleted or changed, with no verdict yet."""
    missing = select(_line.name).where(_UNDECIDED, _line.name.in_(names))
    unread = select(_event.line).where(UNHANDLED_OF_ORDERS, _event.line.in_(names))
    return sorted(tx.execute(missing.union(unread)).scalars())


def _work(tx: Transaction) -> _Work:
    fault, unhandled, undecided, missing, mirrored = tx.execute(_OUTLOOK).one()
    if fault:
        return _Work()
    unanswered = undecided is not None and tx.is_over(undecided, _pause(tx))
    return _Work(bool(unhandled), unanswered, tx.is_over(missing, RETURN_TIME), mirrored is False)


def _pause(tx: Transaction) -> timedelta:
    return timedelta(seconds=tx.settings.daemon.reload_seconds)


def _write_events_of_a_reload(tx: Transaction) -> None:
    """As if every row had been deleted, and those that are there now inserted."""
    told = "SELECT line FROM events WHERE handled_at IS NULL AND kind = 'line_added'"
    name = ORDERS.key_sql("NEW")
    # Most rows are history. Whatever else has changed in such a row, nothing will be cut for it.
    finished = (
        f"SELECT 1 FROM lines WHERE lines.name = {name} AND lines.status IN ('completed', 'cancelled') "
        "AND lines.status = NEW.status AND CAST(lines.quantity AS TEXT) = CAST(NEW.quantity AS TEXT) "
        "AND lines.missing_since IS NULL"
    )
    present = select(order_rows.NAME).select_from(order_lines)
    gone = select(_line.name).where(_line.status != "deleted", ~_MISSING).except_(present).subquery()
    event = (
        literal(tx.now, UtcDateTime),
        literal("line_deleted"),
        literal("sql"),
        literal({}, _event.detail.type),
    )
    tx.execute(
        insert(tables.events).from_select(["at", "kind", "actor", "detail", "line"], select(*event, gone))
    )
    # The first schema's triggers, whose events may still wait at an upgrade, left out a new row's status.
    decided = "CAST(NEW.status AS TEXT) IN ('held', 'cancelled', 'completed')"
    unsure = f"({name} NOT IN ({told}) OR {decided}) AND NOT EXISTS ({finished})"
    feeds.run(tx, Triggers(ORDERS, tx.on_sqlite).as_if_inserted(unsure))


def _give_up_waiting(tx: Transaction) -> None:
    """Rows that have not come back in time lose their stations, and their names may be used again."""
    gone = lines.where(tx, _MISSING, _line.status == "deleted")
    gone = [state for state in gone if tx.is_over(state.missing_since, RETURN_TIME)]
    lines.save(tx, [replace(state, missing_since=None, removed_by=None, station=None) for state in gone])
    for saw in {state.saw for state in gone if state.saw and state.station}:
        tx.touched.outdate_plan(saw)


def _take_in(tx: Transaction) -> list[int]:
    # Rows commit out of id order on PostgreSQL, so events are marked one by one, never by a high-water mark.
    columns = (_event.id, _event.at, _event.kind, _event.actor, _event.line, _event.detail)
    unhandled = [
        RowEvent(*row) for row in tx.execute(select(*columns).where(UNHANDLED_OF_ORDERS).order_by(_event.id))
    ]
    news = _News()
    for event in unhandled:
        if event.kind == "line_renamed":
            _follow_renaming(tx, event, news.history)
        news.history[event.line].append(event)
    deleted = sum(told[-1].kind == "line_deleted" for told in news.history.values() if told)
    news.reloading = bool(_pause(tx)) and _may_be_reload(tx, deleted)
    echoes = _follow(tx, news)
    kept = [event.id for event in unhandled if event.id not in echoes]
    events.discard(tx, list(echoes))
    events.mark_handled(tx, kept)
    return kept


def _may_be_reload(tx: Transaction, deleted: int) -> bool:
    """Many rows have gone at once, or the few that were all there were."""
    if not 1 < deleted < _RELOAD_ROWS:
        return deleted >= _RELOAD_ROWS
    present = select(_line.name).where(_line.status != "deleted").limit(_RELOAD_ROWS)
    return len(tx.execute(present).all()) <= deleted


def _follow_renaming(tx: Transaction, event: RowEvent, history: dict[str, list[RowEvent]]) -> None:
    """The floor's facts follow the row. A line that had the new name before makes way."""
    old, new = event.detail["from"], event.line
    known = lines.named(tx, [old, new])
    if old not in known:
        history[new] += history.pop(old, [])
        return
    state = known[old]
    history.setdefault(old, [])
    if state.reason == order_rows.SHARED_NAME:
        return
    if new in known:
        history[renaming.retire(tx, known[new], event.actor, event.id)] = history.pop(new, [])
    if (state.cut or old in judging.on_the_saw(tx)) and _is_another_part(tx, state, event):
        # What was cut is of no use to the row, so that is a new line. A hold goes with it all the same.
        held = judging.decided(state, history[old])
        lines.add(tx, [LineState(new, tx.now, decision=held.decision, decided_in_row=held.decided_in_row)])
        _note_removal(tx, state, event.actor)
    else:
        renaming.rename(tx, state, new, event.id)
        history[new] += history.pop(old)


def _is_another_part(tx: Transaction, state: LineState, event: RowEvent) -> bool:
    values = {field: value for field, value in event.detail["new"].items() if value is not None}
    values["order"], _, values["line"] = event.line.rpartition("/")
    try:
        line = order_rows.OrderRow(None, event.line, "new", None, values).line(tx.settings)
    except order_rows.Unreadable:
        return False
    return judging.reshaping(state, line) is not None


def _note_removal(tx: Transaction, state: LineState, actor: str) -> None:
    """The row has left this name with no event that says so."""
    lines.save(tx, [replace(state, missing_since=tx.now - _pause(tx), removed_by=actor)])


def _follow(tx: Transaction, news: _News, readable: bool = True) -> set[int]:
    """Bring the lines, and the floor, up to date. Returns the ids of the events that changed nothing."""
    echoes: set[int] = set()
    inserted = sum(event.kind == "line_added" for told in news.history.values() for event in told)
    for names in lines.batches(list(news.history)):
        known, judge = lines.named(tx, names), Judge(tx, news.vouched, in_bulk=inserted >= _RELOAD_ROWS)
        rows = order_rows.named(tx, names) if readable else {}
        changes = []
        for name in names:
            history = news.history[name]
            before = known.get(name) or LineState(name, arrived_at=tx.now)
            state = judging.decided(before, history)
            if row := rows.get(name):
                after = judge.by_row(state, row, history)
            elif name in known or state.decision:
                after = _judge_missing(tx, judge, state, history, news.reloading, readable)
            else:
                continue  # Added and deleted before anyone looked.
            idle = _echoes(before, after, history) if name in known else set()
            echoes |= idle
            causes = tuple(event.id for event in history if event.id not in idle)
            if after.status == "deleted" != before.status and not _deletions(history):
                actor = state.removed_by or "sql"
                causes += (events.record(tx, "line_deleted", actor, line=name),)
            changes.append(consequences.LineUpdate(before, after, causes, name not in known))
        consequences.apply(tx, changes)
    return echoes


def _judge_missing(
    tx: Transaction,
    judge: Judge,
    state: LineState,
    history: Sequence[RowEvent],
    reloading: bool,
    readable: bool,
) -> LineState:
    """A line whose row was not found."""
    if state.status == "deleted":
        return judge.as_deleted(state)
    if deletions := _deletions(history):
        state = replace(state, missing_since=state.missing_since or tx.now, removed_by=deletions[-1].actor)
        undecided = reloading and state.awaited
    else:
        undecided = not (readable and tx.is_over(state.missing_since, _pause(tx)))
    return judge.without_row(state) if undecided else judge.as_deleted(state)


def _deletions(history: Sequence[RowEvent]) -> list[RowEvent]:
    return [event for event in history if event.kind == "line_deleted"]


_BOOKKEEPING = ("order_id", "mirrored", "missing_since", "removed_by")
_substance = attrgetter(*(name for name in LineState.__dataclass_fields__ if name not in _BOOKKEEPING))


def _echoes(before: LineState, after: LineState, history: Sequence[RowEvent]) -> set[int]:
    """The events that tell history nothing: those of a reload, and a status that nobody decided."""
    of_a_reload = ("line_added", "line_deleted", "line_resumed", "line_closed")
    if _substance(before) == _substance(after) and all(event.kind in of_a_reload for event in history):
        return {event.id for event in history}
    undone = _deletions(history) if after.status != "deleted" else []
    reset = (event for event in history if event.kind == "line_resumed" and event.status != "open")
    return {event.id for event in (*undone, *reset)}


def _mirror(tx: Transaction) -> None:
    """Show each line's status in order_lines. A row that another program has locked waits for next time."""
    for batch in lines.batches(lines.where(tx, ~_line.mirrored)):
        states = {state.name: state for state in batch}
        rows = order_rows.named(tx, states, lock=True)
        # What another program has written since the events were read is newer than these verdicts.
        unread = select(_event.line).where(UNHANDLED_OF_ORDERS)
        newer = set() if tx.on_sqlite else set(tx.execute(unread).scalars())
        reached = [row for name, row in rows.items() if name not in newer]
        order_rows.show(
            tx, [(row, _shown(row, states[row.name]), states[row.name].reason) for row in reached]
        )
        done = [row.name for row in reached] + [state.name for state in batch if state.missing_since]
        tx.execute(update(tables.lines).where(_line.name.in_(done)).values(mirrored=True))


def _shown(row: order_rows.OrderRow, state: LineState) -> str:
    """A status that Sawplan does not know is the other program's own data, and is not overwritten."""
    return state.status if row.status in order_rows.STATUSES else row.status

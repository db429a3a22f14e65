"""After a restore, a person says what was cut since the backup. Then jobs are released again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import update

from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, Invalid, NotFound
from sawplan.store.floor import jobs, operations, pallets, recovery
from sawplan.store.floor.recovery import Restore
from sawplan.store.history import events
from sawplan.store.orders import intake, lines
from sawplan.store.orders.lines import LineState
from sawplan.wording import phrase


@dataclass(frozen=True)
class LineCount:
    """Good parts in all: `recorded` in the database, and `cut` as they will be confirmed."""

    line: str
    part: str
    customer: str
    quantity: int | None
    recorded: int
    cut: int


@dataclass(frozen=True)
class Recovery:
    """`started` jobs must be reported first. `lost` lines came after the backup, and must be sent again."""

    waiting: bool
    restored_at: datetime | None
    backup_at: datetime | None
    started: list[int]
    lost: list[str]
    lines: list[LineCount]


def outlook(tx: Transaction) -> Recovery:
    """What there is to confirm."""
    if (restore := recovery.unconfirmed(tx)) is None:
        return Recovery(False, None, None, [], [], [])
    states = _in_question(tx, restore)
    counts = [
        LineCount(name, state.part, state.customer, state.quantity, state.cut, _best_known(state, restore))
        for name, state in sorted(states.items())
    ]
    lost = sorted(restore.last_known.keys() - states.keys())
    return Recovery(True, restore.restored_at, restore.backup_at, _started(tx), lost, counts)


def confirm(tx: Transaction, cut: Mapping[str, int], actor: str) -> Recovery:
    """`cut` has each line's good parts in all, where `outlook` is wrong. The stations have been cleared."""
    if (restore := recovery.unconfirmed(tx)) is None:
        raise Conflict("nothing_to_confirm", phrase("No restore is waiting to be confirmed."))
    if started := _started(tx):
        raise Conflict(
            "job_unreported",
            phrase("Job %(job)s was on the saw when the backup was taken; report it first.", job=started[0]),
        )
    states = _in_question(tx, restore) | lines.named(tx, cut)
    if unknown := sorted(cut.keys() - states.keys()):
        raise NotFound(
            phrase(
                "There is no line %(line)s. If it came after the backup, add it again first.",
                line=repr(unknown[0]),
            )
        )
    changed = []
    for name, state in states.items():
        known = _best_known(state, restore)
        most = max(known, replace(state, cut=0).line.allowed(tx.settings.planning.overrun_percent))
        if not 0 <= (count := cut.get(name, known)) <= most:
            raise Invalid(
                phrase(
                    "%(line)s is for %(quantity)s parts, so %(count)s cannot have been cut. "
                    "If its quantity was raised after the backup, change that first.",
                    line=name,
                    quantity=state.quantity or 0,
                    count=count,
                )
            )
        if count != state.cut:
            changed.append(replace(state, cut=count))
            detail = {"was": state.cut, "cut": count}
            events.record(tx, "count_confirmed", actor, saw=state.saw, line=name, detail=detail)
    lines.save(tx, changed)
    intake.review(tx, changed)
    _keep_lost_counts(tx, {name: n for name, n in restore.last_known.items() if name not in states}, actor)
    for saw in tx.settings.saws:  # Nobody knows which pallets the lost jobs left where.
        for station in {pallet.station for pallet in pallets.standing(tx, saw)}:
            operations.free_station(tx, saw, station, actor)
        tx.touched.outdate_plan(saw)
    tx.execute(update(tables.recovery).values(confirmed_at=tx.now, last_known={}))
    events.record(tx, "restore_confirmed", actor, detail={"lines": len(changed)}, replans=tx.settings.saws)
    return outlook(tx)


def _keep_lost_counts(tx: Transaction, lost: Mapping[str, int], actor: str) -> None:
    """As lines whose rows were deleted. One that is sent again later is then flagged, and not cut twice."""
    begun = [LineState(name, tx.now, status="deleted", cut=n, mirrored=True) for name, n in lost.items() if n]
    lines.add(tx, begun)
    for state in begun:
        events.record(tx, "count_confirmed", actor, line=state.name, detail={"was": 0, "cut": state.cut})


def _in_question(tx: Transaction, restore: Restore) -> dict[str, LineState]:
    return {state.name: state for state in lines.unfinished(tx)} | lines.named(tx, restore.last_known)


def _best_known(state: LineState, restore: Restore) -> int:
    return max(state.cut, restore.last_known.get(state.name, 0))


def _started(tx: Transaction) -> list[int]:
    return [job.id for job in jobs.outstanding(tx) if job.state == "started"]

"""What an operator does at the saw."""

from datetime import datetime

from sawplan.cutting import Unloading
from sawplan.store.database.connections import Transaction
from sawplan.store.errors import Conflict, Invalid
from sawplan.store.floor import jobs, pallets, saws
from sawplan.store.history import events
from sawplan.store.orders import lines
from sawplan.wording import phrase


def stop_saw(
    tx: Transaction, saw: str, actor: str, reason: str | None = None, until: datetime | None = None
) -> None:
    """The saw is down. Nothing is released until `resume_saw`; `until` only says where plans start."""
    state = saws.get(tx, saw)
    if not state.down or (state.down_reason, state.down_until) != (reason, until):
        saws.amend(tx, saw, down_since=state.down_since or tx.now, down_until=until, down_reason=reason)
        detail = {"reason": reason, "until": until and until.isoformat()}
        events.record(tx, "saw_stopped", actor, saw=saw, detail=detail, replans=[saw])
        tx.touched.void_queue(saw, phrase("the saw went down"))


def resume_saw(tx: Transaction, saw: str, actor: str) -> None:
    if saws.get(tx, saw).down:
        saws.amend(tx, saw, down_since=None, down_until=None, down_reason=None)
        events.record(tx, "saw_resumed", actor, saw=saw, replans=[saw])
        tx.touched.outdate_plan(saw)


def switch_unloading(tx: Transaction, saw: str, unloading: Unloading, actor: str) -> None:
    before = saws.rules(tx, saws.get(tx, saw)).unloading
    if unloading != before:
        if not tx.settings.saw(saw).stations:
            raise Invalid(f"Saw {saw} has no automatic station, so it can only be unloaded by hand.")
        saws.amend(tx, saw, unloading=None if unloading == tx.settings.saw(saw).unloading else unloading)
        detail = {"old": before, "new": unloading}
        events.record(tx, "unloading_switched", actor, saw=saw, detail=detail, replans=[saw])
        tx.touched.void_queue(saw, phrase("the unloading mode changed"))


def free_station(tx: Transaction, saw: str, station: int, actor: str) -> list[str]:
    """The part pallet has been taken off. Returns the lines that were on it, which stay open or held."""
    last = saws.rules(tx, saws.get(tx, saw)).manual_station
    if not 1 <= station <= last:
        raise Invalid(f"Saw {saw} has no station {station}; they are numbered from 1 to {last}.")
    there = {pallet.line for pallet in pallets.standing(tx, saw) if pallet.station == station}
    for job in jobs.outstanding(tx, saw):
        filling = {line for line, at in job.run.stations.items() if at == station}
        # Another line's pallet is what the operator was told to take off for this job.
        if job.state == "started" and filling and (filling & there or not there):
            raise Conflict(
                "station_in_use", f"Job {job.id} is unloading to station {station}; report it first."
            )
    taken = lines.named(tx, pallets.take_off(tx, saw, station))
    for state in taken.values():
        detail, replans = {"station": station, "cut": state.cut}, [saw] if state.station else []
        events.record(tx, "station_freed", actor, saw=saw, line=state.name, detail=detail, replans=replans)
    if any((state.saw, state.station) == (saw, station) for state in taken.values()):
        tx.touched.void_queue(saw, phrase("station %(number)s was freed", number=station))
    return list(taken)

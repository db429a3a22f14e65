"""Which part pallet stands at which station.

This follows from the jobs: a station holds the pallet that the last job there filled, unless that job
completed the line or an operator has taken it off. So a corrected report needs no undoing of its own.
While its line is wanted, a pallet keeps its station, and `lines.station` says so. Otherwise a job may
take the station over, and the operator is told to take the pallet off.
"""

from dataclasses import dataclass, replace

from sqlalchemy import bindparam, or_, select, update

from sawplan.planning.model.floor import Floor
from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import job_lines
from sawplan.store.floor import jobs, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.orders import lines

_AT_STATION = job_lines.c.station == bindparam("station")
_LAST_JOB = (
    select(job_lines.c.job_id)
    .join(tables.jobs)
    # So that the station's index is used.
    .where(_AT_STATION, tables.unindexed(tables.jobs.c.saw) == bindparam("saw"))
    .where(or_(tables.jobs.c.sheets_cut > 0, job_lines.c.pallet == "freed"))
    .order_by(job_lines.c.job_id.desc())
    .limit(1)
    .correlate(None)
)
_STANDING = select(job_lines.c.job_id, job_lines.c.line).where(
    _AT_STATION, job_lines.c.job_id == _LAST_JOB.scalar_subquery(), job_lines.c.pallet.is_(None)
)


@dataclass(frozen=True)
class Pallet:
    station: int
    line: str


def standing(tx: Transaction, saw: str) -> list[Pallet]:
    """As of the last report, with the one that was last added to at the end."""
    return [pallet for _, pallet in _standing(tx, saw)]


def after_report(tx: Transaction, job: Job, first: bool, sheets: int) -> None:
    """The pallets of the lines that the job completed have left. A correction can only bring one back."""
    complete = [name for name, state in lines.named(tx, job.run.stations).items() if state.complete]
    own = update(job_lines).filter_by(job_id=job.id)
    if first and complete and sheets:  # After a job of which nothing was cut, nobody takes a pallet away.
        tx.execute(own.where(job_lines.c.line.in_(complete)).values(pallet="full"))
    elif not first:
        tx.execute(
            own.where(job_lines.c.line.not_in(complete), job_lines.c.pallet == "full").values(pallet=None)
        )


def take_off(tx: Transaction, saw: str, station: int) -> list[str]:
    """Returns the lines that were on it."""
    taken = [(job, pallet.line) for job, pallet in _standing(tx, saw) if pallet.station == station]
    for job, line in taken:
        tx.execute(update(job_lines).filter_by(job_id=job, line=line).values(pallet="freed"))
    return [line for _, line in taken]


def settle(tx: Transaction, saw: str) -> bool:
    """Give each line the station that its pallet keeps. Says whether any line's station changed."""
    rules = saws.rules(tx, saws.get(tx, saw))
    there = standing(tx, saw)
    # A station that was the manual one may still hold several pallets. Only one can keep it.
    holders = {pallet.station: pallet.line for pallet in there if pallet.station <= rules.stations}
    staffed = rules.manual_station if rules.unloading == "manual" else None
    places = {p.line: p.station for p in there if p.station == staffed or holders.get(p.station) == p.line}
    cutting = next((job.run for job in jobs.outstanding(tx, saw) if job.state == "started"), None)
    during = Floor(rules, stacks=places).stacks_during(cutting) if cutting else places
    moved = []
    for state in (lines.named(tx, places) | {s.name: s for s in lines.at_stations(tx, saw)}).values():
        station = None if state.closes(saw) else places.get(state.name)
        # The job on the saw may have been started while the pallet had no claim to its station.
        too_late = station != state.station and station != during.get(state.name)
        station = None if too_late else station
        if state.saw == saw and station != state.station:
            moved.append(replace(state, station=station))
    lines.save(tx, moved)
    return bool(moved)


def _standing(tx: Transaction, saw: str) -> list[tuple[int, Pallet]]:
    found = [
        (job, Pallet(station, line))
        for station in range(1, tx.settings.saw(saw).manual_station + 1)
        for job, line in tx.execute(_STANDING, {"saw": saw, "station": station})
    ]
    return sorted(found, key=lambda pair: pair[0])

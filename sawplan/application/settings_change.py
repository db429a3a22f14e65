"""Putting new settings in force. Only the jobs that they make wrong are recalled."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter

from sawplan.cutting import Line, Rejection, Run, Saw
from sawplan.cutting.checker import pattern_faults
from sawplan.planning.model.snapshot import Snapshot
from sawplan.settings import Settings, differences
from sawplan.settings.differences import KeyChange
from sawplan.store import Conflict, Transaction, reconciled, settings_history
from sawplan.store.floor import jobs, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.history import events
from sawplan.store.orders import intake, lines
from sawplan.store.plans import policy_state
from sawplan.store.settings_history import Source
from sawplan.store.stock import editing as stock
from sawplan.wording import phrase

_cut_positions = attrgetter("kerf", "length_trims", "width_trims", "retrim")


@dataclass(frozen=True)
class SettingsReceipt:
    """`changed` names the top-level keys that differ, and `keys` each key. `version` is the one in force.

    `recalled` are the jobs that the change makes wrong, and `rejected` the lines that it makes impossible.
    """

    changed: list[str]
    version: int | None
    keys: list[KeyChange]
    recalled: list[int]
    rejected: list[Rejection]
    warnings: list[str]


def change(tx: Transaction, new: Settings, actor: str, source: Source = "api") -> SettingsReceipt:
    """Record the settings, check the lines and jobs against them, and replan the saws that they affect."""
    old, queue = tx.settings, jobs.outstanding(tx)
    if tx.settings_id is not None and new == old:
        return SettingsReceipt([], tx.settings_id, [], [], [], new.warnings())
    for job in queue:
        if job.state == "started" and job.saw not in new.saws:
            raise Conflict(
                "saw_busy", f"Saw {job.saw} is cutting job {job.id}; report it before removing the saw."
            )
    inputs, live = _planning_inputs(tx), lines.unfinished(tx)

    settings_history.add_version(tx, new, actor, source)
    _reset_saws(tx, old)
    for job, reason in _wrong_jobs(tx, queue, old):
        tx.touched.void_job(job.id, phrase("the settings changed: %(cause)s", cause=reason))
    intake.review(tx, live)
    stock.follow_settings(tx)
    affected = [saw for saw, now in _planning_inputs(tx).items() if now != inputs.get(saw)]
    for saw in affected:
        tx.touched.outdate_plan(saw)

    keys, busy = differences.between(old, new), lines.count(tx, "open")
    changed = list(dict.fromkeys(entry.key.partition(".")[0] for entry in keys))
    detail = {"settings": tx.settings_id, "changed": changed, "keys": differences.in_words(keys)}
    replans = [saw for saw in affected if saw in busy or saws.get(tx, saw).plan_id]
    events.record(tx, "settings_changed", actor, detail=detail, replans=replans)

    standing = {job.id for job in jobs.outstanding(reconciled(tx))}
    judged = lines.named(tx, (state.name for state in live if state.status != "rejected")).values()
    return SettingsReceipt(
        changed,
        tx.settings_id,
        keys,
        recalled=[job.id for job in queue if job.id not in standing],
        rejected=[
            Rejection(state.name, state.reason or "") for state in judged if state.status == "rejected"
        ],
        warnings=new.warnings(),
    )


def dry_run(tx: Transaction, new: Settings, actor: str) -> SettingsReceipt:
    """What `change` would do, found by doing it and taking it back."""
    with tx.connection.begin_nested() as savepoint:
        receipt = change(tx, new, actor)
        savepoint.rollback()
    tx.reread_settings()
    return replace(receipt, version=tx.settings_id)


def _planning_inputs(tx: Transaction) -> dict[str, Snapshot]:
    """All that a saw's plan takes from the settings and the lines."""
    return {
        saw: tx.settings.snapshot(saw, (state.line for state in lines.open_on(tx, saw)), tx.now)
        for saw in tx.settings.saws
    }


def _reset_saws(tx: Transaction, old: Settings) -> None:
    """Drop an operator's choice of unloading, and the search's results, where the settings overrule them."""
    new = tx.settings
    for name in old.saws:
        if name not in new.saws or new.saw(name).unloading != old.saw(name).unloading:
            saws.amend(tx, name, unloading=None)
        if name not in new.saws or new.materials_of(name) != old.materials_of(name):
            policy_state.amend(tx, name, duals={}, unsearched=list(lines.arrivals(tx, name)))


def _wrong_jobs(tx: Transaction, queue: list[Job], old: Settings) -> Iterator[tuple[Job, str]]:
    """The waiting jobs that may no longer be cut as they stand, each with the reason."""
    states = lines.named(tx, {name for job in queue for name in job.run.pattern.yields})
    ordered = {name: state.line for name, state in states.items()}
    allowed = Counter(
        {name: ln.allowed(tx.settings.planning.overrun_percent) for name, ln in ordered.items()}
    )
    for job in queue:
        parts = job.run.parts
        if job.state == "released":
            over = (
                phrase("%(line)s would get too many parts", line=name)
                for name in parts
                if parts[name] > allowed[name]
            )
            if reason := next(_faults(tx, job, ordered, old), None) or next(over, None):
                yield job, reason
                continue
        allowed.subtract(parts)


def _faults(tx: Transaction, job: Job, ordered: dict[str, Line], old: Settings) -> Iterator[str]:
    pattern = job.run.pattern
    if tx.settings.saw_for(pattern.material) != job.saw:
        yield phrase("saw %(saw)s no longer cuts %(code)s", saw=job.saw, code=pattern.material)
        return
    saw, before = saws.rules(tx, saws.get(tx, job.saw)), old.saw(job.saw)
    materials = tx.settings.materials_of(job.saw)
    material = materials[pattern.material]
    if _cut_positions(saw) != _cut_positions(before):
        yield phrase("its cuts were placed for another kerf or trim")
    was = old.materials_of(job.saw).get(pattern.material, material)
    if material.thickness != was.thickness or saw.book_sheets(material) < before.book_sheets(was):
        yield phrase("its books were made up for another thickness or height")
    if not _stations_exist(saw, job.run):
        yield phrase("it no longer fits the stations")
    # A board at a new price is still the same board.
    size = pattern.board.length, pattern.board.width
    board = next((board for board in material.boards if (board.length, board.width) == size), pattern.board)
    if board.offcut:  # It is in stock, and in no settings.
        materials[material.code] = replace(material, boards=(*material.boards, board))
    yield from pattern_faults(replace(pattern, board=board), saw, materials, ordered)


def _stations_exist(saw: Saw, run: Run) -> bool:
    shared = saw.manual_station if saw.unloading == "manual" else None
    automatic = [station for station in run.stations.values() if station != shared]
    return len(set(automatic)) == len(automatic) and all(station <= saw.stations for station in automatic)

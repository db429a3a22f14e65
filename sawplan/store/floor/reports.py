"""What a saw says of its jobs. A claim is what makes each job be cut once; reports may be repeated."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import select, update

from sawplan.store.database import tables
from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import job_lines
from sawplan.store.errors import Conflict, Invalid
from sawplan.store.floor import jobs, pallets, queues
from sawplan.store.floor.jobs import Job
from sawplan.store.history import events
from sawplan.store.orders import intake, lines
from sawplan.store.stock import movements
from sawplan.wording import phrase

_Outcome = Literal["done", "failed"]

_HARMLESS: tuple[events.Kind, ...] = (
    "job_overdue",
    "clock_drifted",
    "planning_failed",
    "stock_counted",
    "stock_received",
    "stock_scrapped",
    "stock_forgotten",
    "stock_rejected",
    "token_created",
    "token_revoked",
    "history_archived",
)
"""Events, besides those of other lines and other saws, after which a job is as right as it was."""


@dataclass(frozen=True)
class _Counts:
    sheets: int
    damaged: Mapping[str, int]
    """For each of the job's lines that has any."""


def start(tx: Transaction, job_id: int, actor: str, claim: str | None = None) -> Job:
    """Claim a job. Only the same actor with the same `claim` may do so twice, having lost the answer."""
    job = jobs.get(tx, job_id)
    if job.state == "started" and claim is not None and (actor, claim) == (job.claimed_by, job.claim):
        return job
    if job.state != "released":
        raise _refusal(job, "cut")
    ahead = [other for other in jobs.outstanding(tx, job.saw) if other.sequence < job.sequence]
    if skipped := [other for other in ahead if other.state == "released"]:
        raise Conflict("out_of_turn", f"Job {job_id} is out of turn; job {skipped[0].id} comes first.")
    if ahead:
        raise Conflict("saw_busy", f"Job {ahead[0].id} is still on saw {job.saw}; report it first.")
    if doubtful := intake.in_doubt(tx, list(job.run.stations)):
        # Saws wait and try again on this code, and on no other.
        raise Conflict("saw_busy", f"The order for {doubtful[0]} is being rewritten; try again in a moment.")
    jobs.amend(tx, job_id, state="started", started_at=tx.now, claim=claim, claimed_by=actor)
    in_the_way = queues.to_take_off(tx, job.saw)[job_id]
    detail = {"take_off": [asdict(pallet) for pallet in in_the_way]} if in_the_way else {}
    events.record(tx, "job_started", actor, saw=job.saw, job_id=job_id, detail=detail)
    return jobs.get(tx, job_id)


def put_back(tx: Transaction, job_id: int, actor: str) -> None:
    """The job was started by mistake, and nothing of it was cut.

    It waits at the front again, unless something has happened meanwhile that might have recalled it.
    """
    job = jobs.get(tx, job_id)
    if job.state != "started":
        raise _refusal(job, "put back")
    overtaken = _overtaken(tx, job)
    jobs.amend(tx, job_id, state="released", started_at=None, overdue_at=None, claim=None, claimed_by=None)
    events.record(tx, "job_put_back", actor, saw=job.saw, job_id=job_id, replans=_saws_of(tx, job))
    tx.touched.check_floor(job.saw)
    if overtaken:
        tx.touched.void_queue(job.saw, phrase("job %(job)s was put back after a change", job=job_id))


def done(
    tx: Transaction,
    job_id: int,
    actor: str,
    sheets: int | None = None,
    damaged: Mapping[str, int] | None = None,
) -> Job:
    """The job is off the saw: whole, or short if `sheets` says so.

    `damaged` is the job's total for each line, so a later report may raise it, and a repeat changes nothing.
    Anything else is a correction.
    """
    return _report(tx, job_id, "done", actor, sheets, damaged or {}, None)


def fail(
    tx: Transaction,
    job_id: int,
    actor: str,
    reason: str | None = None,
    sheets: int | None = None,
    damaged: Mapping[str, int] | None = None,
) -> Job:
    """The job was given up, after `sheets` sheets or before any."""
    return _report(tx, job_id, "failed", actor, sheets, damaged or {}, reason)


def correct(
    tx: Transaction,
    job_id: int,
    actor: str,
    sheets: int | None = None,
    damaged: Mapping[str, int] | None = None,
    reason: str | None = None,
) -> Job:
    """Replace a finished job's report. What is left out is as in `done`: all the sheets, and no damage."""
    job = jobs.get(tx, job_id)
    if job.state == "started":
        raise Conflict("not_finished", f"Job {job_id} has no report to correct; report it, or put it back.")
    if job.state not in ("done", "failed"):
        raise _refusal(job, "corrected")
    damaged = _by_present_names(tx, job, actor, damaged or {})
    old, new = _standing(tx, job), _checked(job, job.run.sheets if sheets is None else sheets, damaged)
    if new == old:
        return job
    whole = new.sheets == job.run.sheets
    jobs.amend(tx, job_id, sheets_cut=new.sheets, **({"state": "done", "note": None} if whole else {}))
    detail = {"reason": reason, "was": asdict(old)}
    _book(tx, job, new, "job_corrected", actor, detail)
    return jobs.get(tx, job_id)


def _report(
    tx: Transaction,
    job_id: int,
    outcome: _Outcome,
    actor: str,
    sheets: int | None,
    damaged: Mapping[str, int],
    note: str | None,
) -> Job:
    job = jobs.get(tx, job_id)
    damaged = _by_present_names(tx, job, actor, damaged)
    said = {"reason": note, "damaged": damaged}
    if job.state == "started":
        if sheets is None:
            sheets = job.run.sheets if outcome == "done" else 0
        counts = _checked(job, sheets, damaged)
        jobs.amend(tx, job_id, state=outcome, finished_at=tx.now, sheets_cut=sheets, note=note)
        _book(tx, job, counts, "job_done" if outcome == "done" else "job_failed", actor, said)
    elif job.state != outcome:
        raise _refusal(job, f"reported {outcome}")
    elif counts_now := _with_more_damage(tx, job, actor, sheets, damaged):
        _book(tx, job, counts_now, "parts_damaged", actor, said)
    return jobs.get(tx, job_id)


def _with_more_damage(
    tx: Transaction, job: Job, actor: str, sheets: int | None, damaged: Mapping[str, int]
) -> _Counts | None:
    """The counts after a further report, or None if it only repeats an earlier one."""
    old, told = _standing(tx, job), _reports(tx, job)
    corrected = any(kind == "job_corrected" for kind, _ in told)
    if sheets is None:
        sheets = told[0][1]["sheets"] if corrected and not damaged else old.sheets
    said = _checked(job, sheets, damaged)
    merged = _Counts(sheets, {**old.damaged, **said.damaged})
    lower = [name for name, count in damaged.items() if count < old.damaged.get(name, 0)]
    if merged == old and not lower:
        return None
    repeated = any(_by_present_names(tx, job, actor, detail["damaged"]) == damaged for _, detail in told)
    if sheets != old.sheets:
        differs = f"{old.sheets} sheets, not {sheets}"
    elif lower and repeated and not corrected:
        return None  # A later report overtook it on its way.
    elif lower or (repeated and corrected):
        name = next(name for name, count in damaged.items() if count != old.damaged.get(name, 0))
        differs = f"{old.damaged.get(name, 0)} damaged parts of {name}, not {damaged[name]}"
    else:
        return merged
    message = f"Job {job.id} stands reported with {differs}. To change that, correct its report."
    raise Conflict("report_differs", message)


def _reports(tx: Transaction, job: Job) -> list[tuple[str, dict[str, Any]]]:
    """The kind and detail of each report of the job, oldest first."""
    event = tables.events.c
    kinds = ("job_done", "job_failed", "parts_damaged", "job_corrected")
    query = select(event.kind, event.detail).where(event.job_id == job.id, event.kind.in_(kinds))
    return [(kind, detail) for kind, detail in tx.execute(query.order_by(event.id))]


def _standing(tx: Transaction, job: Job) -> _Counts:
    damaged = select(job_lines.c.line, job_lines.c.damaged).filter_by(job_id=job.id)
    return _Counts(job.sheets_cut or 0, _without_zeros(dict(tx.execute(damaged).all())))


def _without_zeros(damaged: Mapping[str, int]) -> dict[str, int]:
    return {name: count for name, count in damaged.items() if count}


def _by_present_names(tx: Transaction, job: Job, actor: str, damaged: Mapping[str, int]) -> dict[str, int]:
    """Lines may have been renamed since the job was released, and the saw knows only the old names.

    If one line has taken another's name, the program that claimed the job means the old; others the new.
    """
    if not damaged:
        return {}
    by_saw = job.claim is not None and actor == job.claimed_by
    renamed = jobs.present_names(tx, job.id).items()
    now = {old: new for old, new in renamed if by_saw or old not in job.run.stations}
    return {now.get(name, name): count for name, count in damaged.items()}


def _checked(job: Job, sheets: int, damaged: Mapping[str, int]) -> _Counts:
    if not 0 <= sheets <= job.run.sheets:
        raise Invalid(f"Job {job.id} has {job.run.sheets} sheets, so {sheets} cannot have been cut.")
    yields = job.run.pattern.yields
    for name, count in damaged.items():
        if name not in yields:
            raise Invalid(f"Job {job.id} has no parts of {name!r}; its lines are {', '.join(yields)}.")
        if not 0 <= count <= yields[name] * sheets:
            raise Invalid(
                f"Job {job.id} made {yields[name] * sheets} parts of {name}; {count} cannot be damaged."
            )
    return _Counts(sheets, _without_zeros(damaged))


def _book(
    tx: Transaction, job: Job, counts: _Counts, kind: events.Kind, actor: str, detail: Mapping[str, Any]
) -> None:
    """Make these the job's counts, and have its lines, their pallets, the stock and the plans follow."""
    first = job.state == "started"
    counted = _count(tx, job, counts)
    movements.after_report(tx, job, counts.sheets)
    affected = _saws_of(tx, job) | {state.saw for state in counted if state.saw}
    detail = {"sheets": counts.sheets, "planned": job.run.sheets, "damaged": counts.damaged, **detail}
    events.record(tx, kind, actor, saw=job.saw, job_id=job.id, detail=detail, replans=affected)
    if kind != "parts_damaged":
        pallets.after_report(tx, job, first, counts.sheets)
    intake.review(tx, counted)
    if first and counts == _Counts(job.run.sheets, {}):
        tx.touched.check_floor(job.saw, as_planned=True)
    else:
        for saw in affected:
            tx.touched.outdate_plan(saw)
    for state in counted if kind == "job_corrected" else ():
        # Jobs may have been released to make up for what was not missing.
        tx.touched.void_line(state.name, phrase("its count was corrected"))


def _saws_of(tx: Transaction, job: Job) -> set[str]:
    """Its own, and the one that its material has moved to since, whose plan counts on the job."""
    return {job.saw, tx.settings.saw_for(job.run.pattern.material) or job.saw}


def _count(tx: Transaction, job: Job, counts: _Counts) -> list[lines.LineState]:
    """Move each line by the difference from the job's last report, and return those that changed."""
    yields = job.run.pattern.yields
    states, changed = lines.named(tx, yields), []
    for before in tx.execute(select(job_lines).filter_by(job_id=job.id)).all():
        bad = counts.damaged.get(before.line, 0)
        good = yields[before.line] * counts.sheets - bad
        if (good, bad) == (before.cut, before.damaged):
            continue
        tx.execute(update(job_lines).filter_by(job_id=job.id, line=before.line).values(cut=good, damaged=bad))
        state = states[before.line]
        # After a restore, a person may have given a lower count than the reports add up to.
        cut = max(0, state.cut + good - before.cut)
        after = replace(state, cut=cut, damaged=state.damaged + bad - before.damaged)
        if state.complete and not after.complete:
            after = replace(after, rush_due=_rush_at_completion(tx, state.name))
        # With no row, nothing will make up for the loss, and whoever removed the row does not know of it.
        lost = state.complete or after.cut + bad - before.damaged >= (state.quantity or 0)
        if lost and state.status == "deleted" and not after.complete and state.decision != "cancelled":
            after = replace(after, flag="parts_missing")
        changed.append(after)
    lines.save(tx, changed)
    return changed


def _rush_at_completion(tx: Transaction, line: str) -> datetime | None:
    """The parts that a report takes back were rushed ones, if the line was."""
    completed = select(tables.events.c.detail).filter_by(line=line, kind="line_completed")
    detail = tx.execute(completed.order_by(tables.events.c.id.desc()).limit(1)).scalar() or {}
    return datetime.fromisoformat(detail["rush_due"]) if "rush_due" in detail else None


def _overtaken(tx: Transaction, job: Job) -> bool:
    event = tables.events.c
    started = select(event.id).filter_by(job_id=job.id, kind="job_started").order_by(event.id.desc()).limit(1)
    since = select(event.kind, event.saw, event.line).where(event.id > started.scalar_subquery())
    states = lines.named(tx, job.run.stations).values()
    return any(state.status != "open" for state in states) or any(
        line in job.run.stations if line else kind not in _HARMLESS and saw in (None, job.saw)
        for kind, saw, line in tx.execute(since).all()
    )


def _refusal(job: Job, verb: str) -> Conflict:
    code, state = {
        "released": ("not_started", "has not been started"),
        "started": ("already_started", "has been started already"),
        "done": ("finished", "is done"),
        "failed": ("finished", "has failed"),
        "recalled": ("recalled", f"was recalled, because {job.note}"),
    }[job.state]
    return Conflict(code, f"Job {job.id} {state}, so it cannot be {verb}.")

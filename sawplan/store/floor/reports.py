"""What a saw says of its jobs. A claim is what makes each job be cut once; reports may be repeated."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from sqlalchemy import select, update

from sawplan.store.database.connections import Transaction
from sawplan.store.database.tables import job_lines
from sawplan.store.errors import Conflict, Invalid
from sawplan.store.floor import jobs, operations, saws
from sawplan.store.floor.jobs import Job
from sawplan.store.history import events
from sawplan.store.orders import intake, lines
from sawplan.store.plans import workload

_Outcome = Literal["done", "failed"]


def start(tx: Transaction, job_id: int, actor: str, claim: str | None = None) -> Job:
    """Claim a job. Only a caller who repeats its own `claim` may do so twice, having lost the answer."""
    job = jobs.get(tx, job_id)
    if job.state == "started" and claim is not None and claim == job.claim:
        return job
    if job.state != "released":
        raise _refusal(job, "cut")
    ahead = [other for other in jobs.outstanding(tx, job.saw) if other.sequence < job.sequence]
    if skipped := [other for other in ahead if other.state == "released"]:
        raise Conflict("out_of_turn", f"Job {job_id} is out of turn; job {skipped[0].id} comes first.")
    if ahead:
        raise Conflict("saw_busy", f"Job {ahead[0].id} is still on saw {job.saw}; report it first.")
    jobs.amend(tx, job_id, state="started", started_at=tx.now, claim=claim)
    events.record(tx, "job_started", actor, saw=job.saw, job_id=job_id)
    return jobs.get(tx, job_id)


def done(
    tx: Transaction,
    job_id: int,
    actor: str,
    sheets: int | None = None,
    damaged: Mapping[str, int] | None = None,
) -> Job:
    """The job is off the saw: whole, or short if `sheets` says so.

    `damaged` is the job's total for each line, so a later report may raise it, and a repeat changes nothing.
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
    if job.state not in ("started", outcome):
        raise _refusal(job, f"reported {outcome}")
    first = job.state == "started"
    if sheets is None:
        sheets = (job.run.sheets if outcome == "done" else 0) if first else job.sheets_cut or 0
    _check_counts(job, sheets, damaged)
    if not first and sheets != job.sheets_cut:
        raise Conflict(
            "report_differs", f"Job {job_id} was reported with {job.sheets_cut} sheets, not {sheets}."
        )

    counted = _count(tx, job, sheets, damaged)
    if not (first or counted):
        return job
    if first:
        jobs.amend(tx, job_id, state=outcome, finished_at=tx.now, sheets_cut=sheets, note=note)
    affected = {job.saw} | {state.saw for state in counted if state.saw}
    kind: events.Kind = "parts_damaged" if not first else "job_done" if outcome == "done" else "job_failed"
    detail = {"sheets": sheets, "planned": job.run.sheets, "damaged": dict(damaged), "reason": note}
    events.record(tx, kind, actor, saw=job.saw, job_id=job_id, detail=detail, replans=affected)
    intake.review(tx, counted)
    if first and sheets and job.saw in tx.settings.saws:
        operations.unload(tx, job.saw, job.run.stations)
    if sheets < job.run.sheets or any(damaged.values()):
        for saw in affected:
            saws.outdate(tx, saw)
            workload.recall_misfits(tx, saw)
    return jobs.get(tx, job_id)


def _check_counts(job: Job, sheets: int, damaged: Mapping[str, int]) -> None:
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


def _count(tx: Transaction, job: Job, sheets: int, damaged: Mapping[str, int]) -> list[lines.LineState]:
    """Add to each line whatever this report says beyond earlier ones, and return those that changed."""
    yields = job.run.pattern.yields
    states, changed = lines.named(tx, yields), []
    for before in tx.execute(select(job_lines).filter_by(job_id=job.id)).all():
        bad = max(before.damaged, damaged.get(before.line, 0))
        good = yields[before.line] * sheets - bad
        if (good, bad) != (before.cut, before.damaged):
            tx.execute(
                update(job_lines).filter_by(job_id=job.id, line=before.line).values(cut=good, damaged=bad)
            )
            state = states[before.line]
            changed.append(
                replace(
                    state, cut=state.cut + good - before.cut, damaged=state.damaged + bad - before.damaged
                )
            )
    lines.save(tx, changed)
    return changed


def _refusal(job: Job, verb: str) -> Conflict:
    code, state = {
        "released": ("not_started", "has not been started"),
        "started": ("already_started", "has been started already"),
        "done": ("finished", "is done"),
        "failed": ("finished", "has failed"),
        "recalled": ("recalled", f"was recalled, because {job.note}"),
    }[job.state]
    return Conflict(code, f"Job {job.id} {state}, so it cannot be {verb}.")

"""A job as the file that a saw's software reads."""

from sawplan.formats.ptx import job_name, runs_to_ptx
from sawplan.store import Transaction
from sawplan.store.floor import jobs
from sawplan.store.plans import stored_plans


def job_ptx(tx: Transaction, job_id: int) -> bytes:
    """With the kerf and trims that the job was planned for, whatever the settings say by now."""
    job = jobs.get(tx, job_id)
    _, inputs = stored_plans.load(tx, job.plan_id)
    return runs_to_ptx(
        job_name(job.id),
        [job.run],
        inputs.saw,
        inputs.materials,
        lines=inputs.lines,
        version=tx.settings.ptx.version,
        zone=tx.settings.zone,
    )

"""The `[daemon]` table: how the live system paces itself."""

from pydantic import Field

from sawplan.settings.table import Table


class DaemonSettings(Table):
    poll_seconds: float = Field(default=0.02, ge=0.001, le=60)
    """How often the daemon asks SQLite, which sends no notices, whether anything has changed."""
    lease_seconds: float = Field(default=6, ge=1, le=3600)
    """How long a silent worker keeps its task, and a silent daemon the lead."""
    task_seconds: float = Field(default=600, ge=1, le=86_400)
    """A worker whose planner overruns by this much ends itself, to be restarted."""
    job_minutes: float = Field(default=20, gt=0, le=1440)
    """The most sawing in one job, unless a single book takes longer."""
    overdue_minutes: float = Field(default=10, ge=0, le=10_080)
    """How long after its expected end a started job is flagged for a person."""
    drift_minutes: float = Field(default=10, gt=0, le=10_080)
    """How far the saw may stray from its plan's times before that alone causes a new plan."""
    reload_seconds: float = Field(default=5, ge=0, le=240)
    """How long rows that were deleted together may take to come back, before their lines leave the plan."""

"""The `[planning]` table."""

from pydantic import Field

from sawplan.planning.model.snapshot import Weighting
from sawplan.settings.table import Table


class PlanningSettings(Table):
    overrun_percent: float = Field(default=1, ge=0, le=100, strict=True)
    release_minutes: float = Field(default=15, ge=0, le=10_080, strict=True)
    urgency: float = Field(default=Weighting.urgency, ge=0, le=1e6, strict=True)
    slack_hours: float = Field(default=Weighting.slack_hours, gt=0, le=10_000, strict=True)
    improve_seconds: float = Field(default=10, ge=0, le=3_600, strict=True)
    """How long the daemon searches for a better plan after each replan. 0 turns the search off."""

    def weighting(self) -> Weighting:
        return Weighting(urgency=self.urgency, slack_hours=self.slack_hours)

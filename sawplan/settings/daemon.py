"""The `[daemon]` table: how the live system paces itself."""

from pydantic import Field

from sawplan.settings.table import Table


class DaemonSettings(Table):
    poll_seconds: float = Field(default=0.1, gt=0, le=60)
    """How often the daemon looks for events that no notice announced."""

"""Why no plan was made."""

from sawplan.errors import SawplanError


class PlanningError(SawplanError):
    """The snapshot cannot be planned as asked, or a plan failed its check."""

"""The ways in which the store says no. Each leaves the database as it was."""

from sawplan.errors import SawplanError


class NotFound(SawplanError):
    """No saw, line, job or plan has that name."""


class Invalid(SawplanError):
    """The request could never be right, such as more sheets cut than the job had."""


class Conflict(SawplanError):
    """The request does not suit the present state. `code` says why, for programs."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class DatabaseUnavailable(SawplanError):
    """The database is down, locked or full. Trying again later may work."""

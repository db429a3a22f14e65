"""The base of every error that a user can mend."""


class SawplanError(Exception):
    """Its message names the thing, the cause and the way out, and is shown without a traceback."""

"""The settings that pace a live plan, and the constants that keep it steady."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pace:
    """The daemon's settings that shape what is cut."""

    release_seconds: float
    job_seconds: float
    improve_seconds: float
    work_limit: int | None = None
    """For a round of the search, in place of `improve_seconds`, so that a simulation can be repeated."""


@dataclass(frozen=True)
class LiveParams:
    """Prices are shares of the cost of the boards concerned, so they suit any plant and currency."""

    recut_price: float = 0.025
    """For a sheet that is cut another way."""
    move_price: float = 0.003
    """For a line whose finish moves by `full_move_seconds` or more."""
    full_move_seconds: float = 3600
    recall_price: float = 0.003
    """More for a sheet of a job that must be recalled."""
    nearness: float = 0.6
    """How much dearer a change is at the front of the plan, as a multiple of its price far ahead."""
    half_life_seconds: float = 7200
    """That extra halves with each such span of sawing."""
    small_plan_lines: int = 100
    """Up to this size every replan tries the greedy, and a search that has settled would find no more."""
    greedy_loss: float = 0.01
    """A larger plan tries it once repairs have added this share to its board."""
    few_arrivals: float = 0.1
    """While new lines are at most this share of it, that try comes after the repair is published."""
    small_repair_lines: int = 250
    """A repair for no more new or changed lines than this is quick enough to make while writers wait."""
    search_loss: float = 0.003
    """A setback whose repair adds this share is searched before its plan is published."""
    search_seconds: float = 3
    search_seconds_per_line: float = 0.04
    """That search takes the sum of these two, within `improve_seconds`."""


DEFAULT_LIVE_PARAMS = LiveParams()

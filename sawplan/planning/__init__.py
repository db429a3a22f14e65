"""Snapshot in, plan out, no I/O."""

from importlib import import_module
from typing import TYPE_CHECKING

from sawplan.planning.errors import PlanningError
from sawplan.planning.model.budget import Progress
from sawplan.planning.model.calendar import Calendar, Shift
from sawplan.planning.model.snapshot import Snapshot, Weighting
from sawplan.planning.model.stopwatch import Stopwatch
from sawplan.planning.release import Release, release

if TYPE_CHECKING:
    from sawplan.planning.solver import Method, improve, repair, replan, solve, verify, worth_another_round
    from sawplan.planning.warmup import compile_kernels, is_compiled

__all__ = [
    "Calendar",
    "Method",
    "PlanningError",
    "Progress",
    "Release",
    "Shift",
    "Snapshot",
    "Stopwatch",
    "Weighting",
    "compile_kernels",
    "improve",
    "is_compiled",
    "release",
    "repair",
    "replan",
    "solve",
    "verify",
    "worth_another_round",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        # The planners import Numba, which is slow, and settings need only the model.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        homes = (import_module(f"{__name__}.{home}") for home in ("solver", "warmup"))
        return next(getattr(home, name) for home in homes if hasattr(home, name))

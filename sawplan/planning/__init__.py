"""Snapshot in, plan out, no I/O."""

from sawplan.planning.errors import PlanningError
from sawplan.planning.model.calendar import Calendar, Shift
from sawplan.planning.model.incumbent import Progress
from sawplan.planning.model.snapshot import Snapshot, Weighting
from sawplan.planning.release import Release, release
from sawplan.planning.solve import Method, improve, repair, replan, solve, verify
from sawplan.planning.warmup import compile_kernels, is_compiled

__all__ = [
    "Calendar",
    "Method",
    "PlanningError",
    "Progress",
    "Release",
    "Shift",
    "Snapshot",
    "Weighting",
    "compile_kernels",
    "improve",
    "is_compiled",
    "release",
    "repair",
    "replan",
    "solve",
    "verify",
]

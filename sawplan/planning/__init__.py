"""Snapshot in, plan out, no I/O."""

from sawplan.planning.calendar import Calendar, Shift
from sawplan.planning.errors import PlanningError
from sawplan.planning.incumbent import Progress
from sawplan.planning.release import Release, release
from sawplan.planning.snapshot import Snapshot, Weighting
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

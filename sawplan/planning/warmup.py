"""Compiling the kernels ahead of the first plan. Numba keeps them on disk, so it is slow only once."""

import sys
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from sawplan.cutting import Board, Line, Material, Saw
from sawplan.cutting.kernels.jit import cache_folder
from sawplan.cutting.kernels.workspace import Workspace
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.sequencing.kernels.dispatch import run_step
from sawplan.planning.sequencing.kernels.state import SearchState
from sawplan.planning.solver import solve


def is_compiled() -> bool:
    """Whether `compile_kernels` will only have to load them."""
    stamp = _stamp()
    return stamp is None or stamp.exists()


@cache
def compile_kernels() -> None:
    """Compile or load every kernel, by planning a few lines that need them all. Once is enough."""
    stamp = _stamp()
    if stamp is None:
        return
    material = Material("M", 32, (Board(48_800, 21_700),))
    lines = tuple(Line("W", str(n), "M", 9_000 + 1_700 * n, 4_000 + 900 * n, 3 + 40 * n) for n in range(6))
    solve(Snapshot(Saw(), {"M": material}, lines, datetime(2000, 1, 1, tzinfo=UTC)), work_limit=8)
    # These kernels have replaced any of another version, which may be installed again.
    for stale in set(stamp.parent.glob("compiled-*")) - {stamp}:
        stale.unlink(missing_ok=True)
    stamp.touch()


def _stamp() -> Path | None:
    """The file that says these kernels are compiled; None where they run as plain Python."""
    # The records' fields hold a digest of the kernels' source, and Numba too goes by content, not by date.
    key = f"{Workspace.record_type.names}{SearchState.record_type.names}{version('numba')}{sys.version}"
    folder = cache_folder(run_step)
    return folder / f"compiled-{sha256(key.encode()).hexdigest()[:12]}" if folder else None

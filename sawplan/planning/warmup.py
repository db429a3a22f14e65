"""Compiling the kernels ahead of the first plan. Numba keeps them on disk, so it is slow only once."""

import sys
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, cast

import numba

from sawplan.cutting import Board, Line, Material, Saw
from sawplan.cutting.kernels.bench import BENCH
from sawplan.planning.model.snapshot import Snapshot
from sawplan.planning.sequencing.kernels.chain import CHAIN
from sawplan.planning.sequencing.kernels.search import search
from sawplan.planning.solver import solve


def is_compiled() -> bool:
    """Whether `compile_kernels` will only have to load them."""
    return _stamp().exists()


@cache
def compile_kernels() -> None:
    """Compile or load every kernel, by planning a few lines that need them all. Once is enough."""
    material = Material("M", 32, (Board(48_800, 21_700),))
    lines = tuple(Line("W", str(n), "M", 9_000 + 1_700 * n, 4_000 + 900 * n, 3 + 40 * n) for n in range(6))
    solve(Snapshot(Saw(), {"M": material}, lines, datetime(2000, 1, 1, tzinfo=UTC)), work_limit=8)
    stamp = _stamp()
    # These kernels have replaced any of another version, which may be installed again.
    for stale in set(stamp.parent.glob("compiled-*")) - {stamp}:
        stale.unlink(missing_ok=True)
    stamp.touch()


def _stamp() -> Path:
    # The records' fields hold a digest of the kernels' source, and Numba too goes by content, not by date.
    key = f"{BENCH.names}{CHAIN.names}{numba.__version__}{sys.version}"
    return Path(cast(Any, search).stats.cache_path) / f"compiled-{sha256(key.encode()).hexdigest()[:12]}"

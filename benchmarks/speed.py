"""The generator, the greedy and the first compile: `python -m benchmarks.speed`."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import numpy as np

from benchmarks.live import verdict
from sawplan import planning
from sawplan.cutting import Line, Saw, tenths
from sawplan.cutting.generator import Generator
from tests.support.books import HARDBOARD, from_file
from tests.support.paths import BOOKS


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def one_pattern(seed: int, lengths: tuple[float, float], widths: tuple[float, float]) -> float:
    """50 part types that turn freely, each worth its area, under all of the mill's rules of geometry."""
    draw = np.random.default_rng(seed)
    sizes = [(round(draw.uniform(*lengths)), round(draw.uniform(*widths))) for _ in range(50)]
    lines = [Line("B", str(n), "HB-3.2", tenths(a), tenths(b), 10_000) for n, (a, b) in enumerate(sizes)]
    generator = Generator(Saw(), [HARDBOARD], lines)
    generator.price([a * b / (4846 * 2142) for a, b in sizes])
    return seconds(lambda: generator.pattern(generator.best(0, range(50))), 9)


def first_compile() -> float:
    command = [sys.executable, "-c", "from sawplan import planning; planning.compile_kernels()"]
    with tempfile.TemporaryDirectory() as empty:
        return seconds(
            lambda: subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": empty}, check=True), 1
        )


def main() -> bool:
    planning.compile_kernels()
    met = []
    for name, lengths, widths, limit in (
        ("the paper's sizes", (0.15 * 4846, 0.85 * 4846), (0.15 * 2142, 0.85 * 2142), 0.18),
        ("the mill's sizes", (500, 2400), (230, 1400), 0.43),
    ):
        ms = 1000 * statistics.fmean(one_pattern(seed, lengths, widths) for seed in range(20))
        met.append(
            verdict(f"One pattern, 50 part types of {name}", f"{ms:.2f} ms", f"<= {limit} ms", ms <= limit)
        )
    for book, limit in (("dated-200", 0.11), ("dated-2000", 1.2)):
        snapshot = from_file(BOOKS / f"{book}.csv")
        took = seconds(lambda snapshot=snapshot: planning.solve(snapshot, "greedy"), 5)
        met.append(verdict(f"greedy, {book}", f"{took:.2f} s", f"<= {limit} s", took <= limit))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    met.append(verdict("Peak memory", f"{megabytes:.0f} MB", "< 275 MB", megabytes < 275))
    took = first_compile()
    met.append(verdict("First compile", f"{took:.1f} s", "< 45 s", took < 45))
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())

"""The running system under load: `python -m benchmarks.load [PART ...]`."""

import statistics
import time
from argparse import Namespace

import psutil

from benchmarks import live
from tests.support.long_history import add_finished_lines
from tests.support.plant import Plant
from tests.support.servers import eventually

NO_SEARCH = "planning.improve_seconds = 0\n"


def burst(options: Namespace) -> bool:
    with live.plant(options, NO_SEARCH) as plant:
        live.load(plant.open("replan", "replan"), live.book("dated-2000")[:1000])
        eventually(
            lambda: not plant.erp.run("SELECT 1 FROM tasks WHERE wanted OR worker IS NOT NULL"), "rest"
        )
        replans = plant.erp.value("SELECT count(*) FROM plans")
    return live.verdict("1000 rows in one transaction", f"{replans} replans", "<= 3", replans <= 3)


def memory(options: Namespace) -> bool:
    """Eight small saws keep two workers busy, so that 5000 replans take minutes."""
    rows = [
        (f"S{saw}", row[1], f"M{saw}", *row[3:]) for saw in range(8) for row in live.book("case-study")[:4]
    ]
    with live.plant(options, NO_SEARCH + saws(8)) as plant:
        live.load(plant.open("replan", "replan"), rows)
        sizes = []
        for goal in (options.replans // 5, options.replans):
            while plant.erp.value("SELECT max(id) FROM plans") < goal:
                plant.erp.run("UPDATE order_lines SET quantity = 8001 - quantity WHERE line_no = '4'")
                time.sleep(0.05)
            sizes.append([psutil.Process(p.pid).memory_info().rss / 1e6 for p in plant.processes.values()])
    measured = ", ".join(f"{before:.0f} to {after:.0f}" for before, after in zip(*sizes, strict=True))
    flat = all(after < 1.05 * before for before, after in zip(*sizes, strict=True))
    what = f"Memory, replans {options.replans // 5} to {options.replans}"
    return live.verdict(what, f"MB of daemon, workers: {measured}", "< +5 %", flat)


def history(options: Namespace) -> bool:
    with live.plant(options, NO_SEARCH) as plant:
        live.load(plant.open("replan"), live.book("dated-200"))
        before = replan_seconds(plant, 15)
        add_finished_lines(plant.erp, options.history)
        if options.database == "postgresql":
            plant.erp.run("ANALYZE")  # As the server would have by itself, over the years.
        after = replan_seconds(plant, 15)
    measured = f"median {before:.2f} s without, {after:.2f} s with"
    return live.verdict(
        f"{options.history:,} finished lines and jobs", measured, "< +15 %", after < 1.15 * before
    )


def parallel(options: Namespace) -> bool:
    """Each round changes a line on all four saws at once, and ends when the last is planned."""
    book = live.book("dated-2000")[:500]
    rows = [(f"S{saw}", str(n), f"M{saw}", *row[3:]) for saw in range(4) for n, row in enumerate(book)]
    with live.plant(options, NO_SEARCH + saws(4)) as plant:
        live.load(plant.open("replan"), rows)
        last_lines = f"line_no = '{len(book) - 1}'"
        one = replan_seconds(plant, 7, last_lines)
        plant.start("worker2", "worker", "--queue", "replan")
        plant.wait_for_log("worker2", "worker_ready")
        two = replan_seconds(plant, 7, last_lines)
    measured = f"{one:.2f} s on one, {two:.2f} s on two: {one / two:.2f} times"
    return live.verdict(
        f"Four saws of {len(book)} lines, two workers", measured, ">= 1.6 times", one / two >= 1.6
    )


def replan_seconds(plant: Plant, rounds: int, which: str = "id = 150") -> float:
    """The median time from changing these lines until every saw concerned has its plan."""
    seconds = []
    for _ in range(rounds):
        with live.Stopwatch(plant) as stopwatch:
            plant.erp.run(f"UPDATE order_lines SET quantity = quantity + 1 WHERE {which}")
        seconds.append(max(stopwatch.latencies()))
    return statistics.median(seconds)


def saws(count: int) -> str:
    """Settings in which saw sN cuts material MN."""
    board = "{ length = 4880, width = 2170 }"
    return "".join(
        f"saws.s{n} = {{}}\nmaterials.M{n} = {{ thickness = 3.2, saw = 's{n}', boards = [{board}] }}\n"
        for n in range(count)
    )


PARTS = {part.__name__: part for part in (burst, memory, history, parallel)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--replans", type=int, default=5000, help="over which memory is watched")
    parser.add_argument("--history", type=int, default=100_000, help="finished lines")
    return live.run_parts(parser, PARTS)


if __name__ == "__main__":
    raise SystemExit(not main())

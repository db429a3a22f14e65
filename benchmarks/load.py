"""The running system under load: `python -m benchmarks.load [PART ...]`."""

import random
import statistics
import time
from argparse import Namespace

import psutil

from benchmarks import live
from tests.support.plant import Plant
from tests.support.servers import eventually

NO_SEARCH = "planning.improve_seconds = 0\n"

# Each finished line has its row, its event, and a job that cut it.
HISTORY = """
INSERT INTO order_lines (order_no, line_no, material, length, width, quantity, status)
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
SELECT 'OLD', i, 'HB-3.2', 900, 600, 100, 'completed' FROM n;

UPDATE events SET handled_at = at WHERE handled_at IS NULL;

INSERT INTO lines (name, order_id, status, saw, material, length, width, quantity, priority, grain, customer,
                   cut, damaged, arrived_at, completed_at, mirrored)
SELECT name, id, status, 'holzma', material, 9000, 6000, 100, 1, 'none', '',
       100, 0, CURRENT_TIMESTAMP, CURRENT_TIMESTAMP, TRUE
FROM order_lines WHERE order_no = 'OLD';

INSERT INTO jobs (sequence, state, sheets_cut, finished_at, saw, plan_id, material, board_length, board_width,
                  sheets, seconds, starts_at, ends_at, lines, released_at, run)
SELECT -old.id, 'done', sheets, ends_at, saw, plan_id, jobs.material, board_length, board_width,
       sheets, seconds, starts_at, ends_at, old.name, released_at, run
FROM order_lines AS old, jobs WHERE old.order_no = 'OLD' AND jobs.id = 1
"""


def steady(options: Namespace) -> bool:
    """20 order events a second: a third each of new lines, changes and cancellations."""
    rows, draw = live.book("dated-200"), random.Random(1)
    with live.plant(options.database) as plant:
        live.load(plant.open("replan", "improve"), rows)
        open_lines = {f"{row[0]}/{row[1]}": row for row in rows}
        began = time.monotonic()
        with live.Stopwatch(plant) as stopwatch:
            for number in range(20 * options.seconds):
                time.sleep(max(0, began + number / 20 - time.monotonic()))
                name = draw.choice(list(open_lines))
                if number % 3 == 0:
                    plant.erp.run("UPDATE order_lines SET status = 'cancelled' WHERE name = ?", name)
                    gone = open_lines.pop(name)
                elif number % 3 == 1:
                    open_lines[f"NEW/{number}"] = ("NEW", str(number), *gone[2:])
                    plant.erp.insert([open_lines[f"NEW/{number}"]])
                else:
                    plant.erp.run("UPDATE order_lines SET quantity = quantity + 10 WHERE name = ?", name)
            rate = 20 * options.seconds / (time.monotonic() - began)
        seconds = stopwatch.latencies()
    measured = f"p95 {live.p95(seconds):.2f} s, worst {max(seconds):.2f} s, of {len(seconds)} events"
    met = live.p95(seconds) < 1 and max(seconds) < 5
    return live.verdict(f"{rate:.1f} events a second for {options.seconds} s", measured, "p95 < 1 s", met)


def burst(options: Namespace) -> bool:
    with live.plant(options.database, NO_SEARCH) as plant:
        live.load(plant.open("replan", "replan"), live.book("dated-2000")[:1000])
        eventually(
            lambda: not plant.erp.run("SELECT 1 FROM tasks WHERE wanted OR worker IS NOT NULL"), "rest"
        )
        replans = plant.erp.value("SELECT count(*) FROM plans")
    return live.verdict("1000 rows in one transaction", f"{replans} replans", "<= 3", replans <= 3)


def large(options: Namespace) -> bool:
    with live.plant(options.database, NO_SEARCH) as plant:
        live.load(plant.open("replan"), live.book("dated-2000"))
        seconds = replan_seconds(plant, 3)
    return live.verdict("2000 open lines, event to plan", f"median {seconds:.2f} s", "< 5 s", seconds < 5)


def memory(options: Namespace) -> bool:
    """Eight small saws keep two workers busy, so that 5000 replans take minutes."""
    rows = [
        (f"S{saw}", row[1], f"M{saw}", *row[3:]) for saw in range(8) for row in live.book("case-study")[:4]
    ]
    with live.plant(options.database, NO_SEARCH + saws(8)) as plant:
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
    with live.plant(options.database, NO_SEARCH) as plant:
        live.load(plant.open("replan"), live.book("dated-200"))
        before = replan_seconds(plant, 15)
        with plant.erp.transaction() as run:
            for statement in HISTORY.format(count=options.history).split(";"):
                run(statement)
        after = replan_seconds(plant, 15)
    measured = f"median {before:.2f} s without, {after:.2f} s with"
    return live.verdict(
        f"{options.history:,} finished lines and jobs", measured, "< +15 %", after < 1.15 * before
    )


def parallel(options: Namespace) -> bool:
    """Each round changes a line on all four saws at once, and ends when the last is planned."""
    book = live.book("dated-2000")[:500]
    rows = [(f"S{saw}", str(n), f"M{saw}", *row[3:]) for saw in range(4) for n, row in enumerate(book)]
    with live.plant(options.database, NO_SEARCH + saws(4)) as plant:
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


PARTS = {part.__name__: part for part in (steady, burst, large, memory, history, parallel)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument("--seconds", type=int, default=120, help="of steady events")
    parser.add_argument("--replans", type=int, default=5000, help="over which memory is watched")
    parser.add_argument("--history", type=int, default=100_000, help="finished lines")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)!r}")
    met = [PARTS[name](options) for name in options.parts or PARTS]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())

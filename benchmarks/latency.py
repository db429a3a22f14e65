"""From an order event to a stored plan: `python -m benchmarks.latency [PART ...]`.

The processes are those of `sawplan up`, and the improve worker is searching all the while.
"""

import random
import statistics
import time
from argparse import Namespace

from benchmarks import live
from tests.support.erp import INSERT
from tests.support.servers import eventually

P95_SECONDS = {
    "sqlite": {"insert_200": 0.32, "insert_2000": 2.6, "flood": 0.85},
    "postgresql": {"insert_200": 0.32, "insert_2000": 3.2, "flood": 1.5},
}
PLAN_KILOBYTES = 19


def insert_200(options: Namespace) -> bool:
    seconds, size = _inserts(options, "dated-200", 40)
    quick = _verdict("INSERT to plan, 200 lines open", seconds, P95_SECONDS[options.database]["insert_200"])
    return live.at_most("A stored plan with its inputs", size, PLAN_KILOBYTES, "kB") and quick


def insert_2000(options: Namespace) -> bool:
    seconds, _ = _inserts(options, "dated-2000", 10)
    return _verdict("INSERT to plan, 2000 lines open", seconds, P95_SECONDS[options.database]["insert_2000"])


def flood(options: Namespace) -> bool:
    seconds, rate = _events(options)
    quick = _verdict(f"{options.rate} events a second", seconds, P95_SECONDS[options.database]["flood"])
    return (
        live.verdict("The writer's rate", f"{rate:.0f} a second", "98 %", rate >= 0.98 * options.rate)
        and quick
    )


def _inserts(options: Namespace, book: str, count: int) -> tuple[list[float], float]:
    """Each one's seconds, and the mean kilobytes of a stored plan."""
    rows = live.book(book)
    with live.plant(options) as plant:
        live.load(plant.open("replan", "improve"), rows)
        with live.Stopwatch(plant) as stopwatch:
            for number in range(count):
                plant.erp.insert([("NEW", str(number), *rows[-1 - number][2:])])
                eventually(plant.settled, "a plan")
        size = plant.erp.value("SELECT avg(length(body) + length(inputs)) FROM plans") / 1000
        return stopwatch.latencies(), size


def _events(options: Namespace) -> tuple[list[float], float]:
    """A third each of cancellations, new lines and changes, each in a transaction of its own.

    Returns each one's seconds, and the rate that the writer kept up.
    """
    rows, draw = live.book("dated-200"), random.Random(1)
    open_lines, count = {f"{row[0]}/{row[1]}": row for row in rows}, options.rate * options.seconds
    with live.plant(options) as plant:
        live.load(plant.open("replan", "improve"), rows)
        with live.Stopwatch(plant) as stopwatch, plant.erp.transaction() as run:
            began = time.monotonic()
            for number in range(count):
                time.sleep(max(0, began + number / options.rate - time.monotonic()))
                name = draw.choice(list(open_lines))
                row = "order_no = ? AND line_no = ?", *open_lines[name][:2]
                if number % 3 == 0:
                    run(f"UPDATE order_lines SET status = 'cancelled' WHERE {row[0]}", *row[1:])
                    gone = open_lines.pop(name)
                elif number % 3 == 1:
                    open_lines[f"NEW/{number}"] = ("NEW", str(number), *gone[2:])
                    run(INSERT, *open_lines[f"NEW/{number}"])
                else:
                    run(f"UPDATE order_lines SET quantity = quantity + 10 WHERE {row[0]}", *row[1:])
                run("COMMIT")
            rate = count / (time.monotonic() - began)
        return stopwatch.latencies(), rate


def _verdict(what: str, seconds: list[float], limit: float) -> bool:
    spread = f"median {statistics.median(seconds):.3f} s, worst {max(seconds):.2f} s"
    return live.at_most(f"{what}, p95", live.p95(seconds), limit, "s", spread)


PARTS = {part.__name__: part for part in (insert_200, insert_2000, flood)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--rate", type=int, default=200, help="of events, a second")
    parser.add_argument("--seconds", type=int, default=30, help="of those events")
    return live.run_parts(parser, PARTS)


if __name__ == "__main__":
    raise SystemExit(not main())

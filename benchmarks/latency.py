"""From an order event to a stored plan, beside the last release: `python -m benchmarks.latency [PART ...]`.

The processes are those of `sawplan up`, and the improve worker is searching all the while.
"""

import random
import statistics
import time
from argparse import Namespace
from pathlib import Path

from benchmarks import live
from tests.support import releases
from tests.support.erp import INSERT
from tests.support.servers import eventually


def insert_200(options: Namespace) -> bool:
    (now, size), (then, _) = (_inserts(options, "dated-200", 40, source) for source in _sources())
    met = live.p95(now) <= min(0.25, live.p95(then) / 2)
    return all(
        [
            live.verdict("INSERT to plan, 200 lines open", _beside(now, then), "half, <= 0.25 s", met),
            live.verdict("A stored plan with its inputs", f"{size:.1f} kB on average", "< 30 kB", size < 30),
        ]
    )


def insert_2000(options: Namespace) -> bool:
    (now, _), (then, _) = (_inserts(options, "dated-2000", 10, source) for source in _sources())
    met = live.p95(now) <= live.p95(then) / 2
    return live.verdict("INSERT to plan, 2000 lines open", _beside(now, then), "half", met)


def flood(options: Namespace) -> bool:
    (now, rate), (then, old_rate) = (_events(options, source) for source in _sources())
    what = f"{rate:.0f} events a second (last release {old_rate:.0f})"
    met = live.p95(now) < 1 and rate >= 0.98 * options.rate
    return live.verdict(what, f"{_beside(now, then)}; worst {max(now):.2f} s", "p95 < 1 s", met)


def _sources() -> tuple[Path | None, ...]:
    return None, releases.checkout()


def _inserts(options: Namespace, book: str, count: int, source: Path | None) -> tuple[list[float], float]:
    """Each one's seconds, and the mean kilobytes of a stored plan."""
    rows = live.book(book)
    with live.plant(options.database, source=source) as plant:
        live.load(plant.open("replan", "improve"), rows)
        with live.Stopwatch(plant) as stopwatch:
            for number in range(count):
                plant.erp.insert([("NEW", str(number), *rows[-1 - number][2:])])
                eventually(plant.settled, "a plan")
        size = plant.erp.value("SELECT avg(length(body) + length(inputs)) FROM plans") / 1000
        return stopwatch.latencies(), size


def _events(options: Namespace, source: Path | None) -> tuple[list[float], float]:
    """A third each of cancellations, new lines and changes, each in a transaction of its own.

    Returns each one's seconds, and the rate that the writer kept up.
    """
    rows, draw = live.book("dated-200"), random.Random(1)
    open_lines, count = {f"{row[0]}/{row[1]}": row for row in rows}, options.rate * options.seconds
    with live.plant(options.database, source=source) as plant:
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


def _beside(now: list[float], then: list[float]) -> str:
    new, old = live.p95(now), live.p95(then)
    return f"p95 {new:.3f} s, {new / old:.2f} of {old:.2f} s; median {statistics.median(now):.3f} s"


PARTS = {part.__name__: part for part in (insert_200, insert_2000, flood)}


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--rate", type=int, default=200, help="of events, a second")
    parser.add_argument("--seconds", type=int, default=30, help="of those events")
    return live.run_parts(parser, PARTS)


if __name__ == "__main__":
    raise SystemExit(not main())

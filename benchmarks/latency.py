"""From a plain INSERT to a stored plan, with 200 lines open: `python -m benchmarks.latency`.

The processes are those of `sawplan up`, and the improve worker is searching all the while.
"""

import statistics

from benchmarks import live
from tests.support.servers import eventually


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--inserts", type=int, default=40)
    options = parser.parse_args()
    rows = live.book("dated-200")
    with live.plant(options.database) as plant:
        live.load(plant.open("replan", "improve"), rows)
        with live.Stopwatch(plant) as stopwatch:
            for number in range(options.inserts):
                plant.erp.insert([("NEW", str(number), *rows[-1 - number % len(rows)][2:])])
                eventually(plant.settled, "a plan")
        seconds = stopwatch.latencies()
        size = plant.erp.value("SELECT avg(length(body) + length(inputs)) FROM plans") / 1000
    spread = f"p95 {live.p95(seconds):.2f} s, median {statistics.median(seconds):.2f} s, of {len(seconds)}"
    return all(
        [
            live.verdict(f"INSERT to plan, {options.database}", spread, "p95 < 1 s", live.p95(seconds) < 1),
            live.verdict("A stored plan with its inputs", f"{size:.1f} kB on average", "< 30 kB", size < 30),
        ]
    )


if __name__ == "__main__":
    raise SystemExit(not main())

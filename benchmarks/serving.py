"""How fast the daemon answers, and how large a stored plan is: `python -m benchmarks.serving`.

First the current plan of 200 lines is fetched while orders keep both workers planning. Then the history
is filled with copies of those plans, and with a month of events, jobs and lines, and its pages are fetched.
"""

import statistics
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager
from datetime import UTC, datetime, timedelta
from itertools import cycle

from sqlalchemy import Table, func, insert, select

from benchmarks import live
from sawplan.application.heartbeat import heartbeat
from sawplan.store import Database, Transaction
from sawplan.store.database.tables import causes, events, job_lines, jobs, lines, plans
from tests.support.plant import Plant

MONTH = timedelta(days=30)
JOBS_A_LINE = 4


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--plans", type=int, default=20_000)
    parser.add_argument("--requests", type=int, default=200, help="of the plan; a fifth as many of each page")
    options = parser.parse_args()
    rows = live.book("dated-200")
    with live.plant(options.database) as plant:
        live.load(plant.open("replan", "improve"), rows)
        with _orders_changing(plant, rows):
            seconds = _timed(plant, "/api/saws/holzma/plan", options.requests, pause=0.05)
        made, size = plant.erp.run("SELECT count(*), avg(length(body) + length(inputs)) FROM plans")[0]
        met = [
            _verdict("The current plan, with the workers busy", seconds, 100),
            live.verdict(
                "A stored plan with its inputs", f"{size / 1000:.1f} kB, of {made}", "< 30 kB", size < 30_000
            ),
        ]

        for name in ("worker1", "worker2"):
            plant.stop(name)
        with Database(plant.erp.url) as database:
            _fill_history(database, options.plans)
        print(f"With {plant.erp.value('SELECT count(*) FROM plans'):,} plans stored:")
        for path in _history_pages(options.plans // 2, "{}/{}".format(*rows[0])):
            met.append(_verdict(path, _timed(plant, path, max(2, options.requests // 5)), 200))
    return all(met)


def _history_pages(plan: int, line: str) -> list[str]:
    """The board's, then the API's."""
    then = f"{datetime.now(UTC) - MONTH / 2:%FT%R}"
    return [
        "/history",
        f"/history?cursor={plan}",
        f"/plans/{plan}",
        f"/line?name={line}",
        f"/api/plans?cursor={plan}",
        f"/api/plans/{plan}/difference",
        f"/api/saws/holzma/plan-at?time={then}",
        f"/api/events?plan={plan}",
        "/api/jobs?saw=holzma",
        "/api/orders?sort=newest",
        "/api/days?saw=holzma",
    ]


def _timed(plant: Plant, path: str, count: int, pause: float = 0) -> list[float]:
    plant.http.get(path).raise_for_status()
    seconds = []
    for _ in range(count):
        time.sleep(pause)
        began = time.perf_counter()
        plant.http.get(path).raise_for_status()
        seconds.append(time.perf_counter() - began)
    return seconds


def _verdict(what: str, seconds: list[float], limit: int) -> bool:
    p95, median = 1000 * live.p95(seconds), 1000 * statistics.median(seconds)
    measured = f"p95 {p95:.0f} ms, median {median:.0f} ms, of {len(seconds)}"
    return live.verdict(what, measured, f"p95 < {limit} ms", p95 < limit)


def _orders_changing(plant: Plant, rows: list[tuple]) -> AbstractContextManager[None]:
    """A quantity changes every second: one worker replans, and the other searches in between."""
    names = cycle(f"{order}/{line}" for order, line, *_ in reversed(rows))
    change = "UPDATE order_lines SET quantity = quantity + 1 WHERE name = ?"
    return heartbeat(lambda: plant.erp.run(change, next(names)), 1)


def _fill_history(database: Database, count: int) -> None:
    """In small transactions, so that the daemon keeps its lease."""
    with database.read() as tx:
        real = tx.execute(select(plans)).mappings().all()
        job = dict(tx.execute(select(jobs)).mappings().first())
        line = dict(tx.execute(select(lines)).mappings().first())
        start = tx.now - MONTH
    for first in range(len(real), count, 200):
        with database.write() as tx:
            previous = tx.execute(select(func.max(plans.c.id))).scalar()
            for number in range(first, min(first + 200, count)):
                at = start + MONTH * number / count
                previous = _add(
                    tx, plans, real[number % len(real)], previous_id=previous, created_at=at, events=1
                )
                # Every other plan answers a job's report, which is about a job each five minutes.
                job_id = _add_cut_job(tx, job, line, number // 2, previous, at) if number % 2 else None
                event = {"kind": "job_done" if job_id else "clock_drifted", "actor": "saw", "detail": {}}
                event_id = _add(tx, events, event, at=at, handled_at=at, saw="holzma", job_id=job_id)
                _add(tx, causes, {}, event_id=event_id, saw="holzma", plan_id=previous)


def _add_cut_job(tx: Transaction, job: dict, line: dict, number: int, plan: int, at: datetime) -> int:
    name = f"OLD/{number // JOBS_A_LINE}"
    if number % JOBS_A_LINE == 0:
        done = {"name": name, "order_id": None, "status": "completed", "arrived_at": at, "completed_at": at}
        tx.execute(insert(lines), line | done)
    reported = {"state": "done", "finished_at": at, "sheets_cut": job["sheets"]}
    job_id = _add(tx, jobs, job | reported, sequence=-1 - number, plan_id=plan)
    share = {"station": 1, "part_square_metres": 1, "planned": 9 * job["sheets"], "damaged": 0}
    tx.execute(insert(job_lines), share | {"job_id": job_id, "line": name, "cut": share["planned"]})
    return job_id


def _add(tx: Transaction, table: Table, like: Mapping, **changes: object) -> int:
    row = {column: value for column, value in like.items() if column != "id"} | changes
    return tx.execute(insert(table), row).inserted_primary_key[0]


if __name__ == "__main__":
    raise SystemExit(not main())

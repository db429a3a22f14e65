"""How fast the daemon answers: `python -m benchmarks.serving`.

In `busy`, the current plan of 200 lines is fetched while orders keep both workers planning. In `history`, the
database is filled with a month of plans, events, jobs and lines, and each page is fetched in turn.
"""

import time
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime, timedelta
from itertools import cycle
from statistics import median

import psutil
from sqlalchemy import Connection, MetaData, Table, create_engine, insert, select

from benchmarks import live
from sawplan.application.heartbeat import heartbeat
from sawplan.store.database import engines
from sawplan.store.history.events import SYSTEM
from tests.support.plant import Plant
from tests.support.servers import eventually

MONTH = timedelta(days=30)
JOBS_A_LINE = 4
PLAN_MS = 70
"""This and the limits in `_pages` are for the p95."""


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--plans", type=int, default=20_000)
    parser.add_argument("--requests", type=int, default=200, help="of the plan; a fifth as many of each page")
    return live.run_parts(parser, {"busy": busy, "history": history})


def busy(options: Namespace) -> bool:
    rows = live.book("dated-200")
    with _loaded(options, rows) as plant, _orders_changing(plant, rows):
        return _timed(plant, "/api/saws/holzma/plan", options.requests, PLAN_MS, pause=0.05)


def history(options: Namespace) -> bool:
    rows = live.book("dated-200")
    with _loaded(options, rows) as plant:
        with _orders_changing(plant, rows):
            made = "SELECT (SELECT count(*) FROM plans) >= 4 AND (SELECT count(*) FROM jobs) > 0"
            eventually(lambda: plant.erp.value(made), "some plans and a job to copy")
        for name in ("worker1", "worker2"):
            plant.stop(name)
        _fill_history(plant.erp.url, options.plans)
        print(f"With {options.plans:,} plans stored:")
        pages = _pages(options.plans // 2, "{}/{}".format(*rows[0]))
        met = [_timed(plant, path, max(2, options.requests // 5), limit) for path, limit in pages.items()]
    return all(met)


def _pages(plan: int, line: str) -> dict[str, int]:
    """The dashboard's, then the API's, each with its limit in milliseconds."""
    then = f"{datetime.now(UTC) - MONTH / 2:%FT%R}"
    return {
        "/": 65,
        "/plan": 80,
        "/orders": 80,
        "/history": 95,
        f"/history?cursor={plan}": 110,
        f"/plans/{plan}": 90,
        f"/line?name={line}": 20,
        f"/api/plans?cursor={plan}": 8,
        f"/api/plans/{plan}/difference": 9,
        f"/api/saws/holzma/plan-at?time={then}": 11,
        f"/api/events?plan={plan}": 7,
        "/api/jobs?saw=holzma": 12,
        "/api/orders?sort=newest": 12,
        "/api/days?saw=holzma": 26,
    }


@contextmanager
def _loaded(options: Namespace, rows: list[tuple]) -> Iterator[Plant]:
    with live.plant(options) as plant:
        live.load(plant.open("replan", "improve"), rows)
        yield plant


def _timed(plant: Plant, path: str, count: int, limit: int, pause: float = 0) -> bool:
    plant.http.get(path).raise_for_status()
    seconds, used = [], -_processor_seconds(plant)
    for _ in range(count):
        time.sleep(pause)
        began = time.perf_counter()
        plant.http.get(path).raise_for_status()
        seconds.append(time.perf_counter() - began)
    used += _processor_seconds(plant)
    more = f"median {1000 * median(seconds):.0f} ms, processor {1000 * used / count:.0f} ms"
    return live.at_most(path, 1000 * live.p95(seconds), limit, "ms", more)


def _processor_seconds(plant: Plant) -> float:
    used = psutil.Process(plant.processes["daemon"].pid).cpu_times()
    return used.user + used.system


def _orders_changing(plant: Plant, rows: list[tuple]) -> AbstractContextManager[None]:
    """A quantity changes every second: one worker replans, and the other searches in between."""
    names = cycle(f"{order}/{line}" for order, line, *_ in reversed(rows))
    change = "UPDATE order_lines SET quantity = quantity + 1 WHERE name = ?"
    return heartbeat(lambda: plant.erp.run(change, next(names)), 1)


def _fill_history(url: str, count: int) -> None:
    """With copies of its own rows, whichever release's tables it has.

    The transactions are small, so that the daemon keeps its lease.
    """
    engine, schema = create_engine(engines.parse_url(url)), MetaData()
    schema.reflect(engine, only=["plans", "events", "causes", "jobs", "job_lines", "lines"])
    tables, start = schema.tables, datetime.now(UTC) - MONTH
    with engine.connect() as sql:
        real = sql.execute(select(tables["plans"]).order_by("id")).mappings().all()
        job, line = (dict(sql.execute(select(tables[name])).mappings().first()) for name in ("jobs", "lines"))
        previous = real[-1]["id"]
        for number in range(len(real), count):
            at, like = start + MONTH * number / count, real[number % len(real)]
            previous = _add(sql, tables["plans"], like, previous_id=previous, created_at=at, events=1)
            # Every other plan answers a job's report, which is about a job each five minutes.
            job_id = _add_cut_job(sql, tables, job, line, number // 2, previous, at) if number % 2 else None
            event = {"kind": "clock_drifted", "actor": SYSTEM, "detail": {"minutes": 6}}
            if job_id:
                report = {"sheets": job["sheets"], "planned": job["sheets"], "damaged": {}}
                event = {"kind": "job_done", "actor": "saw", "detail": report}
            event_id = _add(sql, tables["events"], event, at=at, handled_at=at, saw="holzma", job_id=job_id)
            _add(sql, tables["causes"], {}, event_id=event_id, saw="holzma", plan_id=previous)
            if number % 200 == 0:
                sql.commit()
        sql.commit()
    engine.dispose()


def _add_cut_job(
    sql: Connection, tables: Mapping[str, Table], job: dict, line: dict, number: int, plan: int, at: datetime
) -> int:
    name = f"OLD/{number // JOBS_A_LINE}"
    if number % JOBS_A_LINE == 0:
        done = {"name": name, "order_id": None, "status": "completed", "arrived_at": at, "completed_at": at}
        sql.execute(insert(tables["lines"]), line | done)
    reported = {"state": "done", "finished_at": at, "sheets_cut": job["sheets"]}
    job_id = _add(sql, tables["jobs"], job | reported, sequence=-1 - number, plan_id=plan)
    share = {"station": 1, "part_square_metres": 1, "planned": 9 * job["sheets"], "damaged": 0}
    sql.execute(
        insert(tables["job_lines"]), share | {"job_id": job_id, "line": name, "cut": share["planned"]}
    )
    return job_id


def _add(sql: Connection, table: Table, like: Mapping, **changes: object) -> int:
    row = {column: value for column, value in like.items() if column != "id"} | changes
    return sql.execute(insert(table), row).inserted_primary_key[0]


if __name__ == "__main__":
    raise SystemExit(not main())

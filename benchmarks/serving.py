"""How fast the daemon answers, beside the last release: `python -m benchmarks.serving`.

In `busy`, the current plan of 200 lines is fetched while orders keep both workers planning. In `history`, the
database is filled with a month of plans, events, jobs and lines, and the two daemons take turns at each page.
"""

import time
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import cycle
from pathlib import Path
from statistics import median

import psutil
from sqlalchemy import Connection, MetaData, Table, create_engine, insert, select

from benchmarks import live
from sawplan.application.heartbeat import heartbeat
from sawplan.store.database import engines
from sawplan.store.history.events import SYSTEM
from tests.support import releases
from tests.support.plant import Plant
from tests.support.servers import eventually

MONTH = timedelta(days=30)
JOBS_A_LINE = 4
NOISE, NOISE_SECONDS = 1.2, 0.003
"""An answer is worse if its median and processor time exceed the release's by this ratio and time."""
FULLER_PAGES = ("/", "/plan", "/orders")
"""These show more than the release's did, so only their own limit counts."""


@dataclass
class Timing:
    seconds: list[float]
    processor_seconds: float
    """The daemon's, over all the requests."""


def main() -> bool:
    parser = live.parser(__doc__)
    parser.add_argument("--plans", type=int, default=20_000)
    parser.add_argument("--requests", type=int, default=200, help="of the plan; a fifth as many of each page")
    return live.run_parts(parser, {"busy": busy, "history": history})


def busy(options: Namespace) -> bool:
    rows, timings, sizes = live.book("dated-200"), [], []
    for source in (None, releases.checkout()):
        with _loaded(options.database, source, rows) as plant, _orders_changing(plant, rows):
            timings += _timed([plant], "/api/saws/holzma/plan", options.requests, pause=0.05)
            sizes.append(float(plant.erp.value("SELECT avg(length(body) + length(inputs)) FROM plans")))
    measured = f"{sizes[0] / 1000:.1f} kB; last release {sizes[1] / 1000:.1f} kB"
    small = live.verdict("A stored plan with its inputs", measured, "< 30 kB", sizes[0] < 30_000)
    return _verdict("The current plan, with the workers busy", *timings, 100) and small


def history(options: Namespace) -> bool:
    rows = live.book("dated-200")
    with (
        _with_history(options, None, rows) as here,
        _with_history(options, releases.checkout(), rows) as release,
    ):
        print(f"With {options.plans:,} plans stored:")
        met = [
            _verdict(path, *_timed([here, release], path, max(2, options.requests // 5)), 200)
            for path in _pages(options.plans // 2, "{}/{}".format(*rows[0]))
        ]
    return all(met)


def _pages(plan: int, line: str) -> list[str]:
    """The board's, then the API's."""
    then = f"{datetime.now(UTC) - MONTH / 2:%FT%R}"
    return [
        *FULLER_PAGES,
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


@contextmanager
def _loaded(database: str, source: Path | None, rows: list[tuple]) -> Iterator[Plant]:
    with live.plant(database, source=source) as plant:
        live.load(plant.open("replan", "improve"), rows)
        yield plant


@contextmanager
def _with_history(options: Namespace, source: Path | None, rows: list[tuple]) -> Iterator[Plant]:
    with _loaded(options.database, source, rows) as plant:
        with _orders_changing(plant, rows):
            made = "SELECT (SELECT count(*) FROM plans) >= 4 AND (SELECT count(*) FROM jobs) > 0"
            eventually(lambda: plant.erp.value(made), "some plans and a job to copy")
        for name in ("worker1", "worker2"):
            plant.stop(name)
        _fill_history(plant.erp.url, options.plans)
        yield plant


def _timed(plants: Sequence[Plant], path: str, count: int, pause: float = 0) -> list[Timing]:
    """They take turns, so that the machine's load falls on all alike."""
    for plant in plants:
        plant.http.get(path).raise_for_status()
    timings = [Timing([], -_processor_seconds(plant)) for plant in plants]
    turns = list(zip(plants, timings, strict=True))
    for _ in range(count):
        turns.reverse()
        for plant, timing in turns:
            time.sleep(pause)
            began = time.perf_counter()
            plant.http.get(path).raise_for_status()
            timing.seconds.append(time.perf_counter() - began)
    for plant, timing in turns:
        timing.processor_seconds += _processor_seconds(plant)
    return timings


def _processor_seconds(plant: Plant) -> float:
    used = psutil.Process(plant.processes["daemon"].pid).cpu_times()
    return used.user + used.system


def _verdict(what: str, here: Timing, release: Timing, limit: int) -> bool:
    p95, slower = 1000 * live.p95(here.seconds), median(here.seconds) / median(release.seconds)
    busier = here.processor_seconds / release.processor_seconds
    measured = f"p95 {p95:.0f} ms; of the release's: median {slower:.2f}, cpu {busier:.2f}"
    more = (here.processor_seconds - release.processor_seconds) / len(here.seconds)
    worse = min(slower, busier) > NOISE and more > NOISE_SECONDS and what not in FULLER_PAGES
    return live.verdict(what, measured, f"p95 < {limit} ms", p95 < limit and not worse)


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

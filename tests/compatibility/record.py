"""Record what a release offers and what it stores: `python -m tests.compatibility.record COMMIT`.

The release runs as real processes on each database, and is used only through HTTP and SQL. Commit the
folder that this writes, and name the release as `LAST` in tests/support/releases.py.
"""

import argparse
import gzip
import json
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import quote

from tests.support import releases
from tests.support.paths import BOOKS
from tests.support.plant import Plant
from tests.support.servers import PostgresServer, RedisServer, eventually

RECORDS = Path(__file__).with_name("releases")
ADMIN_TOKEN = "the-recorded-plant's-admin"

SETTINGS = """
timezone = "America/Sao_Paulo"
planning.improve_seconds = 1
saws.holzma = {}
saws.beam = { recuts = true, max_head_cuts = 0, unloading = "manual" }
materials."HB-3.2" = { thickness = 3.2, saw = "holzma", boards = [{ length = 4880, width = 2170 }] }
materials."MDF 18" = { thickness = 18, saw = "beam", boards = [{ length = 4880, width = 2170, cost = 33.5 }] }
"""


def work_a_shift(plant: Plant) -> None:
    """Leave lines and jobs in every state, plans by every method, and an event that nobody has read."""

    def call(method: str, path: str, body: object = None, **query: object):
        answer = plant.http.request(method, path, json=body, params=query)
        assert answer.is_success, answer.text
        eventually(plant.settled, "a plan")
        return answer.json()

    def start_next(saw: str) -> dict:
        first = "SELECT min(id) FROM jobs WHERE state = 'released' AND saw = ?"
        job = eventually(lambda: plant.erp.value(first, saw), "a job")
        return call("POST", f"/api/jobs/{job}/start", {"claim": f"claim-{job}"})

    def lines_of(job: dict) -> list[str]:
        return [row[0] for row in plant.erp.run("SELECT line FROM job_lines WHERE job_id = ?", job["job"])]

    due = (datetime.now(UTC) + timedelta(days=2)).isoformat(timespec="seconds")
    plant.erp.insert([("DONE", "1", "MDF 18", 600, 400, 12)])
    call("POST", f"/api/jobs/{start_next('beam')['job']}/done")

    sizes = [row.split(",") for row in (BOOKS / "case-study.csv").read_text().splitlines()]
    book = [dict(zip(sizes[0], row, strict=True)) for row in sizes[1:9]]
    plant.erp.insert(
        ("SO-1", str(number), "HB-3.2", float(row["length"]), float(row["width"]), 700 + 50 * number, due)
        for number, row in enumerate(book, 1)
    )
    plant.erp.insert([("TOO-BIG", "1", "HB-3.2", 2300, 2250, 5)])
    door = {"order": "Pedido nº 2", "material": "MDF 18", "customer": "Móveis Sul", "grain": "length"}
    doors = [
        door | {"line": str(n), "length": 700.5 + 90 * n, "width": 396, "quantity": 400} for n in range(5)
    ]
    call("POST", "/api/orders", doors)
    plant.start("improver", "worker", "--queue", "improve")
    eventually(lambda: plant.erp.run("SELECT 1 FROM plans WHERE method = 'best'"), "a searched plan", 300)
    plant.stop("improver")

    for name, role, saw in (("desk", "planner", None), ("saw-pc", "saw", "holzma"), ("gone", "viewer", None)):
        call("POST", "/api/tokens", {"name": name, "role": role, "saw": saw})
    call("DELETE", "/api/tokens/gone")
    call("POST", "/api/session", {"token": ADMIN_TOKEN})
    settings = call("GET", "/api/settings")
    settings["planning"]["overrun_percent"] = 2
    call("PUT", "/api/settings", settings)

    job = start_next("holzma")
    call(
        "POST",
        f"/api/jobs/{job['job']}/done",
        {"sheets": job["sheets"] - 1, "damaged": {lines_of(job)[0]: 3}},
    )
    call("POST", "/api/line/hold", name=lines_of(job)[0])
    call("POST", f"/api/jobs/{start_next('holzma')['job']}/fail", {"reason": "blade broke", "sheets": 1})
    call("POST", "/api/line/cancel", name="Pedido nº 2/0")
    call("DELETE", "/api/line", name="Pedido nº 2/1")
    call("PATCH", "/api/line", {"quantity": 450}, name="Pedido nº 2/2")
    call("POST", "/api/line/rush", name="Pedido nº 2/3")
    call("POST", "/api/saws/beam/stop", {"reason": "blade change"})
    call("POST", "/api/saws/beam/resume")
    start_next("holzma")


def answers(plant: Plant) -> dict[str, object]:
    """What the release says of all that it has stored. Nothing here depends on the time of asking."""
    lists = ("jobs", "plans", "tokens", "settings/versions")
    paths = ["/api/settings", *(f"/api/{name}?limit=500" for name in lists)]
    paths += [f"/api/events?limit=500&cursor={plant.erp.value('SELECT max(id) + 1 FROM events')}"]
    paths += [f"/api/plans/{plan}" for (plan,) in plant.erp.run("SELECT id FROM plans ORDER BY id")]
    for (name,) in plant.erp.run("SELECT name FROM lines ORDER BY name"):
        paths += [f"/api/line{part}?name={quote(name, safe='')}" for part in ("", "/story")]
    return {path: plant.http.get(path).raise_for_status().json() for path in paths}


def dump(plant: Plant, postgres: PostgresServer | None) -> str:
    if postgres:
        command = [postgres.bin / "pg_dump", "--no-owner", plant.erp.url]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    with closing(sqlite3.connect(plant.folder / "sawplan.db")) as connection:
        return "\n".join(connection.iterdump())


def record(commit: str, database: str) -> None:
    source, target = releases.checkout(commit), RECORDS / commit
    target.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url, postgres = f"sqlite:///{folder / 'sawplan.db'}", None
        if database == "postgresql":
            stack.callback((postgres := PostgresServer()).close)
            url = postgres.new_database()
        stack.callback((redis := RedisServer(folder / "redis")).kill)
        plant = stack.enter_context(Plant(folder, url, redis.url, SETTINGS, source))
        plant.environment["SAWPLAN_ADMIN_TOKEN"] = ADMIN_TOKEN
        plant.http.headers["Authorization"] = f"Bearer {ADMIN_TOKEN}"
        work_a_shift(plant.open("replan"))
        plant.stop("worker1")
        said = answers(plant)
        if not postgres:
            describe = [sys.executable, "-P", Path(__file__).with_name("surface.py"), url, redis.url]
            surface = json.loads(subprocess.check_output(describe, env=plant.environment))
            rows = (f"{json.dumps(thing)}: {json.dumps(members)}" for thing, members in surface.items())
            (target / "surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
        plant.stop("daemon")
        plant.erp.insert([("UNREAD", "1", "HB-3.2", 864, 762, 90)])
        stored = {"at": datetime.now(UTC).isoformat(), "sql": dump(plant, postgres), "answers": said}
        (target / f"{database}.json.gz").write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    for kind in ("sqlite", "postgresql"):
        record(parser.parse_args().commit, kind)

"""Record what a release offers and what it stores: `python -m tests.compatibility.record COMMIT`.

The release runs as real processes on each database, and is used only through HTTP, SQL and its commands.
Commit the folder that this writes, and name the release as `LAST` in tests/support/releases.py.
"""

import argparse
import csv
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
BACKUP, ARCHIVE = "backup.db", "archive.db"

SETTINGS = """
timezone = "America/Sao_Paulo"
planning.improve_seconds = 1
offcuts = {}
costs.run = 0.5
saws.holzma = {}
materials."HB-3.2" = { thickness = 3.2, saw = "holzma", boards = [{ length = 4880, width = 2170 }] }
materials."MDF 18" = { thickness = 18, saw = "beam", boards = [{ length = 4880, width = 2170, cost = 33.5 }] }
materials.Oak = { thickness = 19, saw = "beam", boards = [{ length = 4880, width = 2170, cost = 90 }] }

[saws.beam]
recuts = true
max_head_cuts = 0
unloading = "manual"
board_length = [800, 5580]
board_width = [300, 2170]
"""
SHELVES = """Pedido;Peça;Comprimento;Largura;Lote;Material;Fita C1;Obs.
{order};Prateleira;800,5;300;40;MDF 18;ABS 1 mm;frágil
{order};Lateral;1800;450;20;MDF 18;;
"""


class Shift:
    """Leaves lines and jobs in every state, plans by every method, and a row in nearly every table."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.erp = plant, plant.erp

    def work(self) -> None:
        self.make_old_history()
        self.restore()
        self.take_orders()
        self.count_stock()
        self.administer()
        self.cut()
        self.change_orders()
        self.start_next("holzma")

    def call(self, method: str, path: str, body: object = None, file: str | None = None, **query: object):
        answer = self.plant.http.request(method, path, json=body, content=file, params=query)
        assert answer.is_success, answer.text
        eventually(self.plant.settled, "a plan")
        return answer.json()

    def start_next(self, saw: str) -> dict:
        first = "SELECT min(id) FROM jobs WHERE state = 'released' AND saw = ?"
        job = eventually(lambda: self.erp.value(first, saw), "a job")
        return self.call("POST", f"/api/jobs/{job}/start", {"claim": f"claim-{job}"})

    def make_old_history(self) -> None:
        """A cancelled line and a finished one, which leaves an offcut. Their plans go to the archive."""
        self.erp.insert([("OLD", "1", "MDF 18", 900, 500, 60)])
        eventually(lambda: self.erp.run("SELECT 1 FROM jobs"), "a job")
        self.call("POST", "/api/line/cancel", name="OLD/1")
        self.erp.insert([("DONE", "1", "MDF 18", 600, 400, 12)])
        self.call("POST", "/api/line/rush", name="DONE/1")
        self.call("POST", f"/api/jobs/{self.start_next('beam')['job']}/done")
        self.plant.command("archive", "--before", datetime.now(UTC).isoformat(), ARCHIVE).check_returncode()
        self.erp.run("UPDATE archives SET file = ?", f"/var/lib/sawplan/{ARCHIVE}")  # Not this machine's.

    def restore(self) -> None:
        self.plant.stop("daemon")
        self.plant.command("restore", "--by-hand").check_returncode()
        self.plant.start("daemon")
        eventually(self.plant.ready, "the daemon")
        self.call("POST", "/api/recovery/confirm", {"cut": {"OLD/1": 7}})

    def take_orders(self) -> None:
        """By SQL, as JSON and in files."""
        due = (datetime.now(UTC) + timedelta(days=2)).isoformat(timespec="seconds")
        with (BOOKS / "case-study.csv").open() as file:
            book = list(csv.DictReader(file))[:8]
        self.erp.insert(
            ("SO-1", str(number), "HB-3.2", float(row["length"]), float(row["width"]), 700 + 50 * number, due)
            for number, row in enumerate(book, 1)
        )
        self.erp.insert([("TOO-BIG", "1", "HB-3.2", 2300, 2250, 5)])
        door = {"order": "Pedido nº 2", "material": "MDF 18", "customer": "Móveis Sul", "grain": "length"}
        doors = [
            door | {"line": str(n), "length": 700.5 + 90 * n, "width": 396, "quantity": 400} for n in range(5)
        ]
        self.call("POST", "/api/orders", doors)
        for order in ("KEPT", "UNDONE"):
            choices = {"name": f"{order}.csv", "column": "Lote=quantity", "remember": True}
            self.call("POST", "/api/orders/import", file=SHELVES.format(order=order), **choices)
        self.call("POST", "/api/orders/imports/2/undo")

    def count_stock(self) -> None:
        """There is too little oak, so a line stays short."""
        count = "INSERT INTO board_stock (material, length, width, quantity) VALUES (?, 4880, 2170, ?)"
        self.erp.run(count, "Oak", 2)
        self.erp.run(count, "Teak", 5)
        self.erp.insert([("SHORT", "1", "Oak", 2000, 1000, 30)])
        board = {"material": "MDF 18", "length": 4880, "width": 2170}
        self.call("POST", "/api/stock", [board | {"material": "HB-3.2", "quantity": 5000}])
        self.call("POST", "/api/stock", [board | {"quantity": 300}])
        self.call("POST", "/api/stock/scrap", board | {"quantity": 3})
        self.call("POST", "/api/stock/add", board | {"length": 1900, "width": 950, "quantity": 2})
        self.plant.start("improver", "worker", "--queue", "improve")
        searched = "SELECT 1 FROM plans WHERE method = 'best' AND saw = 'holzma'"
        eventually(lambda: self.erp.run(searched), "a searched plan", 300)
        self.plant.stop("improver")

    def administer(self) -> None:
        for name, role in (("desk", "planner"), ("saw-pc", "saw"), ("gone", "viewer")):
            saw = "holzma" if role == "saw" else None
            self.call("POST", "/api/tokens", {"name": name, "role": role, "saw": saw})
        self.call("DELETE", "/api/tokens/gone")
        self.call("POST", "/api/session", {"token": ADMIN_TOKEN})
        self.call("PATCH", "/api/settings", {"planning": {"overrun_percent": 2}})

    def cut(self) -> None:
        """A short job that is corrected, a held line's pallet, a job put back, and a failed one."""
        job = self.start_next("holzma")
        line = self.erp.value("SELECT line FROM job_lines WHERE job_id = ?", job["job"])
        for route, damaged in (("done", 1), ("correct", 3)):
            report = {"sheets": job["sheets"] - 1, "damaged": {line: damaged}}
            self.call("POST", f"/api/jobs/{job['job']}/{route}", report)
        self.call("POST", "/api/line/hold", name=line)
        self.call("POST", f"/api/jobs/{self.start_next('holzma')['job']}/put-back")
        failure = {"reason": "blade broke", "sheets": 1}
        self.call("POST", f"/api/jobs/{self.start_next('holzma')['job']}/fail", failure)
        self.call("POST", "/api/saws/beam/stop", {"reason": "blade change"})
        self.call("POST", "/api/saws/beam/resume")

    def change_orders(self) -> None:
        self.call("POST", "/api/line/cancel", name="Pedido nº 2/0")
        self.call("DELETE", "/api/line", name="Pedido nº 2/1")
        self.call("PATCH", "/api/line", {"quantity": 450}, name="Pedido nº 2/2")
        self.call("POST", "/api/line/rush", name="Pedido nº 2/3")
        self.erp.run("UPDATE order_lines SET line_no = '9' WHERE name = 'Pedido nº 2/4'")
        overdue = (datetime.now(UTC) - timedelta(days=1)).date().isoformat()
        self.call("POST", "/api/orders/changes", {"action": "redate", "orders": ["KEPT"], "due": overdue})


def answers(plant: Plant) -> dict[str, object]:
    """What the release says of all that it has stored. Nothing here depends on the time of asking."""
    lists = ("jobs", "plans", "tokens", "settings/versions", "orders/imports")
    paths = ["/api/settings", "/api/stock", *(f"/api/{name}?limit=500" for name in lists)]
    paths += [f"/api/events?limit=500&cursor={plant.erp.value('SELECT max(id) + 1 FROM events')}"]
    whole = "SELECT id FROM plans WHERE length(body) > 0 ORDER BY id"
    paths += [f"/api/plans/{plan}" for (plan,) in plant.erp.run(whole)]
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
        Shift(plant.open("replan")).work()
        plant.stop("worker1")
        said = answers(plant)
        if not postgres:
            describe = [sys.executable, "-P", Path(__file__).with_name("surface.py"), url, redis.url]
            surface = json.loads(subprocess.check_output(describe, env=plant.environment))
            rows = (f"{json.dumps(thing)}: {json.dumps(members)}" for thing, members in surface.items())
            (target / "surface.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
        plant.stop("daemon")
        plant.erp.insert([("UNREAD", "1", "HB-3.2", 864, 762, 90)])
        plant.command("backup", BACKUP).check_returncode()
        stored = {"at": datetime.now(UTC).isoformat(), "sql": dump(plant, postgres), "answers": said}
        files = {name: (folder / name).read_bytes() for name in (BACKUP, ARCHIVE)}
        for name, content in (files | {"json": json.dumps(stored).encode()}).items():
            (target / f"{database}.{name}.gz").write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    for kind in ("sqlite", "postgresql"):
        record(parser.parse_args().commit, kind)

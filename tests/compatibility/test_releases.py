"""Each recorded release: what it stored opens whole and goes on, and all that it offered is still there."""

import gzip
import json
import sqlite3
import subprocess
from contextlib import closing
from datetime import datetime

import httpx
import pytest
from typer.testing import CliRunner

from sawplan.application import audit
from sawplan.store import Database
from sawplan.store.floor import reports
from sawplan.store.orders import editing
from sawplan.store.upkeep import archive, confirmation, restore
from sawplan.store.upkeep.backup import back_up
from sawplan_daemon.cli import app
from sawplan_daemon.loop.event_loop import Loop
from tests.compatibility import surface
from tests.compatibility.record import ADMIN_TOKEN, ARCHIVE, BACKUP, RECORDS
from tests.support import releases
from tests.support.erp import Erp
from tests.support.http import serving
from tests.support.shop import Shop, line

RELEASES = sorted(folder.name for folder in RECORDS.iterdir())
with_files = pytest.mark.parametrize(
    "release", [name for name in RELEASES if any((RECORDS / name).glob(f"*.{BACKUP}.gz"))], indirect=True
)
"""The first release wrote no backups or archives."""
written_on_each = pytest.mark.parametrize("written_on", ["sqlite", "postgresql"])


class UpgradedShop(Shop):
    def configure(self, toml):
        """The release's settings stay in force."""


def recorded(release, database, name):
    return gzip.decompress((release / f"{database}.{name}.gz").read_bytes())


@pytest.fixture(params=RELEASES)
def release(request):
    return RECORDS / request.param


@pytest.fixture
def stored(release, database_url):
    return json.loads(recorded(release, database_url.partition(":")[0], "json"))


@pytest.fixture
def as_released(request, stored, database_url):
    if database_url.startswith("sqlite"):
        with closing(sqlite3.connect(database_url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(stored["sql"])
    else:
        psql = [request.getfixturevalue("postgres").bin / "psql", "-qX", "-v", "ON_ERROR_STOP=1"]
        subprocess.run([*psql, database_url], input=stored["sql"], text=True, check=True)
    return database_url


@pytest.fixture
def upgraded(stored, as_released):
    """The release's database at today's schema, at the moment when the release was stopped."""
    shop = UpgradedShop(as_released)
    shop.now = datetime.fromisoformat(stored["at"])
    with shop.database:
        yield shop


@pytest.fixture
def http(upgraded, redis):
    headers = {"Authorization": f"Bearer {ADMIN_TOKEN}"}
    with (
        serving(upgraded.database, redis.client) as url,
        httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as client,
    ):
        yield client


def differences(old, new, where):
    """An answer may gain keys, and nothing else."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(value, new.get(key, "(no such key)"), f"{where} .{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{where} [{index}]")
    elif old != new:
        yield f"{where} was {old!r}, and is {new!r}"


def test_the_last_release_is_recorded():
    assert releases.LAST in RELEASES


def test_all_that_was_stored_reads_as_it_did_and_its_plans_verify(stored, http):
    said = stored["answers"]
    assert [d for path, old in said.items() for d in differences(old, http.get(path).json(), path)] == []

    plans, jobs = (said[f"/api/{name}?limit=500"]["items"] for name in ("plans", "jobs"))
    assert {plan["method"] for plan in plans} == {"greedy", "repair", "best"}
    assert {job["state"] for job in jobs} == {"released", "started", "done", "failed", "recalled"}
    for plan in plans:
        assert http.get(f"/api/plans/{plan['id']}/verify").json()["faults"] == []
    for job in jobs:
        assert http.get(f"/api/jobs/{job['job']}/ptx").is_success
    for page in ("/", "/plan", "/orders", "/history", f"/plans/{plans[-1]['id']}", "/api/status"):
        assert http.get(page).status_code == 200


def test_the_plant_goes_on_from_where_it_stood(upgraded):
    shop, progress = upgraded, "SELECT line, status, cut FROM line_progress"
    before = {name: (status, cut) for name, status, cut in shop.erp.run(progress)}
    (held,) = [name for name, (status, cut) in before.items() if status == "held" and cut]
    (started,) = [job for job in shop.queue() if job.state == "started"]

    def cut_all():
        for saw in ("holzma", "beam"):
            shop.cut_all(saw)
        return {name: (status, cut) for name, status, cut in shop.erp.run(progress)}

    shop.do(reports.done, started.id, "saw")
    shop.erp.run("UPDATE board_stock SET quantity = 1000")
    shop.order(line("NEW/1", quantity=100))
    after = cut_all()
    at_rest = {name: state for name, state in before.items() if state[0] != "open"}
    assert {status for status, _ in at_rest.values()} == {
        "held",
        "cancelled",
        "deleted",
        "rejected",
        "completed",
    }
    assert {name: after[name] for name in at_rest} == at_rest
    assert {after[name][0] for name in after.keys() - at_rest} == {"completed"}
    assert "UNREAD/1" in after.keys() - before

    shop.do(editing.resume, held, "planner")
    shop.settle()
    assert cut_all()[held][0] == "completed"
    completed = shop.erp.run("SELECT quantity, cut FROM line_progress WHERE status = 'completed'")
    assert all(quantity <= cut <= 1.02 * quantity for quantity, cut in completed)


def test_its_database_is_backed_up_before_the_upgrade_and_restored_after(as_released, tmp_path):
    progress = "SELECT line, status, cut FROM line_progress WHERE line <> 'UNREAD/1' ORDER BY line"
    before, last_plan = Erp(as_released).run(progress), Erp(as_released).value("SELECT max(id) FROM plans")
    with Database(as_released) as database:
        file = back_up(database, tmp_path)
        with archive.opened(file) as copy, copy.read() as tx:
            assert audit.verify(audit.gather(tx, last_plan)).sound
        restore.restore(database, file, tmp_path)
        with database.write():
            pass
    assert Erp(as_released).run(progress) == before
    assert Erp(as_released).statuses()["UNREAD/1"] == "open"


@with_files
@written_on_each
def test_its_backup_is_restored_on_either_database_and_the_plant_goes_on(
    release, written_on, database_url, tmp_path
):
    (file := tmp_path / BACKUP).write_bytes(recorded(release, written_on, BACKUP))
    stored = json.loads(recorded(release, written_on, "json"))
    said, stopped_at = stored["answers"], datetime.fromisoformat(stored["at"])
    with Database(database_url, clock=lambda: stopped_at) as database:
        restore.restore(database, file, tmp_path)
    shop = UpgradedShop(database_url)
    shop.now = stopped_at
    with shop.database:
        lines = [answer for path, answer in said.items() if path.startswith("/api/line?")]
        progress = shop.erp.run("SELECT line, status, cut FROM line_progress WHERE line <> 'UNREAD/1'")
        assert set(progress) == {(line["name"], line["status"], line["cut"]) for line in lines}
        for plan in said["/api/plans?limit=500"]["items"]:
            assert audit.verify(shop.ask(audit.gather, plan["id"])).faults == []

        (started,) = shop.queue()
        shop.do(reports.done, started.id, "saw")
        shop.do(confirmation.confirm, {}, "planner")
        shop.settle()
        assert shop.cut_next().id > max(job["job"] for job in said["/api/jobs?limit=500"]["items"])
        assert shop.line("UNREAD/1").status == "open"


@with_files
@written_on_each
def test_its_archive_is_read_and_the_plans_in_it_verify(release, written_on, tmp_path):
    (file := tmp_path / ARCHIVE).write_bytes(recorded(release, written_on, ARCHIVE))
    said = json.loads(recorded(release, written_on, "json"))["answers"]

    def read(*command):
        result = CliRunner().invoke(app, [*command, "--archive", str(file), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    plans = {plan["id"] for plan in read("plans", "list")["items"]}
    kept = {plan["id"] for plan in said["/api/plans?limit=500"]["items"]}
    assert plans - kept == set(range(1, min(kept))) != set()
    with archive.opened(file) as copy, copy.read() as tx:
        for plan in plans:
            assert audit.verify(audit.gather(tx, plan)).faults == []
    kinds = {event["kind"] for event in read("history", "events", "--line", "OLD/1")["items"]}
    assert kinds >= {"line_added", "line_cancelled"}


def test_nothing_that_the_release_offered_has_gone(release, upgraded, redis):
    """The entries are of jobs that the release made, and of jobs made today."""
    released = json.loads((release / "surface.json").read_text())
    upgraded.do(editing.change, "Pedido nº 2/3", {"quantity": 410}, "planner")
    upgraded.settle()
    Loop(upgraded.database, redis.url, None).turn()
    found = set(surface.breaks(released, surface.describe(upgraded.database, redis.client)))
    # That route was undocumented, and only the board's own script called it.
    assert found <= {"page /reasons has gone"}


def test_a_loss_and_a_new_demand_are_breaks_and_an_addition_is_not():
    released = {"route": ["body", "body.a", "body.b", "requires body.a"], "table": ["id"]}
    added = {
        "route": ["body", "body.a", "body.b", "body.c", "requires body.c.d"],
        "table": ["id", "x"],
        "y": [],
    }
    assert list(surface.breaks(released, added)) == []
    assert list(surface.breaks(released, {"route": ["body", "body.b", "requires body.b"]})) == [
        "route: body.a has gone",
        "route now requires body.b",
        "table has gone",
    ]


def test_a_row_that_was_inserted_on_hold_just_before_the_upgrade_is_not_cut(as_released):
    Erp(as_released).run(
        "INSERT INTO order_lines (order_no, line_no, material, length, width, quantity, status) "
        "SELECT 'HELD', '1', material, length, width, 5, 'held' FROM order_lines WHERE name = 'UNREAD/1'"
    )
    shop = UpgradedShop(as_released)
    with shop.database:
        shop.take_in()
        assert shop.line("HELD/1").status == "held"
        assert [name for _, name, _ in shop.events("line_added")].count("UNREAD/1") == 1

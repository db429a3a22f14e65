"""Each recorded release: what it stored opens whole and goes on, and all that it offered is still there."""

import gzip
import json
import sqlite3
import subprocess
from contextlib import closing
from datetime import datetime

import httpx
import pytest

from sawplan.application import audit
from sawplan.store import Database
from sawplan.store.floor import reports
from sawplan.store.orders import editing
from sawplan.store.upkeep import archive, restore
from sawplan.store.upkeep.backup import back_up
from sawplan_daemon.loop.stream import Stream
from tests.compatibility import surface
from tests.compatibility.record import ADMIN_TOKEN, RECORDS
from tests.support import releases
from tests.support.erp import Erp
from tests.support.http import serving
from tests.support.shop import Shop, line

RELEASES = sorted(folder.name for folder in RECORDS.iterdir())


class UpgradedShop(Shop):
    def configure(self, toml):
        """The release's settings stay in force."""


@pytest.fixture(params=RELEASES)
def release(request):
    return RECORDS / request.param


@pytest.fixture
def stored(release, database_url):
    return json.loads(gzip.decompress((release / f"{database_url.partition(':')[0]}.json.gz").read_bytes()))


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
    before = Erp(as_released).run(progress)
    with Database(as_released) as database:
        file = back_up(database, tmp_path)
        with archive.opened(file) as copy, copy.read() as tx:
            assert audit.verify(audit.gather(tx, 1)).sound
        restore.restore(database, file, tmp_path)
        with database.write():
            pass
    assert Erp(as_released).run(progress) == before
    assert Erp(as_released).statuses()["UNREAD/1"] == "open"


def test_nothing_that_the_release_offered_has_gone(release, upgraded, redis):
    """The entries are of jobs that the release made, and of jobs made today."""
    released = json.loads((release / "surface.json").read_text())
    upgraded.do(editing.change, "Pedido nº 2/3", {"quantity": 410}, "planner")
    upgraded.settle()
    for saw in ("holzma", "beam"):
        Stream(redis.client, saw).mirror(upgraded.queue(saw))
    found = set(surface.breaks(released, surface.describe(upgraded.database, redis.client)))
    assert found == set()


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

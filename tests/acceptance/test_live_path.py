"""From a plain INSERT to completed lines, through real processes and servers."""

import json

import httpx
import psutil
import pytest

from sawplan_daemon.loop import stream
from sawplan_daemon.supervise import ports
from tests.support.plant import Plant
from tests.support.servers import eventually

GOOD = [
    ("SO-1", "1", "HB-3.2", 2032, 1219, 500, "2099-01-05 14:00:00"),
    ("SO-1", "2", "HB-3.2", 864, 762, 900),
    ("SO-2", "1", "HB-2.5", 1245, 370, 3),
]
BAD = {
    ("BAD", "large", "HB-3.2", 2300, 2250, 10): "2300 x 2250 does not fit HB-3.2",
    ("BAD", "material", "OAK", 500, 500, 10): "material 'OAK' is unknown",
    ("BAD", "zero", "HB-3.2", 500, 500, 0): "quantity is '0'",
    ("BAD", "due", "HB-3.2", 500, 500, 10, "soon"): "due is 'soon'",
}
# PostgreSQL refuses this at the INSERT, with its own message.
TEXT = {("BAD", "text", "HB-3.2", "long", 500, 10): "length is 'long'; it should be a number"}


@pytest.fixture
def plant(tmp_path, database_url, redis):
    settings = "planning.improve_seconds = 0.3\ndaemon.lease_seconds = 3"
    with Plant(tmp_path, database_url, redis.url, settings) as plant:
        yield plant.open()


def test_an_insert_is_planned_queued_and_cut(plant, redis):
    bad = BAD | (TEXT if plant.erp.on_sqlite else {})
    plant.erp.insert([*bad, *GOOD])
    entries = eventually(lambda: redis.client.xrange(stream.key("holzma")), "jobs on the stream")

    plan = plant.http.get("/api/saws/holzma/plan").json()
    assert {line["line"] for line in plan["lines"]} == {"SO-1/1", "SO-1/2", "SO-2/1"}
    assert all(line["planned"] >= line["ordered"] for line in plan["lines"])
    assert len(plan["rejected"]) == len(bad)
    for row, reason in bad.items():
        [(status, said)] = plant.erp.run("SELECT status, reason FROM order_lines WHERE line_no = ?", row[1])
        assert status == "rejected"
        assert reason in said

    fields = entries[0][1]
    body = json.loads(fields["body"])
    assert (body["job"], body["sequence"]) == (int(fields["job"]), 1)
    assert (body["strips"], body["sheets"]) == (plan["runs"][0]["strips"], plan["runs"][0]["sheets"])
    assert plant.http.get(f"/api/plans/{body['plan']}").json()["runs"][0]["strips"] == body["strips"]
    assert httpx.post(f"{plant.url}/api/jobs/{body['job']}/start", trust_env=False).status_code == 401

    plant.start("saw", "saw", "--simulate", "--speed", "100000")
    eventually(lambda: set(plant.erp.statuses().values()) == {"completed", "rejected"}, "the lines to be cut")
    for quantity, cut in plant.erp.run("SELECT quantity, cut FROM line_progress WHERE status = 'completed'"):
        assert quantity <= cut <= quantity * 1.01
    assert plant.http.post(f"/api/jobs/{body['job']}/start").status_code == 409
    eventually(lambda: not redis.client.xlen(stream.key("holzma")), "the stream to empty")

    # The ids that the daemon logged are the ones that the worker logged.
    sent, started = plant.logged("daemon", "task_sent")[0], plant.logged("worker1", "planning_started")[0]
    assert sent["events"] == started["events"] != []
    assert body["plan"] in [entry["plan"] for entry in plant.logged("worker1", "plan_published")]

    # With nothing left to do, nothing works.
    eventually(lambda: not plant.erp.run("SELECT 1 FROM tasks WHERE wanted OR worker IS NOT NULL"), "rest")
    parts = [psutil.Process(plant.processes[name].pid) for name in ("daemon", "worker1")]
    eventually(lambda: all(part.cpu_percent(1) < 15 for part in parts), "the processes to idle")

    assert [plant.stop(name) for name in ("saw", "worker1", "daemon")] == [0, 0, 0]
    logs = "".join(file.read_text() for file in plant.folder.glob("*.log"))
    secrets = (plant.token, httpx.URL(redis.url).password, httpx.URL(plant.erp.url).password)
    assert not [secret for secret in secrets if secret and secret in logs]
    assert all(json.loads(line)["level"] in ("info", "warning") for line in logs.splitlines())


@pytest.mark.slow
def test_a_second_daemon_stands_by_and_takes_over(plant, redis):
    port = ports.vacant()
    plant.start("standby", "daemon", "--port", str(port))
    plant.wait_for_log("standby", "listening")
    plant.erp.insert(GOOD[:1])
    eventually(lambda: redis.client.xlen(stream.key("holzma")), "jobs on the stream")
    assert plant.logged("standby", "standing_by")
    assert not plant.logged("standby", "task_sent")

    plant.kill("daemon")
    plant.erp.insert(GOOD[1:])
    eventually(plant.settled, "the standby to plan")

    plan = plant.http.get(f"{ports.url(ports.LOOPBACK, port)}/api/saws/holzma/plan").json()
    assert len(plan["lines"]) == len(GOOD)
    assert plant.logged("standby", "leading")
    queued = [fields["job"] for _, fields in redis.client.xrange(stream.key("holzma"))]
    assert len(queued) == len(set(queued))

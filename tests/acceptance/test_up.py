"""`sawplan up`, as someone with only the command would run it."""

import signal
import subprocess
from contextlib import suppress

import httpx
import psutil
import pytest

from sawplan_daemon.supervise import ports
from tests.support.erp import Erp
from tests.support.plant import SAWPLAN, environment, log_entries
from tests.support.servers import eventually, running
from tests.support.up import said, up


def refusal(folder, *arguments, **variables):
    done = subprocess.run(
        [*SAWPLAN, *arguments],
        cwd=folder,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    return done.stderr


@pytest.mark.slow
def test_it_restarts_what_dies_and_stops_everything(tmp_path):
    data = tmp_path / "my data"
    with up(tmp_path, "--data-dir", str(data)) as process:
        assert "already running" in refusal(tmp_path, "up", "--port", "0", "--data-dir", str(data))
        assert "plant's own orders" in refusal(tmp_path, "up", "--demo", "--data-dir", str(data))
        first = psutil.Process(process.pid).children()
        assert len(first) == 4
        for child in first:
            child.kill()

        Erp(f"sqlite:///{data / 'sawplan.db'}").insert([("SO-1", "1", "HB-3.2", 2032, 1219, 500)])
        url, token = ((data / name).read_text().strip() for name in ("daemon.url", "admin.token"))

        def planned():
            with suppress(httpx.TransportError):
                headers = {"Authorization": f"Bearer {token}"}
                return httpx.get(f"{url}/api/saws/holzma/plan", headers=headers, trust_env=False).is_success

        eventually(planned, "a plan from the restarted processes")
        second = psutil.Process(process.pid).children()
        process.terminate()
        assert process.wait(30) == 0

    assert len(second) == 4
    assert not any(map(running, second))
    assert sum(entry["event"] == "child_died" for entry in log_entries(tmp_path / "err")) >= 4
    assert token not in (tmp_path / "err").read_text()
    assert (data / "admin.token").stat().st_mode & 0o077 == 0


def test_the_demo_tells_what_happens_and_keeps_to_its_own_folder(tmp_path):
    plants_own = tmp_path / "plant.db"
    (tmp_path / "quick.toml").write_text("planning.improve_seconds = 0.3")
    options = ("--demo", "--speed", "600", "--config", "quick.toml")
    with up(tmp_path, *options, SAWPLAN_DATABASE_URL=f"sqlite:///{plants_own}") as process:
        for words in ("12 lines", "made a new plan", "The saw cut job", "is complete", "An order arrives"):
            said(tmp_path, process, words)
        children = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0

    assert not any(map(running, children))
    assert not plants_own.exists()
    demo = Erp(f"sqlite:///{tmp_path / 'sawplan-demo' / 'sawplan.db'}")
    assert demo.value("SELECT count(*) FROM jobs WHERE state = 'started'") == 0


def test_a_port_in_use_is_named(tmp_path):
    with ports.listen(ports.LOOPBACK, 0) as taken:
        port = taken.getsockname()[1]
        assert f"Cannot listen on 127.0.0.1:{port}" in refusal(tmp_path, "up", "--port", str(port))


@pytest.mark.parametrize(
    ("command", "variables", "cause"),
    [
        ("daemon", {}, "There is no database"),
        (
            "migrate",
            {"SAWPLAN_DATABASE_URL": "mysql://root:hunter2@localhost/erp"},
            "must look like postgresql://",
        ),
        ("up --port 0", {"SAWPLAN_REDIS_URL": "localhost:hunter2"}, "must look like redis://"),
        ("up --port 0", {"SAWPLAN_ADMIN_TOKEN": "hunter2"}, "too easy to guess"),
    ],
)
def test_a_bad_environment_is_explained_without_its_secret(tmp_path, command, variables, cause):
    message = refusal(tmp_path, *command.split(), **variables)
    assert cause in message
    assert "hunter2" not in message


@pytest.mark.slow
def test_a_half_edited_file_does_not_keep_a_plant_down(tmp_path):
    file = tmp_path / "plant.toml"

    def asked(*arguments):
        command = [*SAWPLAN, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True).stdout

    file.write_text("saws.holzma.kerf = 5")
    with up(tmp_path, "--config", "plant.toml"):
        file.write_text("saws.holzma.kerf = ")
        eventually(lambda: "not valid TOML" in asked("status"), "the edit to be noticed")
    with up(tmp_path, "--config", "plant.toml"):
        assert "last good settings stay in force" in (tmp_path / "err").read_text()
        assert "not valid TOML" in asked("status")
        assert "kerf = 5" in asked("settings", "show")

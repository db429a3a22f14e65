"""What stands at the saw: the bridge to its watched folder, and the example client."""

import subprocess
import sys

import pytest

from sawplan.bundled import bundled
from tests.support import ptx_reader
from tests.support.plant import Plant
from tests.support.servers import eventually

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def plant(tmp_path, database_url, redis):
    """With three jobs released, one for each material."""
    settings = "planning.improve_seconds = 0\nsaws.holzma.kerf = 4.4"
    with Plant(tmp_path, database_url, redis.url, settings) as plant:
        plant.open("replan")
        materials = ["HB-2.5", "HB-3.2", "HB-4.8"]
        plant.erp.insert([("SO-1", str(n), code, 2032, 1219, 3) for n, code in enumerate(materials, 1)])
        eventually(lambda: plant.erp.value("SELECT count(*) FROM jobs") == 3, "three jobs")
        yield plant


def completed(plant):
    return plant.erp.value("SELECT count(*) FROM order_lines WHERE status = 'completed'")


def test_each_job_reaches_the_folder_once_and_in_turn_whenever_the_bridge_dies(plant, tmp_path):
    folder = tmp_path / "watched"
    assert "Cannot write to the saw's folder" in plant.command("saw", "--folder", str(folder)).stderr
    folder.mkdir()

    def take(job):
        """As the saw's software does."""
        file = folder / f"J{job:07}.ptx"
        eventually(file.exists, file.name)
        assert list(folder.iterdir()) == [file]
        ptx = file.read_bytes()
        file.unlink()
        assert b",4.4,4.4," in ptx
        return ptx_reader.rebuild(ptx)

    plant.start("bridge", "saw", "--folder", str(folder))
    parts = take(1)
    obstacle = folder / "J0000002.ptx"
    obstacle.write_text("another job's")
    plant.kill("bridge")
    plant.start("bridge")
    plant.wait_for_log("bridge", "job_waiting")
    assert list(folder.iterdir()) == [obstacle]

    plant.http.post("/api/jobs/1/done").raise_for_status()
    plant.wait_for_log("bridge", "job_not_written_yet")
    plant.kill("bridge")
    assert obstacle.read_text() == "another job's"
    obstacle.unlink()
    plant.start("bridge")
    for job in (2, 3):
        parts += take(job)
        plant.http.post(f"/api/jobs/{job}/done").raise_for_status()

    assert parts == {(f"SO-1/{line}", 2032, 1219): 3 for line in (1, 2, 3)}
    assert (completed(plant), plant.stop("bridge"), list(folder.iterdir())) == (3, 0, [])


@pytest.mark.slow
def test_the_example_client_cuts_every_job(plant):
    command = [sys.executable, bundled("examples") / "saw_client.py", "holzma"]
    with subprocess.Popen(command, env=plant.environment, stdout=subprocess.PIPE, text=True) as client:
        try:
            eventually(lambda: completed(plant) == 3 or client.poll() is not None, "three completed lines")
        finally:
            client.kill()
        assert [line.partition(":")[0] for line in client.stdout] == ["job 1", "job 2", "job 3"]

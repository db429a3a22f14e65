"""A plant loses its data folder, and comes back from a backup with the saw's folder as it was."""

import json
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.plant import SAWPLAN, environment
from tests.support.servers import eventually
from tests.support.up import up

DATA = "data?#%20"


@pytest.mark.slow
def test_the_saw_gets_no_file_twice_and_none_before_a_person_confirms(tmp_path):
    variables = {"SAWPLAN_DATA_DIR": DATA}
    place = {"cwd": tmp_path, "env": environment(**variables), "text": True}
    (folder := tmp_path / "saw").mkdir()

    def sawplan(command, exits=0):
        done = subprocess.run([*SAWPLAN, *command.split()], capture_output=True, **place)
        assert done.returncode == exits, done.stderr
        return json.loads(done.stdout) if "--json" in command else done.stdout + done.stderr

    @contextmanager
    def bridge():
        with subprocess.Popen([*SAWPLAN, "saw", "--folder", str(folder)], **place) as process:
            try:
                yield
            finally:
                process.terminate()

    def next_file(*known):
        return int(eventually(lambda: {f.stem for f in folder.glob("*.ptx")} - {*known}, "a file").pop()[1:])

    with up(tmp_path, **variables):
        sawplan("orders add A/1 --material HB-3.2 --length 1200 --width 700 --quantity 9000")
        sawplan("backup plant.db")
        assert "already running" in sawplan("restore plant.db", exits=2)
        with bridge():
            first = next_file()
        sawplan(f"jobs done {first}")
        cut = sawplan("orders show A/1 --json")["cut"]
    shutil.rmtree(tmp_path / DATA)

    sawplan("restore plant.db")
    with up(tmp_path, **variables), bridge():
        assert "No job is released" in sawplan("status")
        eventually(lambda: not sawplan("plan --json")["replanning"], "a plan")
        assert sawplan("plan --json")["jobs"] == [] and len(list(folder.iterdir())) == 1
        sawplan(f"recovery confirm --cut A/1={cut}")
        assert next_file(f"J{first:07}") > first + 999
        assert sawplan("orders show A/1 --json")["cut"] == cut > 0

"""docs/tutorial.md, followed from top to bottom."""

import json
import re
import shlex
import subprocess
from contextlib import ExitStack

import pytest

from tests.support.paths import ROOT
from tests.support.plant import SAWPLAN, environment
from tests.support.servers import eventually
from tests.support.up import up

FILES = {"toml": "plant.toml", "csv": "orders.csv"}


@pytest.mark.slow
def test_the_tutorial_ends_with_a_job_done_and_two_saws(tmp_path):
    def sawplan(*arguments):
        command = [*SAWPLAN, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)

    def answer(*arguments):
        return json.loads(sawplan(*arguments, "--json").stdout)

    def every_saw_has_jobs():
        return all(saw["released"] for saw in answer("status")["saws"])

    page = (ROOT / "docs" / "tutorial.md").read_text()
    with ExitStack() as running:
        for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
            if language in FILES:
                with (tmp_path / FILES[language]).open("a") as file:
                    file.write(block)
                continue
            for _, *arguments in map(shlex.split, block.splitlines()):
                if arguments[0] == "up":
                    running.enter_context(up(tmp_path, *arguments[1:]))
                    continue
                done = sawplan(*arguments)
                assert done.returncode == 0, (arguments, done.stderr)
                if arguments[:2] in (["orders", "import"], ["orders", "add"]):
                    eventually(every_saw_has_jobs, "the new orders to be planned")

        assert "<svg" in (tmp_path / "sheets.html").read_text()
        assert answer("jobs", "show", "1")["state"] == "done"
        assert sawplan("jobs", "start", "1").returncode == 2
        lines = answer("orders", "list")["items"]
        assert sum(line["cut"] for line in lines) > 0
        assert {line["saw"] for line in lines} == {"beam", "angular"}

"""`sawplan up` as a real process, on any free port."""

import subprocess
from contextlib import contextmanager

from tests.support.plant import SAWPLAN, environment
from tests.support.servers import eventually


@contextmanager
def up(folder, *options, **variables):
    with (folder / "out").open("w") as out, (folder / "err").open("w") as err:
        command = [*SAWPLAN, "up", "--port", "0", *options]
        process = subprocess.Popen(command, cwd=folder, env=environment(**variables), stdout=out, stderr=err)
    try:
        said(folder, process, "Sawplan is ready", timeout=180)
        yield process
    finally:
        process.terminate()
        process.wait(30)


def said(folder, process, words, timeout=60):
    def found():
        assert process.poll() is None, (folder / "err").read_text()
        return words in (folder / "out").read_text()

    eventually(found, f"`up` to say {words!r}", timeout)

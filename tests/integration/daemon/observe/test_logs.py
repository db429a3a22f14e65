"""The log, in a process of its own, since configuring it is global."""

import json
import subprocess
import sys

PROGRAM = """
import logging
from sawplan_daemon.observe import logs

logs.configure("test")
try:
    raise OSError("GET /?token=" + "hunter" + "2")
except OSError:
    logging.getLogger("library").exception("no redis://:%s@cache:6379/0 for Bearer %s", *["hunter" + "2"] * 2)
"""


def test_a_librarys_message_becomes_json_without_its_secrets():
    log = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True).stderr
    entry = json.loads(log)
    assert entry["event"] == "no redis://:***@cache:6379/0 for Bearer ***"
    assert (entry["process"], entry["level"]) == ("test", "error")
    assert "OSError" in entry["exception"]
    assert "hunter2" not in log

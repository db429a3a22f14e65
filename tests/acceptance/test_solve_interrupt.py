import json
import os
import pty
import signal
import subprocess
import sys


def test_ctrl_c_gives_the_best_plan_so_far(tmp_path):
    sizes = "\n".join(f"{400 + 37 * n},{1500 - 23 * n},{900 + 110 * n}" for n in range(40))
    book = tmp_path / "a.csv"
    book.write_text(f"length,width,qty\n{sizes}")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "sawplan_daemon", "solve", book, "--material", "HB-3.2", "--json"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*command, "--time-limit", "60"], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Ctrl-C takes this plan" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"best plan so far" not in shown:
            shown += os.read(screen, 4096)
        plan = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, len(plan["lines"])) == (0, 40)

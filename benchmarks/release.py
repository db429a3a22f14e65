"""One figure from this checkout and from the last release, so that their ratio comes from one machine.

For a figure of the running system, use `live.plant(database, source=releases.checkout())`.
"""

import inspect
import json
import os
import subprocess
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tests.support import releases
from tests.support.paths import ROOT


def beside(measure: Callable[..., Any], *arguments: object) -> tuple[Any, Any]:
    """What `measure` returns here, and what it returns in the last release."""
    return run_in(ROOT, measure, *arguments), run_in(releases.checkout(), measure, *arguments)


def run_in(source: Path, measure: Callable[..., Any], *arguments: object) -> Any:
    """Call `measure` in a new process that imports Sawplan from `source`.

    Only the function's own text is sent, so its imports go inside it. Its arguments and its result travel
    as JSON, with paths as text.
    """
    program = (
        "from __future__ import annotations\n"
        "import json, sys\n"
        f"{textwrap.dedent(inspect.getsource(measure))}\n"
        f"print('\\n' + json.dumps({measure.__name__}(*json.load(sys.stdin))))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=json.dumps(arguments, default=str),
        cwd=source,
        env=os.environ | releases.import_path(source),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return json.loads(done.stdout.splitlines()[-1])

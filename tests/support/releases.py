"""Earlier releases of Sawplan, to run beside this checkout."""

import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

from tests.support.paths import ROOT

LAST = "f7efa89"
"""The commit of the last release."""


def checkout(commit: str = LAST) -> Path:
    """The release's files. They are taken from git once, and kept with the kernels that they compile."""
    folder = ROOT / ".releases" / commit
    if not folder.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            raise SystemExit(f"This clone lacks the release {commit}; run `git fetch --unshallow`.")
        folder.parent.mkdir(exist_ok=True)
        unfinished = Path(tempfile.mkdtemp(dir=folder.parent))
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(unfinished, filter="data")
        unfinished.rename(folder)
    return folder


def import_path(source: Path) -> dict[str, str]:
    """The environment variable that makes Python import Sawplan from that checkout."""
    return {"PYTHONPATH": os.pathsep.join(str(source / part) for part in (".", "daemon", "workers"))}

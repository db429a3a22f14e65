"""Where the checkout is, the outside test files beside it, and room for files that need not last."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BOOKS = ROOT / "benchmarks" / "books"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is not there")


def memory_folder() -> str | None:
    """Where writing waits for no disk, if the machine has such a place and it is roomy."""
    folder = "/dev/shm"
    return folder if os.access(folder, os.W_OK) and shutil.disk_usage(folder).free > 2**31 else None

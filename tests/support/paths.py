"""Where the checkout is, and the outside test files beside it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BOOKS = ROOT / "benchmarks" / "books"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is not there")

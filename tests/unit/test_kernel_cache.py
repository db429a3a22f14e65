import os
import tempfile
from pathlib import Path

import pytest

from sawplan import kernel_cache


@pytest.fixture
def closed(tmp_path, monkeypatch):
    """A place where not even root can make a folder, which is also the user's home."""
    (tmp_path / "file").touch()
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path / "file")})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "file" / "sawplan"


def provided(package: Path) -> Path | None:
    kernel_cache.provide(package)
    folder = os.environ.pop("NUMBA_CACHE_DIR", None)
    return Path(folder) if folder else None


def test_numba_is_left_alone_where_it_has_a_place(closed, tmp_path):
    assert provided(tmp_path) is None
    os.environ["NUMBA_CACHE_DIR"] = "chosen"
    assert provided(closed) == Path("chosen")
    os.environ["HOME"] = str(tmp_path)
    assert provided(closed) is None


def test_a_user_with_no_home_gets_the_same_private_folder_each_time(closed):
    folder = provided(closed)
    assert folder.stat().st_mode & 0o777 == 0o700
    assert provided(closed) == folder


def test_a_folder_that_others_can_write_to_is_not_used(closed):
    opened = provided(closed)
    opened.chmod(0o777)
    folder = provided(closed)
    assert folder != opened and folder.stat().st_mode & 0o777 == 0o700

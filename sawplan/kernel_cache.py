"""Somewhere for Numba to keep the compiled kernels, whoever runs the program.

Numba tries NUMBA_CACHE_DIR, the package's own folder and the user's cache, and then refuses to import the
kernels at all. A service account with no home, on an install that root made, has none of the three.
"""

import os
import stat
import tempfile
from pathlib import Path


def provide(package: Path) -> None:
    """Name a folder in NUMBA_CACHE_DIR if Numba would find none. Child processes then share it."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    if not (os.environ.get("NUMBA_CACHE_DIR") or _writable(package) or _writable(user_cache)):
        os.environ["NUMBA_CACHE_DIR"] = str(_private_folder())


def _writable(folder: Path) -> bool:
    """Whether files can be put in it, once it is made."""
    nearest = next(path for path in (folder, *folder.parents) if os.access(path, os.F_OK))
    return nearest.is_dir() and os.access(nearest, os.W_OK)


def _private_folder() -> Path:
    folder = Path(tempfile.gettempdir()) / f"sawplan-kernels-{os.geteuid()}"
    try:
        folder.mkdir(mode=0o700)
    except FileExistsError:
        found = folder.lstat()
        # What is cached gets executed, so a folder that anyone else could have filled is not used.
        if (found.st_uid, found.st_mode & ~stat.S_ISGID) != (os.geteuid(), stat.S_IFDIR | 0o700):
            return Path(tempfile.mkdtemp(prefix=f"{folder.name}-"))
    return folder

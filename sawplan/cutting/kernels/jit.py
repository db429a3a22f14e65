"""How kernels are compiled, and the records that they work in.

A kernel allocates nothing. Its inputs, scratch space and results are fields of one NumPy record, which
Numba passes as a single pointer: a pattern for four lines then costs microseconds.
"""

import hashlib
import mmap
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np

Record: TypeAlias = Any
Field = tuple[str, str] | tuple[str, str, int | tuple[int, ...]]
F = TypeVar("F", bound=Callable[..., Any])


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk with everything that it calls."""
    return _compiled(function, cache=True, nogil=True)


def kernel(function: F) -> F:
    """A kernel that only other kernels call."""
    return _compiled(function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A kernel written into its caller. Numba optimises callees again at every level, a second each time."""
    return _compiled(function, inline="always")


def _compiled(function: F, **options: Any) -> F:
    # Without allocation there is nothing to count references to, and `_nrt` turns the counting off.
    options |= {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    # Numba would compile a callee once more for each constant that it is called with.
    template, widen = dispatcher.get_call_template, cast(Any, numba.types).unliteral
    dispatcher.get_call_template = lambda types, named: template(tuple(map(widen, types)), named)
    return cast(F, dispatcher)


def record_type(fields: list[Field], source: str) -> np.dtype[np.void]:
    """A record type, stamped with the kernels that stand beside `source`.

    Numba's cache notices a change to an entry's own file only. The stamp makes any change a new signature.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(source).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return np.dtype([*fields, (f"stamp_{digest.hexdigest()[:12]}", "i8")], align=True)


def new_record(dtype: np.dtype[np.void]) -> Record:
    """A zeroed record. Pages that no kernel touches take no memory, so its limits can be generous."""
    # np.zeros would ask for huge pages, and clearing those takes milliseconds.
    return np.frombuffer(mmap.mmap(-1, dtype.itemsize, access=mmap.ACCESS_COPY), dtype)[0]

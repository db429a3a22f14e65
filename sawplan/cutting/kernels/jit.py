"""How kernels are compiled, and the records that they work in.

A kernel allocates nothing. Its inputs, scratch space and results are fields of a NumPy record, which Numba
passes as a single pointer: a pattern for four lines then costs microseconds. With `NUMBA_DISABLE_JIT=1` the
same functions run as plain Python on the same records, for a debugger or a coverage tool.
"""

import functools
import hashlib
import inspect
import mmap
from collections.abc import Callable
from itertools import accumulate
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

Int8s = NDArray[np.int8]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Float32s = NDArray[np.float32]
Float64s = NDArray[np.float64]

F = TypeVar("F", bound=Callable[..., Any])

if TYPE_CHECKING:
    _Struct = object  # np.void's own attributes, such as `size`, would hide a misspelt field from mypy.
else:
    _Struct = np.void


def array(*shape: int) -> Any:
    """The shape of a record's array field."""
    return shape


class Record(_Struct):
    """A NumPy record whose fields are declared as annotations, and read alike by Python and by kernels.

        class Frontier(Record):
            n_points: int                       # or float, bool, or another Record
            value: Float64s = array(2, 1000)

    A field gives a view of the record, never a copy.
    """

    record_type: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields: dict[str, np.dtype[Any]] = {}
        for name, kind in inspect.get_annotations(cls, eval_str=True).items():
            if name in vars(cls):
                (element,) = get_args(get_args(kind)[1])
                fields[name] = np.dtype((element, vars(cls)[name]))
            else:
                fields[name] = kind.record_type if issubclass(kind, Record) else np.dtype(kind)
            setattr(cls, name, _field(name))
        # Numba's cache notices a change to an entry's own file only. With a digest of the record's
        # folder in its type, a change to any kernel there makes a new signature.
        fields[f"source_{_digest(Path(inspect.getfile(cls)).parent)}"] = np.dtype(np.int64)
        # NumPy forgets the alignment of a record that has a class, so every field starts on a word.
        offsets = [0, *accumulate(-(-field.itemsize // 8) * 8 for field in fields.values())]
        struct: Any = {"names": [*fields], "formats": [*fields.values()], "offsets": offsets[:-1]}
        cls.record_type = np.dtype((cls, np.dtype(struct, align=True)))

    @classmethod
    def new(cls) -> Self:
        """A zeroed record. Pages that no kernel touches take no memory, so its limits can be generous."""
        # np.zeros would ask for huge pages, and clearing those takes milliseconds.
        memory = mmap.mmap(-1, cls.record_type.itemsize, access=mmap.ACCESS_COPY)
        record = cast(Self, np.frombuffer(memory, cls.record_type)[0])
        record.data = memoryview(memory)
        return record

    @functools.cached_property
    def data(self) -> memoryview:
        """Numba asks for this at every call, and NumPy would take longer over it than most kernels run."""
        return memoryview(cast(Any, self))


def _field(name: str) -> property:
    def write(record: Any, value: Any) -> None:
        record[name] = value

    return property(itemgetter(name), write)


@functools.cache
def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(folder.glob("*.py"))))).hexdigest()[:12]


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk with everything that it calls."""
    return cast(F, _Kernel(function, cache=True, nogil=True))


def kernel(function: F) -> F:
    """A kernel that only other kernels call."""
    return cast(F, _Kernel(function, no_cpython_wrapper=True))


def inlined(function: F) -> F:
    """A kernel written into its caller. Numba optimises callees again at every level, a second each time."""
    return cast(F, _Kernel(function, inline="always"))


def hot(function: F) -> F:
    """A kernel of an innermost loop. LLVM inlines it, which compiles sooner than Numba's inlining."""
    return cast(F, _Kernel(function, no_cpython_wrapper=True, forceinline=True))


def cache_folder(function: Callable[..., Any]) -> Path | None:
    """Where an entry's machine code is kept; None if kernels run as plain Python."""
    stats = getattr(function, "stats", None)
    return Path(stats.cache_path) if stats else None


class _Kernel:
    """Stands in for Numba's dispatcher, so that only a process that plans pays for importing Numba."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        functools.update_wrapper(self, function)
        self._function, self._options = function, options

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dispatcher, name)

    @functools.cached_property
    def _dispatcher(self) -> Any:
        import numba

        if cast(Any, numba).config.DISABLE_JIT:
            # Hashes and random numbers wrap around on purpose, as machine integers do in silence.
            return np.errstate(all="ignore")(self._function)
        # Without allocation there is nothing to count references to, and `_nrt` turns the counting off.
        options: Any = self._options | {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
        dispatcher: Any = numba.njit(**options)(self._function)
        # Numba would compile a callee once more for each constant that it is called with.
        template, widen = dispatcher.get_call_template, cast(Any, numba.types).unliteral
        dispatcher.get_call_template = lambda types, named: template(tuple(map(widen, types)), named)
        return dispatcher

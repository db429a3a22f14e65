"""Reading whole columns. Each different value is read once, which is what makes a long file quick."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar, cast

from sawplan.formats.orders.cells import AmbiguousError, Cell, CellError, shortened, why_broken
from sawplan.formats.orders.order_file import Doubt, OrderFileError
from sawplan.formats.orders.values.materials import ThicknessError, UnknownMaterialError
from sawplan.wording import phrase

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


class Complaint(NamedTuple):
    column: str
    cell: Cell
    cause: str
    kind: Hashable = None
    """Where the cause alone does not say which complaints are alike."""
    is_of_material: bool = False


class Converter:
    """Gathers the complaints about each row, by its place in the table."""

    def __init__(self, row_numbers: Sequence[int]) -> None:
        self.complaints: dict[int, list[Complaint]] = defaultdict(list)
        self.left_out: set[int] = set()
        """Nothing in these rows matters."""
        self._row_numbers = row_numbers

    def column(self, name: str, keys: Sequence[K], read: Callable[[K], T], placeholder: T) -> list[T]:
        """`read` on each row's key: its cell in the column `name`, or a tuple that starts with that cell."""
        values: dict[K, T] = {}
        failures: dict[K, Exception] = {}
        for key in dict.fromkeys(keys):
            try:
                values[key] = read(key)
            except (CellError, AmbiguousError) as error:
                values[key], failures[key] = placeholder, error.with_traceback(None)
        for at, key in enumerate(keys) if failures else ():
            if key in failures and at not in self.left_out:
                self.complain(at, name, cast(Cell, key[0] if isinstance(key, tuple) else key), failures[key])
        return list(map(values.__getitem__, keys))

    def complain(self, at: int, column: str, cell: Cell, error: Exception) -> None:
        if isinstance(error, AmbiguousError):
            cause = phrase(
                "row %(row)s: %(column)s is '%(value)s', which could be %(one)s or %(other)s",
                row=self._row_numbers[at],
                column=column,
                value=shortened(cell),
                one=error.one,
                other=error.other,
            )
            raise OrderFileError(Doubt(cause, error.remedy, error.option))
        # Each unknown material needs a remedy of its own.
        kind = cell if isinstance(error, UnknownMaterialError) and not why_broken(cell) else None
        is_of_material = isinstance(error, UnknownMaterialError | ThicknessError)
        self.complaints[at].append(
            Complaint(column, cell, why_broken(cell) or str(error), kind, is_of_material)
        )

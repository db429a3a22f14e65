"""What reading an order file gives."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from sawplan.cutting import Line, Rejection
from sawplan.errors import SawplanError


class OrderFileError(SawplanError):
    """A file of which no row can be trusted."""


@dataclass(frozen=True, slots=True)
class FileRow:
    number: int
    """As an editor or a spreadsheet counts rows. In JSON, the object's place in its list."""
    line: Line
    arrives: datetime | None = None


@dataclass(frozen=True, slots=True)
class RowFault:
    row: int
    line: str
    column: str
    value: str
    cause: str

    @property
    def reason(self) -> str:
        return f"{self.column} is {repr(self.value) if self.value else 'empty'}; {self.cause}."

    def __str__(self) -> str:
        return f"{self.line} (row {self.row}): {self.reason}"


@dataclass(frozen=True)
class OrderFile:
    name: str
    rows: tuple[FileRow, ...]
    """The sound rows."""
    faults: tuple[RowFault, ...] = ()
    """Every fault of every other row, in the file's order."""
    disabled: int = 0
    ignored_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Sentences for the user on all that was left out or assumed, the two fields above included."""

    @property
    def lines(self) -> tuple[Line, ...]:
        return tuple(row.line for row in self.rows)

    @property
    def rejections(self) -> tuple[Rejection, ...]:
        """One for each bad row."""
        return tuple(
            Rejection(line, f"row {row}: {' '.join(fault.reason for fault in faults)}")
            for (row, line), faults in groupby(self.faults, lambda fault: (fault.row, fault.line))
        )

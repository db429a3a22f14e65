"""What reading an order file gives."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Literal

from sawplan.cutting import Line, Rejection
from sawplan.errors import SawplanError
from sawplan.settings import Column, Unit
from sawplan.wording import joined, phrase

Option = Literal["column", "material", "sheet", "unit", "decimal_mark", "date_order", "hidden_rows"]

_LISTED_ROWS = 20


@dataclass(frozen=True)
class FileColumn:
    number: int
    """From 1, as `--column` takes it."""
    heading: str
    """Empty where the file gives none."""
    field: Column
    samples: tuple[str, ...]
    """Its first few values."""

    @property
    def name(self) -> str:
        return self.heading or phrase("column %(number)s", number=self.number)


@dataclass(frozen=True)
class MaterialTotal:
    material: str
    thickness: float
    """In millimetres."""
    lines: int
    parts: int
    area: float
    """In square metres."""


@dataclass(frozen=True)
class Understanding:
    """What the reader took a file to mean, for a person to check."""

    sheets: tuple[str, ...] = ()
    """All that a workbook shows."""
    sheets_read: tuple[str, ...] = ()
    columns: tuple[FileColumn, ...] = ()
    hidden_rows: int = 0
    units: tuple[Unit, ...] = ()
    materials: tuple[MaterialTotal, ...] = ()
    """Of the sound rows."""


@dataclass(frozen=True)
class Doubt:
    """Something that the file could mean in two ways, and the option that settles it."""

    cause: str
    remedy: str
    option: Option
    columns: tuple[int, ...] = ()
    """The numbers of the columns in doubt."""

    def __str__(self) -> str:
        return phrase("%(cause)s; %(remedy)s.", cause=self.cause, remedy=self.remedy)


class OrderFileError(SawplanError):
    """A file of which no row can be trusted. It has `doubts` where options would settle the matter."""

    def __init__(self, *causes: str | Doubt) -> None:
        super().__init__(*causes)
        self.causes = causes
        self.doubts = tuple(cause for cause in causes if isinstance(cause, Doubt))
        self.file = ""
        self.understood = Understanding()
        """As far as the reader came."""

    def __str__(self) -> str:
        causes = map(str, self.causes)
        return joined("\n", (joined(": ", [self.file, cause]) if self.file else cause for cause in causes))


@dataclass(frozen=True, slots=True)
class FileRow:
    number: int
    """As an editor or a spreadsheet counts rows. In JSON, the object's place in its list."""
    line: Line
    arrives: datetime | None = None
    sheet: str = ""
    """Given only where several sheets were read."""


@dataclass(frozen=True, slots=True)
class RowFault:
    row: int
    line: str
    column: str
    value: str
    cause: str
    sheet: str = ""
    kind: Hashable = None
    """The same for the faults that one remedy mends."""
    is_of_material: bool = False
    """Whether the settings lack the row's material, by its name or its thickness."""

    @property
    def reason(self) -> str:
        if not self.value:
            return phrase("%(column)s is empty; %(cause)s.", column=self.column, cause=self.cause)
        return phrase(
            "%(column)s is %(value)s; %(cause)s.",
            column=self.column,
            value=f"'{repr(self.value)[1:-1]}'",
            cause=self.cause,
        )

    def __str__(self) -> str:
        return f"{self.line} ({place(self.row, self.sheet)}): {self.reason}"


@dataclass(frozen=True)
class Problem:
    """One cause of bad rows, told by the first row that has it."""

    line: str
    reason: str
    rows: tuple[int, ...]
    sheet: str = ""

    def __str__(self) -> str:
        first = f"{self.line} ({place(self.rows[0], self.sheet)}): {self.reason}"
        if len(self.rows) == 1:
            return first
        return f"{first} {len(self.rows):,} rows have this fault: {listed(self.rows)}."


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
    understood: Understanding = Understanding()

    @property
    def lines(self) -> tuple[Line, ...]:
        return tuple(row.line for row in self.rows)

    @property
    def rejections(self) -> tuple[Rejection, ...]:
        """One for each bad row."""
        return tuple(
            Rejection(line, f"{place(row, sheet)}: {' '.join(fault.reason for fault in faults)}")
            for (row, sheet, line), faults in groupby(self.faults, lambda f: (f.row, f.sheet, f.line))
        )

    def problems(self, refused: Iterable[Rejection] = ()) -> tuple[Problem, ...]:
        """Each cause of bad rows once, then each reason for which sound rows were `refused`."""
        found: dict[Hashable, tuple[str, str, str, list[int]]] = {}
        for fault in self.faults:
            if (kind := (fault.sheet, fault.kind)) not in found:
                found[kind] = fault.line, fault.reason, fault.sheet, []
            found[kind][-1].append(fault.row)
        rows = {row.line.name: row for row in self.rows} if (refused := list(refused)) else {}
        for rejection in refused:
            row = rows[rejection.line]
            # Most reasons open with the part's size, which is not their cause.
            kind = (row.sheet, rejection.reason.lstrip("0123456789. x"))
            found.setdefault(kind, (rejection.line, rejection.reason, row.sheet, []))[-1].append(row.number)
        return tuple(Problem(line, reason, tuple(at), sheet) for line, reason, sheet, at in found.values())


def place(row: int, sheet: str = "") -> str:
    if sheet:
        return phrase("row %(row)s of sheet %(sheet)s", row=row, sheet=repr(sheet))
    return phrase("row %(row)s", row=row)


def listed(rows: Sequence[int]) -> str:
    return ", ".join(map(str, rows[:_LISTED_ROWS])) + ("..." if len(rows) > _LISTED_ROWS else "")

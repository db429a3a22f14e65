"""A table before it means anything: numbered rows of text, numbers and dates."""

import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeVar

from sawplan.formats.orders.order_file import Option
from sawplan.wording import phrase

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


@dataclass(frozen=True, slots=True)
class Uncomputed:
    """A formula whose value the file does not hold."""

    formula: str

    def __str__(self) -> str:
        return f"={self.formula}"


Cell = str | float | date | Uncomputed
"""An empty cell is "". A date may be a datetime. A spreadsheet's error is its text, such as #N/A."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_NOTHING = frozenset({"", "-", "--", "\u2013", "\u2014", "n/a", "null", "\\n"})
_ERROR = re.compile(r"#(N/[AD]|NV|[¡¿]?[A-ZÀ-Ü/0]{3,12}[!?])|Err:[0-9]{3}", re.IGNORECASE)
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|[º°]")
_WORD = re.compile(r"[^\W_]+")
_SHOWN = 60


class CellRow(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Grid:
    """One way to see a file as a table: a sheet of a workbook, or text split at one separator."""

    records: Iterator[CellRow]
    """The rows that are not empty."""
    sheet: str = ""
    hidden: set[int] = field(default_factory=set)
    """The numbers of the rows that a filter or a person has hidden."""
    is_laid_out: bool = True
    """False for JSON, whose objects each stand alone: none is a title, and none continues the one above."""


class CellError(ValueError):
    """Why a cell cannot be what its column holds."""


class AmbiguousError(Exception):
    """A cell with two readings, between which neither the file nor the settings decide."""

    def __init__(self, one: str, other: str, remedy: str, option: Option) -> None:
        self.one, self.other, self.remedy, self.option = one, other, remedy, option


class Memo(dict[K, V]):
    """A function's results. Columns repeat their values, and `map` over a dict runs at the speed of C."""

    def __init__(self, function: Callable[[K], V]) -> None:
        self._function = function

    def __missing__(self, key: K) -> V:
        value = self[key] = self._function(key)
        return value


def tidy(value: object) -> Cell:
    """A value without what nobody sees: stray spaces, invisible marks, the way an accent is encoded."""
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", value)
            value = value if value.isprintable() else value.translate(_INVISIBLE)
        text = " ".join(value.split())
        return kept[1] if text[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(text)) else text
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf:
        return value
    return value if isinstance(value, date | Uncomputed) else "" if value is None else str(value)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and cell.lower() in _NOTHING


def why_broken(cell: Cell) -> str | None:
    """What is wrong with a cell that a spreadsheet failed to fill."""
    if isinstance(cell, Uncomputed):
        return phrase("that formula has no stored value; open the file in a spreadsheet and save it again")
    if isinstance(cell, str) and cell[:1] in ("#", "E") and _ERROR.fullmatch(cell):
        return phrase("that is a spreadsheet's error; mend the formula, or type the value")
    return None


def written(cell: Cell) -> str:
    """The cell as its author saw it: a spreadsheet holds line 7 as 7.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def shortened(cell: Cell) -> str:
    """The cell as a message quotes it."""
    text = written(cell).encode(errors="backslashreplace").decode()
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}..."


def words(text: str) -> list[str]:
    """Lower case, and without accents or punctuation."""
    text = _WORD_BREAK.sub(" ", text)
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return _WORD.findall(text.casefold())

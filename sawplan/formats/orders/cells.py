"""A table before it means anything: numbered rows of text, numbers and dates."""

import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain, product
from typing import Any, NamedTuple, TypeVar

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

BLANKS = frozenset(
    "".join(letters)
    for word in ("", "-", "--", "\u2013", "\u2014", "n/a", "null", "\\n")
    for letters in product(*zip(word, word.upper(), strict=True))
)
"""The ways to write that a cell holds nothing, in any letter case."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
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


def cell_rows(rows: list[list[Any]]) -> Iterator[CellRow]:
    """Those that are not empty, numbered from 1. They are tidied cell by cell only if some cell needs it."""
    texts = Memo(tidy)
    is_tidy = {str, int, float, date, datetime}.issuperset(map(type, chain.from_iterable(rows))) and all(
        texts[value] == value for value in set(chain.from_iterable(rows)) if type(value) is str
    )
    for number, cells in enumerate(rows, 1):
        if not is_tidy:
            cells = [v if type(v) is float else texts[v] if type(v) is str else tidy(v) for v in cells]
        if cells and (cells[0] != "" or cells.count("") < len(cells)):
            yield CellRow(number, cells)


def is_blank(cell: Cell) -> bool:
    return cell in BLANKS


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

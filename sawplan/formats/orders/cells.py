"""A table before it means anything: numbered rows of text, numbers and dates."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

Cell = str | float | bool | date
"""An empty cell is "". A date may be a datetime."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_NOTHING = frozenset({"-", "--", "\u2013", "\u2014", "n/a", "#n/a", "null", "\\n"})


@dataclass(frozen=True, slots=True)
class CellRow:
    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    """One way to see a file as a table: a sheet of a workbook, or text split at one separator."""

    records: Iterator[CellRow]
    """The rows that are not empty."""
    sheet: str = ""


class CellError(ValueError):
    """Why a cell cannot be what its column holds."""


class AmbiguousError(Exception):
    """A cell with two readings, between which neither the file nor the settings decide."""


def tidy(value: object) -> Cell:
    """A value without what nobody sees: stray spaces, invisible marks, the way an accent is encoded."""
    if not isinstance(value, str):
        return value if isinstance(value, int | float | date) else "" if value is None else str(value)
    if not value.isascii():
        value = unicodedata.normalize("NFC", value).translate(_INVISIBLE)
    text = " ".join(value.split())
    if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1]
    return text


def is_blank(cell: Cell) -> bool:
    return cell == "" or (isinstance(cell, str) and cell.lower() in _NOTHING)


def written(cell: Cell) -> str:
    """The cell as its author saw it: a spreadsheet holds line 7 as 7.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def words(text: str) -> list[str]:
    """Lower case, and without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])|[º°]", " ", text))
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)).casefold())

"""The marks of an xlsx or ods file, from its XML. The same pass keeps its size within the limits."""

import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath
from xml.parsers import expat

from sawplan.formats.orders.cells import Cell, Uncomputed, why_broken
from sawplan.formats.orders.limits import MAX_UNPACKED_BYTES
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.formats.orders.sources.marks import SheetMarks, check_extent
from sawplan.wording import phrase

_TRUE = ("1", "true")
_MOST_HIDDEN = 2**20
# Walking a sheet's XML costs four times as much as reading its values, so it is spared where a search shows
# that there is nothing to find. 50 columns (to AX) of 99,999 rows are within the limit.
_WORTH_WALKING = [
    re.compile(pattern)
    for pattern in (
        rb'<c(?! r="(?:[A-Z]|A[A-X])[0-9]{1,5}")[\s/>]',
        rb":c[\s/>]",
        rb"table-cell",
        rb"\0",
        rb"""hidden\s*=\s*["'][1t]""",
        rb"""ht=["']0["']""",
        rb'"e"',
        rb"'e'",
        rb"</f>(?!<v>(?!0<)[^<])",
        rb"<f[^<>]{0,200}/>(?!<v>(?!0<)[^<])",
    )
]


def xml_marks(data: bytes) -> dict[str, SheetMarks]:
    """By the sheet's name."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise OrderFileError(
                phrase(
                    "it unpacks to more than %(most)s MB; split it, or save it as CSV.",
                    most=MAX_UNPACKED_BYTES >> 20,
                )
            )
        index = _Index(archive)
        marks: dict[str, SheetMarks] = {}
        for member in archive.infolist():
            with archive.open(member) as file:
                # A member that is larger than it claims fails its checksum.
                part = file.read(member.file_size + 1)
            if any(pattern.search(part) for pattern in _WORTH_WALKING):
                walk = _Walk(index.sheets.get(PurePosixPath(member.filename).name), index.is_stale)
                _parse(part, walk.start, walk.text, walk.end)
                marks |= walk.sheets
    return marks


def _parse(
    part: bytes,
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
    end: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, text, end
    with suppress(expat.ExpatError):
        parser.Parse(part, True)


class _Index:
    """What an xlsx workbook says about its sheets."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.sheets: dict[str, str] = {}
        """Each sheet's name, by the name of its file."""
        self.is_stale = False
        """Written by a program that stores 0 for each formula, and leaves the sums to whoever opens it."""
        self._names: dict[str, str] = {}
        for path in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
            with suppress(KeyError), archive.open(path) as file:
                _parse(file.read(MAX_UNPACKED_BYTES), self._start)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        own = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        match name.rpartition(":")[2]:
            case "sheet":
                self._names[own["id"]] = own["name"]
            case "calcPr":
                self.is_stale = own.get("fullCalcOnLoad") in _TRUE
            case "Relationship" if own["Id"] in self._names:
                self.sheets[PurePosixPath(own["Target"]).name] = self._names[own["Id"]]


class _Walk:
    """Follows one XML file cell by cell: a sheet of xlsx, or all the sheets of ods."""

    def __init__(self, sheet: str | None, is_stale: bool) -> None:
        self._marks = SheetMarks()
        self.sheets = {} if sheet is None else {sheet: self._marks}
        self._is_stale = is_stale
        self._row = self._column = self._height = self._width = 0
        self._rows = self._columns = 1
        """How often ods repeats the present row and cell."""
        self._cell: dict[str, str] = {}
        self._texts: dict[str, list[str]] = {}
        self._open: list[str] | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        match tag := name.rpartition(":")[2]:
            case "c":
                self._cell, self._texts = attributes, {}
                self._move_to(attributes.get("r"))
            case "v" | "is" | "f" | "p":
                self._open = self._texts.setdefault(tag, [])
                if tag in ("v", "is"):
                    self._hold_value()
            case "row":
                self._row, self._column = int(attributes.get("r", self._row + 1)), 0
                if attributes.get("hidden") in _TRUE or attributes.get("ht") == "0":
                    self._marks.hidden.add(self._row)
            case "table" if "table:name" in attributes:
                self._row = self._height = self._width = 0
                self._marks = self.sheets[attributes["table:name"]] = SheetMarks()
            case "table-row":
                self._start_ods_row(attributes)
            case "table-cell" | "covered-table-cell":
                self._start_ods_cell(attributes)

    def text(self, text: str) -> None:
        if self._open is not None:
            self._open.append(text)

    def end(self, name: str) -> None:
        self._open = None
        tag = name.rpartition(":")[2]
        broken = self._broken_xlsx() if tag == "c" else self._broken_ods() if tag == "table-cell" else None
        if broken:
            self._hold_value()
            for row in range(self._row - self._rows, self._row):
                for column in range(self._column - self._columns, self._column):
                    self._marks.broken[row, column] = broken

    def _move_to(self, place: str | None) -> None:
        if not place:
            self._column += 1
            return
        letters = place.rstrip("0123456789")
        self._row, self._column = int(place[len(letters) :]), 0
        for letter in letters[:4].upper():
            self._column = 26 * self._column + ord(letter) - ord("@")

    def _start_ods_row(self, attributes: dict[str, str]) -> None:
        self._rows = int(attributes.get("table:number-rows-repeated", 1))
        if attributes.get("table:visibility", "visible") != "visible":
            self._marks.hidden.update(range(self._row + 1, min(self._row + self._rows, _MOST_HIDDEN) + 1))
        self._row, self._column = self._row + self._rows, 0

    def _start_ods_cell(self, attributes: dict[str, str]) -> None:
        self._cell, self._texts = attributes, {}
        self._columns = int(attributes.get("table:number-columns-repeated", 1))
        if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self._marks.merged.append(((self._row - 1, self._column), (self._row + rows - 2, self._column)))
        self._column += self._columns
        if "office:value-type" in attributes:
            self._hold_value()

    def _broken_xlsx(self) -> Cell | None:
        kind = self._cell.get("t", "n")
        if kind != "e" and ("f" not in self._texts or "is" in self._texts):
            return None
        value = "".join(self._texts.get("v", ()))
        if kind == "e":
            return _error(value)
        if (value == "0" and self._is_stale) or not (value or (kind == "str" and "v" in self._texts)):
            return Uncomputed("".join(self._texts["f"]))
        return None

    def _broken_ods(self) -> Cell | None:
        if "table:formula" not in self._cell:
            return None
        shown = "".join(self._texts.get("p", ()))
        if self._cell.get("calcext:value-type") == "error" or shown.startswith(("#", "Err:")):
            return _error(shown)
        if "office:value-type" not in self._cell and "p" not in self._texts:
            return Uncomputed(self._cell["table:formula"].partition("=")[2])
        return None

    def _hold_value(self) -> None:
        if self._row > self._height or self._column > self._width:
            self._height, self._width = max(self._height, self._row), max(self._width, self._column)
            check_extent(self._height, self._width)


def _error(shown: str) -> str:
    return shown if why_broken(shown) else "#VALUE!"

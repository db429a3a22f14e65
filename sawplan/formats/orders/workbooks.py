"""Order files that are spreadsheets: xlsx, xls and ods."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from xml.parsers import expat

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from sawplan.formats.orders.cells import CellRow, Grid, tidy
from sawplan.formats.orders.limits import MAX_CELLS, MAX_UNPACKED_BYTES
from sawplan.formats.orders.order_file import OrderFileError

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "it is damaged, or is not a spreadsheet; save it again as xlsx, xls, ods or CSV."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def workbook_grids(data: bytes) -> list[Grid]:
    """One for each sheet that its author can see."""
    if data.startswith(_ZIP):
        _check_archive(data)
    with _reading():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Grid(_records(workbook, sheet.name), sheet.name)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]


def _records(workbook: CalamineWorkbook, name: str) -> Iterator[CellRow]:
    with _reading():
        sheet = workbook.get_sheet_by_name(name)
    _check_extent(sheet.height, sheet.width)
    with _reading():
        first_row, rows = (sheet.start or (0, 0))[0] + 1, sheet.to_python()
    for number, row in enumerate(rows, first_row):
        cells = [tidy(value) for value in row]
        if cells.count("") < len(cells):
            yield CellRow(number, cells)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise OrderFileError("it is locked with a password; save a copy without one.") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise OrderFileError(_DAMAGED) from error


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise OrderFileError(
                    f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB; split it, or save it as CSV."
                )
            # A member that is larger than it claims fails its checksum.
            if archive.testzip():
                raise OrderFileError(_DAMAGED)
            for member in archive.infolist():
                parser = expat.ParserCreate()
                parser.StartElementHandler = _Extent().element
                with archive.open(member) as part, suppress(expat.ExpatError):
                    parser.ParseFile(part)
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, RuntimeError, ValueError):
        raise OrderFileError(_DAMAGED) from None


def _check_extent(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise OrderFileError(
            f"a sheet reaches row {height:,} and column {width:,}, which is more than {MAX_CELLS:,} cells; "
            "delete what lies outside the orders, or split it."
        )


class _Extent:
    """Follows a sheet's XML to its farthest value.

    Calamine builds the whole rectangle, so one stray cell in the far corner of a tiny file would take
    gigabytes, and failing to get them ends the process.
    """

    def __init__(self) -> None:
        self.row = self.column = self.height = self.width = 0

    def element(self, name: str, attributes: dict[str, str]) -> None:
        match name.rpartition(":")[2]:
            case "c" if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self.row, self.column = int(place[len(letters) :]), 0
                for letter in letters[:4].upper():
                    self.column = 26 * self.column + ord(letter) - ord("@")
            case "c":
                self.column += 1
            case "row":
                self.row, self.column = int(attributes.get("r", self.row + 1)), 0
            case "v" | "is":
                self._hold_value()
            case "table":
                self.row = self.height = self.width = 0
            case "table-row":
                self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
            case "table-cell" | "covered-table-cell":
                self.column += int(attributes.get("table:number-columns-repeated", 1))
                if "office:value-type" in attributes:
                    self._hold_value()

    def _hold_value(self) -> None:
        self.height, self.width = max(self.height, self.row), max(self.width, self.column)
        _check_extent(self.height, self.width)

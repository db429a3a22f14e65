"""Order files that are spreadsheets: xlsx, xls and ods."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from sawplan.formats.orders.cells import CellRow, Grid, cell_rows
from sawplan.formats.orders.limits import MAX_CELLS
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.formats.orders.sources.binary_sheets import binary_marks
from sawplan.formats.orders.sources.marks import DAMAGED, Area, SheetMarks, check_extent
from sawplan.formats.orders.sources.xml_sheets import xml_marks
from sawplan.wording import phrase

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def workbook_grids(data: bytes) -> list[Grid]:
    """One for each sheet that its author can see."""
    with _reading():
        # An archive is checked before calamine opens it. Only calamine knows a locked xls from a damaged one.
        marks = xml_marks(data) if data.startswith(_ZIP) else None
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if marks is None:
            marks = dict(zip(workbook.sheet_names, binary_marks(data), strict=False))
    return [
        Grid(_records(workbook, sheet.name, own), sheet.name, own.hidden)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        for own in [marks.get(sheet.name) or SheetMarks()]
    ]


def _records(workbook: CalamineWorkbook, name: str, marks: SheetMarks) -> Iterator[CellRow]:
    with _reading():
        sheet = workbook.get_sheet_by_name(name)
        check_extent(*(last + 1 for last in sheet.end or (0, 0)))
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        merged = marks.merged or sheet.merged_cell_ranges or []
    for (row, column), cell in marks.broken.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    _fill_down(rows, merged)
    yield from cell_rows(rows)


def _fill_down(rows: list[list[Any]], merged: list[Area]) -> None:
    """A merged cell holds for all of its rows. It is not spread sideways, so a title stays one cell."""
    if sum(min(bottom, len(rows)) - top for (top, _), (bottom, _) in merged if top < len(rows)) > MAX_CELLS:
        raise OrderFileError(DAMAGED)
    is_used = [row.count("") < len(row) for row in rows] if merged else []
    for (top, column), (bottom, _) in merged:
        for below in range(top + 1, min(bottom + 1, len(rows))):
            if is_used[below] and column < min(len(rows[top]), len(rows[below])):
                rows[below][column] = rows[top][column]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise OrderFileError(phrase("it is locked with a password; save a copy without one.")) from None
    except (KeyboardInterrupt, SystemExit, OrderFileError):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise OrderFileError(DAMAGED) from error

"""The marks of an xls file, from its records as Microsoft's [MS-XLS] lays them out."""

import io
import struct
from collections.abc import Iterator

import olefile

from sawplan.formats.orders.sources.marks import SheetMarks, check_extent

_FORMULA, _END, _SHEET, _BOOL_OR_ERROR, _ROW, _BEGIN = 0x6, 0xA, 0x85, 0x205, 0x208, 0x809
_HIDDEN = 0x20
_ERRORS = {0x0: "#NULL!", 0x7: "#DIV/0!", 0xF: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!"}


def binary_marks(data: bytes) -> list[SheetMarks]:
    """For each sheet, in the workbook's order."""
    with olefile.OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts = [int.from_bytes(body[:4], "little") for kind, body in _records(stream, 0) if kind == _SHEET]
    marks = {start: _marks(stream, start) for start in set(starts)}
    return [marks[start] for start in starts]


def _marks(stream: bytes, start: int) -> SheetMarks:
    marks, height, width = SheetMarks(), 0, 0
    for kind, body in _records(stream, start):
        if kind == _ROW and body[12] & _HIDDEN:
            marks.hidden.add(int.from_bytes(body[:2], "little") + 1)
        elif (error := _error(kind, body)) is not None:
            row, column = struct.unpack_from("<HH", body)
            check_extent(height := max(height, row + 1), width := max(width, column + 1))
            marks.broken[row, column] = _ERRORS.get(error, "#N/A")
    return marks


def _error(kind: int, body: bytes) -> int | None:
    if kind == _BOOL_OR_ERROR and body[7]:
        return body[6]
    if kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        return body[8]
    return None


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here, without those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size

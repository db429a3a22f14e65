"""Small workbooks in each of the three formats, with what a spreadsheet keeps beside the values."""

import io
import struct
import zipfile
from dataclasses import dataclass

import xlsxwriter

NOT_AVAILABLE = "#N/A"


@dataclass(frozen=True)
class Formula:
    text: str
    value: object = ""


def xlsx(*sheets, hidden=(), merged=(), **named):
    """`hidden` rows count from 1. Each of `merged` is a first row, a last row and a column, from 0."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as workbook:
        for name, rows in [*((None, rows) for rows in sheets), *named.items()]:
            sheet = workbook.add_worksheet(name)
            for top, bottom, column in merged:
                sheet.merge_range(top, column, bottom, column, "")
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for column, cell in enumerate(row):
                    cell = Formula("NA()", cell) if cell == NOT_AVAILABLE else cell
                    if isinstance(cell, Formula):
                        sheet.write_formula(number, column, cell.text, None, cell.value)
                    else:
                        sheet.write(number, column, cell)
            for number in hidden:
                sheet.set_row(number - 1, options={"hidden": True})
    return file.getvalue()


def ods(rows, more="", hidden=(), merged=()):
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}

    def cell(place, value):
        if value == "":
            return "<table:covered-table-cell/>"
        if isinstance(value, Formula):
            return f'<table:table-cell table:formula="of:={value.text}"/>'
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        if value == NOT_AVAILABLE:
            kind += ' office:string-value="" table:formula="of:=NA()" calcext:value-type="error"'
        span = f'table:number-rows-spanned="{spans.get(place, 1)}"'
        return (
            f'<table:table-cell {span} office:value-type="{kind}><text:p>{value}</text:p></table:table-cell>'
        )

    table = "".join(
        f'<table:table-row table:visibility="{"filter" if r + 1 in hidden else "visible"}">'
        f"{''.join(cell((r, c), value) for c, value in enumerate(row))}</table:table-row>"
        for r, row in enumerate(rows)
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
            f"{table}{more}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def xls(rows, hidden=(), merged=()):
    """The least that Excel 97 would write: one BIFF8 sheet in a compound file."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if value == NOT_AVAILABLE:
            return record(0x205, place + b"\x2a\x01")
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, first, size):
        title = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBxiii36xiQ", title, len(title), kind, -1, -1, child, first, size)

    cells = b"".join(record(0x208, struct.pack("<H10xI", number - 1, 0x120)) for number in hidden)
    cells += b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v != "")
    cells += b"".join(record(0xE5, struct.pack("<5H", 1, top, end, at, at)) for top, end, at in merged)
    stream = begin(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"A") + record(0xA)
    stream += begin(0x10) + cells + record(0xA)
    head = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x9i109i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0, *[-1] * 108
    )
    sectors = struct.pack("<128i", -3, -2, *range(3, 10), -2, *[-1] * 118)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return head + sectors + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")

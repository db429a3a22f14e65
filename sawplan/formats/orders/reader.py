"""From a file's bytes to its lines."""

from os import PathLike
from pathlib import Path, PureWindowsPath

from sawplan.formats.order_line import CONTROL_CHARACTER, MAX_NAME
from sawplan.formats.orders.cells import Grid, tidy, written
from sawplan.formats.orders.limits import MAX_BYTES
from sawplan.formats.orders.notation import judge_notation
from sawplan.formats.orders.order_file import OrderFile, OrderFileError
from sawplan.formats.orders.rows import RowReader
from sawplan.formats.orders.table import PartsTable, find_table
from sawplan.formats.orders.text import decode, text_grids
from sawplan.formats.orders.workbooks import is_workbook, workbook_grids
from sawplan.settings import Settings


def load_orders(
    path: str | PathLike[str], settings: Settings, *, material: str | None = None, sheet: str | None = None
) -> OrderFile:
    """`read_orders` on a file."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise OrderFileError(f"Cannot read {path}: {error.strerror}.") from None
    return read_orders(data, Path(path).name, settings, material=material, sheet=sheet)


def read_orders(
    data: bytes, name: str, settings: Settings, *, material: str | None = None, sheet: str | None = None
) -> OrderFile:
    """The lines of a CSV, TSV, JSON, xlsx, xls or ods file, whose kind is told from its content.

    Bad rows become `faults`. A file of which no row can be trusted raises `OrderFileError`.
    `material` is for the rows that name none.
    """
    # A browser may send a whole Windows path as the name.
    name = PureWindowsPath(CONTROL_CHARACTER.sub("", name)).name or "orders"
    try:
        return _read(data, name, settings, material, sheet)
    except OrderFileError as error:
        raise OrderFileError(f"{name}: {error}") from None


def _read(data: bytes, name: str, settings: Settings, material: str | None, sheet: str | None) -> OrderFile:
    if len(data) > MAX_BYTES:
        raise OrderFileError(f"it is larger than {MAX_BYTES >> 20} MB; split it into smaller files.")
    notes: list[str] = []
    if is_workbook(data):
        grids = _chosen(workbook_grids(data), sheet)
    else:
        text, is_legacy = decode(data, settings.imports.encoding)
        grids = text_grids(text)
        if is_legacy:
            notes.append(
                f"Read what is not UTF-8 as {settings.imports.encoding}; check that accents look right."
            )
    table = find_table(grids, settings.imports.columns)
    notation = judge_notation(table, settings.imports)
    order = written(tidy(PureWindowsPath(name).stem))[:MAX_NAME] or "orders"
    reader = RowReader(table, notation, settings, order, _stand_in_material(table, settings, material))
    for record in table.records:
        reader.read(record)

    notes += table.notes
    if notation.unit == "in" != settings.imports.unit:
        notes.append("Read sizes as inches, since some have fractions; --unit says otherwise.")
    if ignored := table.header.ignored:
        notes.append(f"Ignored {'columns' if len(ignored) > 1 else 'column'}: {', '.join(ignored):.1000}.")
    if not table.records:
        notes.append("There are no rows under the headings.")
    if reader.disabled:
        notes.append(f"Left out {reader.disabled:,} disabled {'rows' if reader.disabled > 1 else 'row'}.")
    return OrderFile(name, tuple(reader.rows), tuple(reader.faults), reader.disabled, ignored, tuple(notes))


def _chosen(grids: list[Grid], sheet: str | None) -> list[Grid]:
    if sheet is None:
        return grids
    if chosen := [grid for grid in grids if grid.sheet.casefold() == sheet.casefold()]:
        return chosen
    raise OrderFileError(f"it has no sheet {sheet!r}, only {', '.join(repr(grid.sheet) for grid in grids)}.")


def _stand_in_material(table: PartsTable, settings: Settings, material: str | None) -> str:
    known = ", ".join(settings.materials)
    if material and not settings.material_code(material):
        raise OrderFileError(f"material {material!r} is unknown; the settings have {known}.")
    if material or len(settings.materials) == 1:
        return material or next(iter(settings.materials))
    if "material" not in table.header.columns:
        raise OrderFileError(f"no column gives the material; choose one of {known} with --material.")
    return ""

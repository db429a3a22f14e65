"""From bytes to lines: find the tables, choose their columns, judge their notation, read their rows."""

import gc
import traceback
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import TypedDict, Unpack

from sawplan.formats.order_line import CONTROL_CHARACTER, MAX_NAME
from sawplan.formats.orders.cells import Grid, Memo, tidy, written
from sawplan.formats.orders.columns.choice import Columns, choose_columns
from sawplan.formats.orders.columns.header import Asked
from sawplan.formats.orders.layout.sheets import NoHeaderError, TableFinder
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.limits import MAX_BYTES
from sawplan.formats.orders.notation import judge_notation
from sawplan.formats.orders.order_file import (
    Doubt,
    FileColumn,
    FileRow,
    MaterialTotal,
    OrderFile,
    OrderFileError,
    Understanding,
    listed,
)
from sawplan.formats.orders.rows import RowReader
from sawplan.formats.orders.sources.text import decode, text_grids
from sawplan.formats.orders.sources.workbooks import is_workbook, workbook_grids
from sawplan.formats.orders.values.materials import Catalogue, OpenCatalogue, only_thickness, thickness_in
from sawplan.formats.orders.values.numbers import read_number, split_size
from sawplan.settings import Column, DateOrder, DecimalMark, HiddenRows, Settings, Unit
from sawplan.wording import figure, phrase


class ReadOptions(TypedDict, total=False):
    """Each takes the place of the `[import]` setting of that name, except that `columns` adds to it."""

    columns: Mapping[str, Column] | Mapping[int, Column] | Mapping[str | int, Column] | None
    unit: Unit | None
    decimal_mark: DecimalMark | None
    date_order: DateOrder | None
    hidden_rows: HiddenRows | None


def load_orders(
    path: str | PathLike[str],
    settings: Settings,
    *,
    material: str | None = None,
    sheet: str | None = None,
    any_material: bool = False,
    **options: Unpack[ReadOptions],
) -> OrderFile:
    """`read_orders` on a file."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise OrderFileError(
            phrase("Cannot read %(value)s: %(error)s.", value=path, error=error.strerror)
        ) from None
    return read_orders(
        data, Path(path).name, settings, material=material, sheet=sheet, any_material=any_material, **options
    )


def read_orders(
    data: bytes,
    name: str,
    settings: Settings,
    *,
    material: str | None = None,
    sheet: str | None = None,
    any_material: bool = False,
    **options: Unpack[ReadOptions],
) -> OrderFile:
    """The lines of a CSV, TSV, JSON, xlsx, xls or ods file, whose kind is told from its content.

    Bad rows become `faults`. A file of which no row can be trusted raises `OrderFileError`.
    `material` is for the rows that name none. With `any_material`, whatever the file names is one.
    """
    # A browser may send a whole Windows path as the name.
    name = PureWindowsPath(CONTROL_CHARACTER.sub("", name)).name or "orders"
    settings = settings.model_copy(update={"imports": settings.imports.overridden(options)})
    reading = _Reading(name, settings, (OpenCatalogue if any_material else Catalogue)(settings))
    try:
        with _collector_paused():
            return reading.read(data, material, sheet)
    except OrderFileError as error:
        error.file, error.understood = name, reading.understood
        traceback.clear_frames(error.__traceback__)  # Else all that was read stays, in a cycle.
        raise


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A long file makes many objects, and searching them for cycles would take a quarter of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Reading:
    def __init__(self, name: str, settings: Settings, catalogue: Catalogue) -> None:
        self.understood = Understanding()
        self._name, self._settings, self._catalogue = name, settings, catalogue
        self._numbers = Memo(read_number)
        self._notes: list[str] = []

    def read(self, data: bytes, material: str | None, sheet: str | None) -> OrderFile:
        tables = self._tables(self._grids(data), sheet)
        stand_in = self._stand_in(material, tables)
        chosen = [choose_columns(table, self._numbers, self._catalogue, stand_in) for table in tables]
        self._describe(tables, chosen)
        if doubts := list(dict.fromkeys(self._doubts(tables, chosen, stand_in))):
            raise OrderFileError(*doubts)

        reader = RowReader(self._settings, self._numbers, self._catalogue, stand_in)
        stem = written(tidy(PureWindowsPath(self._name).stem)) or "orders"
        units: set[Unit] = set()
        for table, columns in zip(tables, chosen, strict=True):
            notation = judge_notation(table, columns, self._numbers, self._settings.imports, self._catalogue)
            own_sheet = table.grid.sheet if len(self.understood.sheets_read) > 1 else ""
            # Sheets that each number their lines from 1 need an order each.
            order = f"{stem} {own_sheet}".strip() if "line" in columns.fields else stem
            reader.read(table, columns, notation, order[:MAX_NAME], own_sheet)
            units |= notation.units
            if notation.unit == "in" and notation.is_unit_assumed:
                self._notes.append(
                    phrase("Read sizes as inches, since some have fractions; --unit says otherwise.")
                )

        understood = replace(self.understood, units=tuple(sorted(units)), materials=self._totals(reader.rows))
        ignored = tuple(
            column.heading for column in understood.columns if column.field == "ignore" and column.heading
        )
        notes = dict.fromkeys([*self._notes, *self._closing_notes(tables, chosen, ignored, reader)])
        return OrderFile(
            self._name,
            tuple(reader.rows),
            tuple(reader.faults),
            reader.disabled,
            ignored,
            tuple(notes),
            understood,
        )

    def _grids(self, data: bytes) -> list[Grid]:
        if len(data) > MAX_BYTES:
            raise OrderFileError(
                phrase("it is larger than %(most)s MB; split it into smaller files.", most=MAX_BYTES >> 20)
            )
        if is_workbook(data):
            return workbook_grids(data)
        encoding = self._settings.imports.encoding
        text, is_legacy = decode(data, encoding)
        if is_legacy:
            self._notes.append(
                phrase(
                    "Read what is not UTF-8 as %(encoding)s; check that accents look right.",
                    encoding=encoding,
                )
            )
        return text_grids(text)

    def _tables(self, grids: list[Grid], sheet: str | None) -> list[PartsTable]:
        names = tuple(grid.sheet for grid in grids if grid.sheet)
        self.understood = Understanding(sheets=names)
        wanted = sheet.casefold() if sheet is not None and names else None
        is_chosen = wanted is not None
        if is_chosen and not (grids := [grid for grid in grids if grid.sheet.casefold() == wanted]):
            cause = phrase(
                "it has no sheet %(sheet)s, only %(sheets)s",
                sheet=repr(sheet),
                sheets=", ".join(map(repr, names)),
            )
            raise OrderFileError(Doubt(cause, phrase("choose one with --sheet"), "sheet"))
        asked = Asked.of(self._settings.imports.columns)
        try:
            return TableFinder(asked, self._numbers, self._catalogue, self._notes).find(grids, is_chosen)
        except NoHeaderError as error:
            fields = {heading.index: heading.field for heading in error.nearest.header.headings}
            self.understood = replace(self.understood, columns=error.nearest.described(fields))
            raise

    def _stand_in(self, material: str | None, tables: list[PartsTable]) -> str:
        """The material of the rows that name none. It outranks a lone title that the settings do not know."""
        catalogue, name = self._catalogue, material or self._catalogue.sole
        titles = {title for table in tables for title in table.materials}
        if len(titles) == 1 and (material or (not isinstance(catalogue, OpenCatalogue) and catalogue.sole)):
            (title,) = titles
            code = catalogue.code(name)
            is_as_thick = code is None or thickness_in(title) in (None, catalogue.thicknesses[code])
            if title and is_as_thick and not (catalogue.knows(title) or only_thickness(title)):
                self._notes.append(
                    phrase("Took %(title)s for %(material)s.", title=repr(title), material=name)
                )
                for table in tables:
                    table.materials = [""] * len(table.records)
        return name

    def _describe(self, tables: list[PartsTable], chosen: list[Columns]) -> None:
        columns: list[FileColumn] = []
        for table, own in zip(tables, chosen, strict=True):
            known = {column.heading for column in columns}
            columns += (column for column in table.described(own.by_index) if column.heading not in known)
        self.understood = replace(
            self.understood,
            sheets_read=tuple(dict.fromkeys(table.grid.sheet for table in tables if table.grid.sheet)),
            columns=tuple(columns),
            hidden_rows=sum(len(table.hidden_rows) for table in tables),
        )

    def _doubts(self, tables: list[PartsTable], chosen: list[Columns], stand_in: str) -> Iterator[Doubt]:
        codes = f"{', '.join(self._settings.materials):.200}"
        if stand_in and not (self._catalogue.knows(stand_in) or isinstance(self._catalogue, OpenCatalogue)):
            cause = phrase("material %(material)s is unknown", material=repr(stand_in))
            yield Doubt(cause, phrase("the settings have %(codes)s", codes=codes), "material")
        for table, columns in zip(tables, chosen, strict=True):
            yield from columns.doubts
            has_clue = (
                columns.fields.keys() & {"material", "thickness"}
                or any(table.materials)
                or _has_third_size(table, columns)
            )
            if not (stand_in or has_clue or columns.doubts):
                yield Doubt(
                    phrase("no column gives the material"),
                    phrase("choose one of %(codes)s with --material", codes=codes),
                    "material",
                )
            if table.hidden_rows and self._settings.imports.hidden_rows == "ask":
                cause = phrase(
                    "some rows of parts are hidden, perhaps by a filter: %(rows)s",
                    rows=listed(table.hidden_rows),
                )
                yield Doubt(
                    cause,
                    phrase("leave them out with --hidden-rows skip, or cut them with --hidden-rows read"),
                    "hidden_rows",
                )

    def _closing_notes(
        self, tables: list[PartsTable], chosen: list[Columns], ignored: tuple[str, ...], reader: RowReader
    ) -> Iterator[str]:
        if ignored:
            names = f"{', '.join(ignored):.1000}"
            yield (
                phrase("Ignored columns: %(names)s.", names=names)
                if ignored[1:]
                else phrase("Ignored column: %(names)s.", names=names)
            )
        if not any(table.records for table in tables):
            yield phrase("There are no rows under the headings.")
        elif any("quantity" not in columns.fields for columns in chosen):
            yield phrase("No column gives a quantity, so each row is one part.")
        if any(table.title_has_grain for table in tables) and all(
            r.line.grain == "none" for r in reader.rows
        ):
            yield phrase("A title speaks of grain, but no row has any, so every part may be turned.")
        if reader.disabled:
            yield (
                phrase("Left out %(count)s disabled rows.", count=figure(reader.disabled))
                if reader.disabled > 1
                else phrase("Left out 1 disabled row.")
            )
        if self.understood.hidden_rows and self._settings.imports.hidden_rows == "skip":
            yield phrase("Hidden rows left out: %(count)s.", count=figure(self.understood.hidden_rows))
        if reader.shortened:
            yield phrase("Shortened some long names, notes or edges.")

    def _totals(self, rows: list[FileRow]) -> tuple[MaterialTotal, ...]:
        lines = defaultdict(list)
        for row in rows:
            lines[row.line.material].append(row.line)
        return tuple(
            MaterialTotal(
                code,
                self._catalogue.thicknesses[code],
                len(own),
                sum([line.quantity for line in own]),
                sum([line.quantity * line.length * line.width for line in own]) / 1e8,
            )
            for code, own in lines.items()
        )


def _has_third_size(table: PartsTable, columns: Columns) -> bool:
    if size := columns.fields.get("size"):
        return any(len(split_size(cell)) == 3 for cell in table.values[size.index])
    return len(columns.sides) > 2

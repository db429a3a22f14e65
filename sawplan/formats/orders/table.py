"""Finding the order lines among a file's sheets, titles, totals and remarks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, CellError, CellRow, Grid, is_blank, words, written
from sawplan.formats.orders.headings import REQUIRED, Header
from sawplan.formats.orders.limits import MAX_ROWS, TOO_MANY_ROWS
from sawplan.formats.orders.numbers import read_number
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.settings import Column

_TITLE_ROWS = 50
_FOOTER_ROWS = 10
_SPARE_ROWS = 100
_RULE = re.compile(r"[-=_*+|: ]*")


@dataclass
class PartsTable:
    header: Header
    records: list[CellRow]
    notes: list[str] = field(default_factory=list)

    def cell(self, record: CellRow, column: Column) -> Cell:
        heading = self.header.columns.get(column)
        return record.cells[heading.index] if heading and heading.index < len(record.cells) else ""


def find_table(grids: Sequence[Grid], asked: Mapping[str, Column]) -> PartsTable:
    asked = {vocabulary.key(heading): column for heading, column in asked.items()}
    header, grid = _best_header(grids, asked)
    header.refuse_rivals()
    table = PartsTable(header, list(islice(grid.records, MAX_ROWS + _SPARE_ROWS)))
    if next(grid.records, None):
        raise OrderFileError(TOO_MANY_ROWS)
    if others := [repr(other.sheet) for other in grids if other.sheet != grid.sheet]:
        table.notes.append(
            f"Read sheet {grid.sheet!r}, and not {', '.join(others)}; --sheet chooses another."
        )
    _take_units_row(table)
    _drop_what_is_no_line(table)
    if len(table.records) > MAX_ROWS:
        raise OrderFileError(TOO_MANY_ROWS)
    return table


def _best_header(grids: Sequence[Grid], asked: Mapping[str, Column]) -> tuple[Header, Grid]:
    """The first row to name every required column. Its grid is left just past it."""
    nearest: Header | None = None
    failures: list[OrderFileError] = []
    for grid in grids:
        try:
            for record in islice(grid.records, _TITLE_ROWS):
                header = Header.of(record, asked)
                if not header.missing:
                    return header, grid
                if nearest is None or _promise(header) > _promise(nearest):
                    nearest = header
        except OrderFileError as failure:  # Perhaps only the wrong separator.
            failures.append(failure)
    if failures and not (nearest and nearest.columns):
        raise failures[0]
    if nearest is None:
        raise OrderFileError("it is empty.")
    found = ", ".join(f"{heading.text!r:.40}" for heading in nearest.headings[:20])
    raise OrderFileError(
        f"no column gives the {' or the '.join(nearest.missing)}. The likeliest headings, in row "
        f"{max(1, nearest.record.number)}, are {found}. Add a row of headings, or say which is which, as in "
        f"--column 'HEADING={nearest.missing[0]}'."
    )


def _promise(header: Header) -> tuple[int, int]:
    return len(header.columns), len(header.headings)


def _take_units_row(table: PartsTable) -> None:
    """Some sheets put (mm) in a row of its own, under the headings."""
    if not table.records:
        return
    columns = dict(table.header.columns)
    for size in ("length", "width"):
        unit = vocabulary.UNITS.get(vocabulary.key(written(table.cell(table.records[0], size))))
        if unit is None:
            return
        columns[size] = replace(columns[size], unit=unit)
    table.header = replace(table.header, columns=columns)
    del table.records[0]


def _drop_what_is_no_line(table: PartsTable) -> None:
    records = [r for r in table.records if r.cells != table.header.record.cells and not _is_rule(r)]
    dropped = {record.number for record in records if _is_comment(record) or _is_total(table, record)}
    table.records = [record for record in records if record.number not in dropped]
    for _ in range(_FOOTER_ROWS):
        if table.records and _is_footer(table, table.records):
            dropped.add(table.records.pop().number)
        else:
            break
    if dropped:
        listed = ", ".join(map(str, sorted(dropped)[:20])) + ("..." if len(dropped) > 20 else "")
        table.notes.append(
            f"Left out as totals or remarks: {'rows' if len(dropped) > 1 else 'row'} {listed}."
        )


def _filled(record: CellRow) -> Iterator[Cell]:
    return (cell for cell in record.cells if cell != "")


def _is_rule(record: CellRow) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in record.cells)


def _is_comment(record: CellRow) -> bool:
    return written(record.cells[0]).startswith("#") and len(list(_filled(record))) == 1


def _says_total(record: CellRow) -> bool:
    first = next(_filled(record))
    return isinstance(first, str) and (
        vocabulary.key(first) in vocabulary.TOTALS or not vocabulary.TOTALS.isdisjoint(words(first[:20])[:1])
    )


def _is_total(table: PartsTable, record: CellRow) -> bool:
    """A part or a customer may be called Total too, but then the row has its sizes."""
    return not (_amount(table, record, "length") or _amount(table, record, "width")) and _says_total(record)


def _is_footer(table: PartsTable, records: list[CellRow]) -> bool:
    """Whether the last row is a remark, or sums the rows above it."""
    last = records[-1]
    filled = list(_filled(last))
    if len(filled) == 1 and not any(_amount(table, last, column) for column in REQUIRED):
        # A line that was typed with another separator is one cell too, and must be reported.
        return len(re.findall(r"[,;|] ?[0-9]", written(filled[0]))) < 2
    names = [table.cell(last, column) for column in ("material", "line") if column in table.header.columns]
    unnamed = all(map(is_blank, names))
    if len(records) == 2:
        # The sum of one row is that row again, which proves nothing.
        return bool(names) and unnamed and _says_total(last)
    if _amount(table, last, "length") or _amount(table, last, "width"):
        return _says_total(last) and _is_sum(table, records, "length")
    return unnamed and _is_sum(table, records, "quantity")


def _is_sum(table: PartsTable, records: list[CellRow], column: Column) -> bool:
    *above, last = (_amount(table, record, column) for record in records)
    return bool(above) and abs(sum(above) - last) < 0.1


def _amount(table: PartsTable, record: CellRow, column: Column) -> float:
    """Roughly, since the decimal mark is not judged yet; 0 where there is no number."""
    with suppress(CellError):
        return max(read_number(table.cell(record, column)).readings.values())
    return 0

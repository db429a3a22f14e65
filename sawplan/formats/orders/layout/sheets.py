"""Finding the tables of parts among a file's sheets, stock lists and other tables."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import CellRow, Grid, written
from sawplan.formats.orders.columns.header import Asked, Header, first_header
from sawplan.formats.orders.columns.headings import Certainty
from sawplan.formats.orders.layout import stock
from sawplan.formats.orders.layout.sections import LeftOut, Section, Splitter
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.layout.titles import materials_of, speaks_of_grain, stated_unit, with_titled_order
from sawplan.formats.orders.limits import MAX_ROWS, TOO_MANY_ROWS
from sawplan.formats.orders.order_file import Doubt, OrderFileError, listed
from sawplan.formats.orders.values.materials import Catalogue, ends_in_thickness
from sawplan.formats.orders.values.numbers import Numbers, read_number
from sawplan.wording import phrase, term

_TITLE_ROWS = 50
_MOST_RECORDS = 2 * MAX_ROWS
"""Leaves room for a title or a total beside each part."""


class NoHeaderError(OrderFileError):
    """`nearest` is the likeliest attempt, so that a person can be shown its columns."""

    nearest: PartsTable


@dataclass(eq=False)
class _Sheet:
    grid: Grid
    sections: list[Section]
    left_out: LeftOut
    material: str
    """As its name gives it."""
    notes: list[str] = field(default_factory=list)


class TableFinder:
    def __init__(self, asked: Asked, numbers: Numbers, catalogue: Catalogue, notes: list[str]) -> None:
        self._asked, self._numbers, self._catalogue, self._notes = asked, numbers, catalogue, notes

    def find(self, grids: Sequence[Grid], is_chosen: bool) -> list[PartsTable]:
        """`is_chosen` where the user named the sheet, which is then never taken for stock."""
        sheets = self._without_stock(self._sheets(grids), is_chosen)
        wanted = self._wanted(sheets)
        read = [sheet.grid.sheet for sheet in wanted]
        if others := [repr(grid.sheet) for grid in grids if grid.sheet not in read]:
            self._notes.append(
                phrase(
                    "Read sheet %(read)s, and not %(others)s; --sheet chooses another.",
                    read=", ".join(map(repr, read)),
                    others=", ".join(others),
                )
            )
        tables = [table for sheet in wanted for table in self._tables(sheet)]
        if sum(len(table.records) for table in tables) > MAX_ROWS or any(
            next(t.grid.records, None) for t in tables
        ):
            raise OrderFileError(TOO_MANY_ROWS)
        for sheet in wanted:
            self._notes += (
                phrase("Sheet %(sheet)s: %(cause)s", sheet=repr(sheet.grid.sheet), cause=note)
                if wanted[1:]
                else note
                for note in (*sheet.notes, *_left_out_notes(sheet.left_out))
            )
        return tables

    def _sheets(self, grids: Sequence[Grid]) -> list[_Sheet]:
        """Each grid that has a header. Of the ways to split a text, only the best."""
        tops: list[tuple[Grid, list[CellRow]]] = []
        headed: list[tuple[Grid, list[CellRow], Header, int]] = []
        failures: list[OrderFileError] = []
        for grid in grids:
            top: list[CellRow] = []
            try:
                top += islice(grid.records, _TITLE_ROWS)
            except OrderFileError as failure:  # Perhaps only the wrong separator.
                failures.append(failure)
                grid = replace(grid, records=_failing(failure))
            tops.append((grid, top))
            if found := first_header(top, self._asked):
                headed.append((grid, top, *found))
            elif self._catalogue.knows(grid.sheet) and any(map(_has_sizes, top)):
                raise _no_header([(grid, top)], [], self._asked)
        if not headed:
            raise _no_header(tops, failures, self._asked)
        if not grids[0].sheet:
            headed = [max(headed, key=lambda found: (found[2].is_complete, found[2].known))]
        return [self._split(*found) for found in headed]

    def _split(self, grid: Grid, top: list[CellRow], header: Header, end: int) -> _Sheet:
        titles = [record for record in top[:end] if record.number != header.record.number]
        if with_units := _with_units(header, top[end:]):
            header, end = with_units, end + 1
        splitter = Splitter(self._asked, self._numbers, self._catalogue, grid.is_laid_out)
        sections = splitter.split(header, titles, chain(top[end:], islice(grid.records, _MOST_RECORDS)))
        return _Sheet(grid, sections, splitter.left_out, self._catalogue.named_in(grid.sheet))

    def _without_stock(self, sheets: list[_Sheet], is_chosen: bool) -> list[_Sheet]:
        is_alone = len(sheets) == 1 and len(sheets[0].sections) == 1
        kept = []
        for sheet in sheets:
            name = sheet.grid.sheet
            if is_alone and (is_chosen or not (name or stock.is_large(sheet.sections[0]))):
                return sheets
            sheet.sections = list(self._parts_of(sheet, [] if is_chosen else [name]))
            if sheet.sections:
                kept.append(sheet)
            elif name and len(sheets) > 1:
                self._notes.append(phrase("Took sheet %(sheet)s for a stock list.", sheet=repr(name)))
        if not kept:
            if sheets[0].grid.sheet and not is_chosen:
                raise OrderFileError(
                    Doubt(
                        phrase("it holds only what looks like a stock list"),
                        phrase("if those are parts, name their sheet with --sheet"),
                        "sheet",
                    )
                )
            raise OrderFileError(
                phrase(
                    "it holds only what looks like a stock list; if those are parts, take the word for "
                    "stock out of its title."
                )
            )
        return kept

    def _parts_of(self, sheet: _Sheet, names: list[str]) -> Iterator[Section]:
        first: Section | None = None
        follows_stock = False
        for section in sheet.sections:
            titles = section.title_texts
            is_parts = any(map(stock.says_parts, titles))
            if stock.is_called_stock(section, titles if is_parts else names + titles) or (
                follows_stock and not is_parts and stock.is_large(section)
            ):
                follows_stock = True
                sheet.notes.append(phrase("Left out as a stock list: rows %(rows)s.", rows=_span(section)))
                continue
            if first and stock.is_other_goods(section):
                sheet.notes.append(
                    phrase("Left out as hardware or edge banding: rows %(rows)s.", rows=_span(section))
                )
                continue
            is_titled = is_parts or any(map(self._catalogue.named_in, titles))
            if (follows_stock and not (section.has_own_header or is_parts)) or (
                len(sheet.sections) > 1 and not is_parts and self._is_stray(section, sheet.sections)
            ):
                raise _second_table(section)
            if section.header is not sheet.sections[-1].header and _is_preamble(section, sheet.sections):
                sheet.left_out.titles += (record.number for record in section.records)
                continue
            if first and section.header is not first.header and not is_titled:
                raise _second_table(section)
            first, follows_stock = first or section, False
            yield section

    def _is_stray(self, section: Section, sections: list[Section]) -> bool:
        """A table of boards beside one of parts, with no title that says which it is."""
        catalogue, titles = self._catalogue, section.title_texts
        is_titled = any(map(stock.may_name_boards, titles)) or (section is not sections[0] and titles)
        tests: list[Callable[[Section], bool]] = []
        if is_titled and not any(map(catalogue.named_in, titles)):
            tests += [partial(stock.has_whole_board, catalogue=catalogue)]
            tests += [stock.is_large] * section.has_own_header
        elif section.has_own_header:
            tests += [partial(stock.is_whole_boards, catalogue=catalogue)]
            tests += [partial(stock.fills_boards, catalogue=catalogue)] * (not titles)
        return any(is_boards(section) and not all(map(is_boards, sections)) for is_boards in tests)

    def _wanted(self, sheets: list[_Sheet]) -> list[_Sheet]:
        """Those named for materials, unless the first holds them all; otherwise the first."""
        filled = [sheet for sheet in sheets if sheet.sections[0].records] or sheets
        boards = list(filter(self._may_be_stock, filled))
        for sheet in filled if any(sheet.material for sheet in filled) else ():
            # Beside sheets of known materials, this is an unknown one, whose rows must be reported.
            if not sheet.material and ends_in_thickness(sheet.grid.sheet):
                sheet.material = sheet.grid.sheet
        named = [sheet for sheet in filled if sheet.material]
        parts = [
            sheet for sheet in filled if sheet not in boards or stock.says_parts(sheet.grid.sheet)
        ] or filled
        first = next((sheet for sheet in parts if sheet.sections[0].header.is_complete), parts[0])
        is_summary = first not in named and first.sections[0].header.likeliest("material")
        return (
            [first] if not named or (is_summary and filled.index(first) < filled.index(named[0])) else named
        )

    def _may_be_stock(self, sheet: _Sheet) -> bool:
        is_hinted = stock.may_name_boards(sheet.grid.sheet)
        is_boards = stock.has_whole_board if is_hinted else stock.is_whole_boards
        return all(is_boards(section, self._catalogue) for section in sheet.sections)

    def _tables(self, sheet: _Sheet) -> list[PartsTable]:
        tables: dict[int, PartsTable] = {}
        unit = stated_unit(sheet.sections[0].title_texts) or stated_unit(sheet.left_out.remarks)
        for section, material in zip(
            sheet.sections, materials_of(sheet.sections, sheet.material, self._catalogue), strict=True
        ):
            table = tables.setdefault(id(section.header), PartsTable(section.header, sheet.grid, unit=unit))
            table.records += with_titled_order(section, material)
            table.materials += [material] * len(section.records)
            table.title_has_grain |= any(map(speaks_of_grain, section.title_texts))
        return list(tables.values())


def _no_header(
    tops: list[tuple[Grid, list[CellRow]]], failures: list[OrderFileError], asked: Asked
) -> OrderFileError:
    """Says what is missing from the row that comes nearest."""
    tries = [
        (Header.of(row, Asked({}, {})), grid, top[at:]) for grid, top in tops for at, row in enumerate(top)
    ]
    best = max(tries, key=lambda found: (found[0].known, len(found[0].record.filled)), default=None)
    if failures and not (best and best[0].known):
        return failures[0]
    if best is None:
        return OrderFileError(phrase("it is empty."))
    header, grid, rows = best
    if sum(read_number(cell) is not None for cell in header.record.cells) > 1:
        remedy = phrase(
            "add them, or number the columns: --column 1=length --column 2=width --column 3=quantity"
        )
        doubt = Doubt(phrase("it has no headings"), remedy, "column")
        header = Header.of(CellRow(0, []), asked)
    else:
        header, rows = Header.of(header.record, asked), rows[1:]
        doubt = _missing_side(header)
    error = NoHeaderError(doubt)
    error.nearest = PartsTable(header, grid, rows)
    return error


def _missing_side(header: Header) -> Doubt:
    sure = {heading.field for heading in header.headings if heading.certainty >= Certainty.LOOSE}
    missing = [side for side in ("length", "width") if side not in sure] or ["length"]
    cause = phrase(
        "no column gives the %(field)s. The likeliest headings, in row %(row)s, are %(headings)s",
        field=phrase("length or the width") if missing[1:] else term(missing[0]),
        row=max(1, header.record.number),
        headings=", ".join(f"{heading.text!r:.40}" for heading in header.headings[:20]),
    )
    return Doubt(
        cause, phrase("say which is which, as in --column 'HEADING=%(field)s'", field=missing[0]), "column"
    )


def _has_sizes(record: CellRow) -> bool:
    return sum(bool(number and number.roughly) for number in map(read_number, record.filled[:50])) > 2


def _span(section: Section) -> str:
    return f"{section.records[0].number}-{section.records[-1].number}" if section.records else ""


def _failing(failure: OrderFileError) -> Iterator[CellRow]:
    yield from ()
    raise failure


def _second_table(section: Section) -> OrderFileError:
    return OrderFileError(
        phrase(
            "a second table starts at row %(row)s, and it could be stock or parts; delete it, or put the "
            "title Stock or Parts above it.",
            row=section.records[0].number,
        )
    )


def _is_preamble(section: Section, sections: list[Section]) -> bool:
    """Such as a cabinet's own sizes, above the list of its parts."""
    return (
        section is sections[0]
        and len(section.records) == 1
        and not section.header.likeliest("quantity")
        and sections[-1].header.is_complete
    )


def _with_units(header: Header, below: Sequence[CellRow]) -> Header | None:
    """Some sheets put (mm) in a row of its own, under the headings."""
    units = {
        heading.index: unit
        for heading in (header.headings if below else ())
        if (unit := vocabulary.UNITS.get(vocabulary.key(written(below[0].cell(heading.index)))))
    }
    if sum(size.index in units for size in header.sizes) < min(2, len(header.sizes)):
        return None
    return replace(
        header, headings=tuple(replace(h, unit=units.get(h.index, h.unit)) for h in header.headings)
    )


def _left_out_notes(left_out: LeftOut) -> Iterator[str]:
    if rows := sorted(left_out.totals):
        yield phrase("Left out as totals or remarks: %(rows)s.", rows=_rows(rows))
    if rows := sorted(left_out.titles):
        yield phrase("Took for titles: %(rows)s.", rows=_rows(rows))
    if rows := left_out.empty:
        yield phrase("Left out as empty: %(rows)s.", rows=_rows(rows))


def _rows(numbers: list[int]) -> str:
    return (
        phrase("rows %(rows)s", rows=listed(numbers))
        if len(numbers) > 1
        else phrase("row %(row)s", row=numbers[0])
    )

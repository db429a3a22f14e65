"""Telling the rows of parts from titles, totals, empty rows and the headings of another table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import Cell, CellRow, Memo, is_blank, why_broken, words, written
from sawplan.formats.orders.columns.header import Asked, Header
from sawplan.formats.orders.limits import MAX_TABLES
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.formats.orders.values.materials import Catalogue, looks_like_material
from sawplan.formats.orders.values.numbers import Numbers
from sawplan.wording import phrase

_THICKEST = 40
_RULE = re.compile(r"[-=_*+|: ]*")
_MAY_SAY_TOTAL = re.compile(r"tot|sum|som|gesamt|ergebnis|bertrag|cumul|\u03a3", re.IGNORECASE)
_OTHER_SUMS = re.compile(r"\u03a3|^gesamt", re.IGNORECASE)
_SEPARATED_NUMBER = re.compile(r"[,;|] ?[0-9]")


@dataclass
class Section:
    """Rows of parts that follow one another, with the titles above them."""

    header: Header
    titles: list[CellRow] = field(default_factory=list)
    records: list[CellRow] = field(default_factory=list)
    has_own_header: bool = False

    @property
    def title_texts(self) -> list[str]:
        return ["\t".join(map(written, title.filled[:20])) for title in self.titles]


@dataclass
class LeftOut:
    """The numbers of the rows that are no parts."""

    totals: list[int] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    empty: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What stands under the last part."""


class Splitter:
    """Give `split` the rows under a grid's first header."""

    def __init__(self, asked: Asked, numbers: Numbers, catalogue: Catalogue, is_laid_out: bool) -> None:
        self.left_out = LeftOut()
        self._asked, self._is_laid_out = asked, is_laid_out
        self._numbers, self._catalogue = numbers, catalogue
        self._says_total = Memo(_says_total)
        self._sections: list[Section] = []
        self._headers = 1

    def split(self, header: Header, titles: list[CellRow], records: Iterable[CellRow]) -> list[Section]:
        self._sections = [Section(header, titles, has_own_header=True)]
        self._begin(header)
        numbers, says_total = self._numbers, self._says_total
        for record in records:
            # Nearly every row is a part, and is known for one by this alone.
            cells = record.cells
            size = numbers[cells[self._first_size]] if self._first_size < len(cells) else None
            is_plain = size and (size.point or size.comma) and not says_total[cells[0] or record.filled[0]]
            if (is_plain and not (size and size.unit and len(record.filled) == 1)) or self._is_part(record):
                self._sections[-1].records.append(record)
                self._parts.append(record)
        last = self._sections[-1]
        if len(last.records) > 2 and self._is_bare_total(last.records[-1]):
            self.left_out.totals.append(last.records.pop().number)
        if not last.records and len(self._sections) > 1:
            self.left_out.remarks = last.title_texts
            self.left_out.totals += (title.number for title in last.titles)
            del self.left_out.titles[len(self.left_out.titles) - len(last.titles) :]
        return [section for section in self._sections if section.records] or self._sections[:1]

    def _begin(self, header: Header) -> None:
        self._header, self._first_size = header, header.sizes[0].index
        self._parts: list[CellRow] = []
        self._running: dict[int, list[float]] = {}
        """A column's sum over the first so many parts."""
        self._closed = 0
        """How many parts stand above the last total."""
        self._quantity = [heading.index for heading in [header.likeliest("quantity")] if heading]
        self._measured = {*(heading.index for heading in header.sizes), *self._quantity}

    def _is_part(self, record: CellRow) -> bool:
        """A row that may be meant as one counts, so that its faults are reported."""
        header = self._header
        if all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in record.cells):
            return False
        if self._is_total(record):
            self.left_out.totals.append(record.number)
            return False
        if not self._is_laid_out:
            return True
        if not self._is_thickness(record) and any(self._amount(record, size.index) for size in header.sizes):
            return True
        if header.sizes_in(record) and header.sizes[0].field == "size":
            return True
        if another := self._as_header(record):
            self._open_section().header = another
            self._sections[-1].has_own_header = True
            self._begin(another)
        elif self._is_title(record):
            self._open_section().titles.append(record)
            self.left_out.titles.append(record.number)
        elif self._is_empty(record):
            self.left_out.empty.append(record.number)
        else:
            return True
        return False

    def _open_section(self) -> Section:
        if self._sections[-1].records:
            self._sections.append(Section(self._header))
        return self._sections[-1]

    def _as_header(self, record: CellRow) -> Header | None:
        if record.cells == self._header.record.cells:
            return self._header
        if any(map(self._numbers.__getitem__, record.cells)):
            return None
        by_heading = Asked(self._asked.by_heading, {})
        if len(record.filled) < 2 or not (header := Header.of(record, by_heading)).sizes:
            return None
        if _meanings(header) == _meanings(Header.of(self._header.record, by_heading)):
            return self._header
        self._headers += 1
        if self._headers > MAX_TABLES:
            raise OrderFileError(
                phrase("it holds more than %(most)s tables; put the parts in one.", most=MAX_TABLES)
            )
        return header

    def _is_title(self, record: CellRow) -> bool:
        filled = [cell for cell in record.filled if not is_blank(cell)]
        texts = [written(cell) for cell in filled if not self._numbers[cell] or self._is_thickness(record)]
        if not texts or any(map(why_broken, filled)):
            return False
        if len(filled) == 1:
            # A line that was typed with another separator is one cell too, and must be reported.
            return len(_SEPARATED_NUMBER.findall(texts[0])) < 2
        if (
            written(filled[0]).endswith(":")
            or vocabulary.FIELD_WORDS.get(vocabulary.key(texts[0])) == "material"
        ):
            return True
        if self._catalogue.knows(texts[0]) and not self._header.likeliest("material"):
            return True  # Whatever stands beside it, such as a count of the parts below.
        is_material = self._catalogue.knows(texts[0]) or looks_like_material(texts[0])
        is_alone = len(texts) == 1 and all(record.cell(index) == "" for index in self._measured)
        # A form may have the material typed beforehand on each of its empty rows.
        return is_material and is_alone and not self._is_copied(record, record.cells.index(texts[0]))

    def _is_thickness(self, record: CellRow) -> bool:
        """A title such as 18 mm."""
        number = self._numbers[record.filled[0]]
        return bool(
            number and number.unit == "mm" and number.roughly <= _THICKEST and len(record.filled) == 1
        )

    def _is_empty(self, record: CellRow) -> bool:
        """A row of a form that nobody filled in: its number, zeros, and what the form itself put there."""
        preset = {
            h.index
            for h in self._header.headings
            if h.field in ("line", "material", "unit", "grain", "can_rotate")
        }
        for index, cell in enumerate(record.cells):
            number = self._numbers[cell]
            if is_blank(cell) or (number and not number.roughly):
                continue
            if index in self._measured:
                return False
            if not (number or index in preset or why_broken(cell) or self._is_copied(record, index)):
                return False
        return True

    def _is_copied(self, record: CellRow, index: int) -> bool:
        return bool(self._parts) and self._parts[-1].cell(index) == record.cell(index)

    def _is_total(self, record: CellRow) -> bool:
        """A part or a customer may be called Total too, but then the row has its own sizes."""
        sizes = [size.index for size in self._header.sizes]
        if any(self._amount(record, index) for index in sizes):
            is_bare = self._is_unnamed(record) and any(
                h.field in ("material", "line") for h in self._header.headings
            )
            return self._says_total[record.filled[0]] and self._is_sum(record, sizes[0], is_bare)
        if self._header.sizes_in(record) and self._header.sizes[0].field == "size":
            return False
        if any(self._says_total[cell] for cell in record.cells):
            self._closed = len(self._parts)
            return True
        has_others = bool(self.left_out.totals)
        return self._is_unnamed(record) and any(self._is_sum(record, at, has_others) for at in self._quantity)

    def _is_bare_total(self, record: CellRow) -> bool:
        """A last row with no name under rows that have one, which adds up every column, even the sizes."""
        above = self._parts[:-1]
        return (
            self._is_unnamed(record)
            and not any(map(self._is_unnamed, above))
            and all(
                abs(sum(self._amount(part, index) for part in above) - self._amount(record, index)) < 0.1
                for index in self._measured
            )
        )

    def _is_unnamed(self, record: CellRow) -> bool:
        names = [h for h in self._header.headings if h.field in ("material", "line", "part")]
        return all(is_blank(cell) or self._says_total[cell] for cell in (record.cell(h.index) for h in names))

    def _is_sum(self, record: CellRow, index: int, may_be_of_one: bool) -> bool:
        """Of all the rows above, or of those since the last total or title."""
        running = self._running.setdefault(index, [0.0])
        for part in self._parts[len(running) - 1 :]:
            running.append(running[-1] + self._amount(part, index))
        end, amount = len(self._parts), self._amount(record, index)
        for start in (0, self._closed, end - len(self._sections[-1].records)):
            # The sum of one row is that row again, which alone proves nothing.
            is_telling = end - start > 1 or (end - start == 1 and may_be_of_one)
            if is_telling and amount and abs(running[end] - running[start] - amount) < 0.1:
                self._closed = end
                return True
        return False

    def _amount(self, record: CellRow, index: int) -> float:
        number = self._numbers[record.cell(index)]
        return number.roughly if number else 0


def _meanings(header: Header) -> list[tuple[object, ...]]:
    return [(h.index, h.field, h.unit, h.is_of_board) for h in header.headings if h.field != "ignore"]


def _says_total(cell: Cell) -> bool:
    """As Total, Grand total and A-7 Ergebnis do."""
    if not (isinstance(cell, str) and _MAY_SAY_TOTAL.search(cell)):
        return False
    found = words(_OTHER_SUMS.sub("sum ", cell[:200]))
    return vocabulary.key(cell) in vocabulary.TOTALS or not vocabulary.TOTALS.isdisjoint(
        found[:2] + found[-1:]
    )

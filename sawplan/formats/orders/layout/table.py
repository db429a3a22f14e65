"""A header and the rows of parts under it, seen column by column."""

import weakref
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import itemgetter

from sawplan.formats.orders.cells import BLANKS, Cell, CellRow, Grid, Memo, shortened
from sawplan.formats.orders.columns.header import Header
from sawplan.formats.orders.limits import MAX_HEADINGS
from sawplan.formats.orders.order_file import FileColumn
from sawplan.settings import Column, Unit

_SAMPLES = 3


@dataclass
class PartsTable:
    header: Header
    grid: Grid
    records: list[CellRow] = field(default_factory=list)
    materials: list[str] = field(default_factory=list)
    """For each record, what its title or its sheet's name says of the material."""
    unit: Unit | None = None
    """As a title states it."""
    title_has_grain: bool = False

    def __post_init__(self) -> None:
        # With no cycle, a long table is freed at once and not by the garbage collector, which is slower.
        self.values = Memo(partial(PartsTable._distinct, weakref.proxy(self)))
        """A column's different values, without blanks."""

    def column(self, index: int) -> list[Cell]:
        try:
            return list(map(itemgetter(index), self._rows))
        except IndexError:
            return [record.cell(index) for record in self.records]

    @cached_property
    def _rows(self) -> list[list[Cell]]:
        return [record.cells for record in self.records]

    def _distinct(self, index: int) -> list[Cell]:
        distinct = dict.fromkeys(self.column(index))
        for blank in BLANKS:
            distinct.pop(blank, None)
        return list(distinct)

    @property
    def width(self) -> int:
        """What lies beyond the headings is a fault of its row. Where there are none, every column counts."""
        return len(self.header.record.cells) or self.longest_row

    @cached_property
    def longest_row(self) -> int:
        return max(map(len, self._rows), default=0)

    @property
    def hidden_rows(self) -> list[int]:
        hidden = self.grid.hidden
        return [record.number for record in self.records if record.number in hidden] if hidden else []

    def described(self, fields: dict[int, Column]) -> tuple[FileColumn, ...]:
        texts = {heading.index: heading.text for heading in self.header.headings}
        columns = (
            FileColumn(
                index + 1,
                texts.get(index, ""),
                fields.get(index, "ignore"),
                tuple(shortened(record.cell(index)) for record in self.records[:_SAMPLES]),
            )
            for index in sorted({*range(min(self.width, MAX_HEADINGS)), *texts})
        )
        return tuple(c for c in columns if c.heading or c.field != "ignore" or self.values[c.number - 1])

"""What calamine leaves out of a sheet: hidden rows, errors, formulas with no value, merged cells in ods."""

from dataclasses import dataclass, field

from sawplan.formats.orders.cells import Cell
from sawplan.formats.orders.limits import MAX_CELLS
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.wording import figure, phrase

DAMAGED = phrase("it is damaged, or is not a spreadsheet; save it again as xlsx, xls, ods or CSV.")

Place = tuple[int, int]
"""Row and column, from 0."""
Area = tuple[Place, Place]


@dataclass
class SheetMarks:
    hidden: set[int] = field(default_factory=set)
    """Rows, from 1."""
    broken: dict[Place, Cell] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)


def check_extent(height: int, width: int) -> None:
    """Calamine builds the whole rectangle, so one stray cell in the far corner of a tiny file would take
    gigabytes, and failing to get them ends the process.
    """
    if height * width > MAX_CELLS:
        raise OrderFileError(
            phrase(
                "a sheet reaches row %(row)s and column %(column)s, which is more than %(most)s cells; "
                "delete what lies outside the orders, or split it.",
                row=figure(height),
                column=figure(width),
                most=figure(MAX_CELLS),
            )
        )

"""The options of every command that reads an order file, and the reading itself."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, get_args

import typer

from sawplan_daemon.cli.terminal import note

if TYPE_CHECKING:
    from sawplan.formats.orders import OrderFile
    from sawplan.settings import Settings

Book = Annotated[
    Path,
    typer.Argument(
        metavar="BOOK", help="Order lines as CSV, TSV, JSON, xlsx, xls or ods; - is standard input."
    ),
]
Material = Annotated[str | None, typer.Option(metavar="CODE", help="The material of rows that name none.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook to read.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="HEADING=FIELD", help="What a column holds, as in Stk=quantity. Repeatable."
    ),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None, typer.Option(help="Where the file cannot settle 1.500.")
]
DateOrder = Annotated[
    Literal["day-first", "month-first"] | None, typer.Option(help="Where the file cannot settle 03/04/2027.")
]
Unit = Annotated[
    Literal["mm", "cm", "m", "in"] | None, typer.Option(help="Of sizes for which the file gives none.")
]


def read_book(
    book: Path,
    settings: "Settings",
    *,
    material: str | None = None,
    sheet: str | None = None,
    columns: list[str] | None = None,
    decimal_mark: str | None = None,
    date_order: str | None = None,
    unit: str | None = None,
) -> "OrderFile":
    """Read the file with these options over the `[import]` table, and show the reader's notes."""
    from sawplan.formats.orders import MAX_BYTES, load_orders, read_orders

    given = {"decimal_mark": decimal_mark, "date_order": date_order, "unit": unit}
    changes: dict[str, object] = {key: value for key, value in given.items() if value}
    changes["columns"] = settings.imports.columns | dict(map(heading_and_field, columns or ()))
    settings = settings.model_copy(update={"imports": settings.imports.model_copy(update=changes)})
    if str(book) == "-":
        data = sys.stdin.buffer.read(MAX_BYTES + 1)
        orders = read_orders(data, "stdin", settings, material=material, sheet=sheet)
    else:
        orders = load_orders(book, settings, material=material, sheet=sheet)
    for remark in orders.notes:
        note(f"{orders.name}: {remark}")
    return orders


def heading_and_field(option: str) -> tuple[str, str]:
    """The two sides of one `--column`."""
    from sawplan.settings import Column

    fields = get_args(Column)
    left, _, right = (side.strip() for side in option.rpartition("="))
    # Either way round is understood, since only one side can usually be a field.
    for heading, field in ((left, right), (right, left)):
        if heading and field.lower() in fields:
            return heading, field.lower()
    message = f"write {option!r} as HEADING=FIELD, where FIELD is one of {', '.join(fields)}."
    raise typer.BadParameter(message, param_hint="--column")

"""The options of every command that reads an order file, and the reading itself."""

import os
import sys
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

import typer

from sawplan.errors import SawplanError
from sawplan_daemon.cli.terminal import counted, note, say

if TYPE_CHECKING:
    from sawplan.formats.orders import OrderFile, Understanding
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
        "--column",
        metavar="HEADING=FIELD",
        help="What a column holds, as in Stk=quantity, 3=length or Notes=ignore. Repeatable.",
    ),
]
DecimalMark = Annotated[Literal["point", "comma"] | None, typer.Option(help="How to read 1.500.")]
Unit = Annotated[
    Literal["mm", "cm", "m", "in", "ft"] | None, typer.Option(help="Of sizes for which the file gives none.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would happen; store nothing.")]


@dataclass(frozen=True)
class Layout:
    """How to read a file, where that cannot be told from the file itself."""

    sheet: Sheet = None
    columns: Columns = None
    decimal_mark: DecimalMark = None
    date_order: Annotated[
        Literal["day-first", "month-first"] | None, typer.Option(help="How to read 03/04/2027.")
    ] = None
    unit: Unit = None
    hidden_rows: Annotated[
        Literal["skip", "read"] | None, typer.Option(help="What to do with a workbook's hidden rows.")
    ] = None

    def query(self, **more: object) -> dict[str, object]:
        """As the API takes it."""
        column = ["=".join(_heading_and_field(option)) for option in self.columns or ()]
        return vars(self) | more | {"columns": None, "column": column}


def read_book(
    book: Path, settings: "Settings", material: str | None, layout: Layout, any_material: bool = False
) -> "OrderFile":
    """Read the file, and show the reader's notes."""
    from sawplan.formats.orders import MAX_BYTES, load_orders, read_orders

    options: dict[str, Any] = vars(layout) | {"material": material, "any_material": any_material}
    options["columns"] = dict(map(_heading_and_field, layout.columns or ()))
    if str(book) == "-":
        orders = read_orders(sys.stdin.buffer.read(MAX_BYTES + 1), "stdin", settings, **options)
    else:
        orders = load_orders(book, settings, **options)
    for remark in orders.notes:
        note(f"{orders.name}: {remark}")
    return orders


def name_and_content(path: Path) -> tuple[str, bytes]:
    """A file as it is sent to the daemon."""
    from sawplan.formats.orders import MAX_BYTES

    with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise SawplanError(f"{path} is larger than {MAX_BYTES >> 20} MB; split it into smaller files.")
    # A name that is not UTF-8 cannot be sent as it is.
    return "stdin" if str(path) == "-" else os.fsencode(path.name).decode(errors="backslashreplace"), content


def print_understanding(
    understood: "Understanding", *, with_columns: bool = True, stderr: bool = False
) -> None:
    columns = [
        f"{column.field} = {column.heading or f'column {column.number}'}"
        for column in understood.columns
        if with_columns and column.field != "ignore"
    ]
    facts = {"Sheet": understood.sheets_read, "Columns": columns, "Unit": understood.units}
    lines = [f"{name:<7} {', '.join(values)}" for name, values in facts.items() if values]
    for at, total in enumerate(understood.materials):
        counts = f"{counted(total.parts, 'part')} in {counted(total.lines, 'line')}, {total.area:,.2f} m²"
        lines.append(f"{'' if at else 'Parts':<7} {total.material}: {counts}")
    (note if stderr else say)("\n".join([*lines, ""]))


def _heading_and_field(option: str) -> tuple[str, str]:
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

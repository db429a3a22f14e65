"""Writing to the terminal so that users' text stays text: never Rich markup, never an escape sequence."""

import json
import re
import sys
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

# Rich is imported where it is used, since `--help` and `--json` do without it.
if TYPE_CHECKING:
    from rich.console import Console

# Control characters but the newline, lone surrogates, and the marks that reorder the text round them.
_UNSAFE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_UNWRAPPED = 10_000

Row = Mapping[str, object]
"""Each cell of a table's row, by its heading."""


def plain(text: object) -> str:
    """The text with each character that a terminal would obey spelled out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    # Off a terminal nothing wraps, so that a line can be found with grep.
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _UNWRAPPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: object = "", style: str = "") -> None:
    """A result, on standard output."""
    _write(console(), text, style)


def note(text: object, style: str = "") -> None:
    """A remark beside the result, on standard error."""
    _write(console(stderr=True), text, style)


def _write(terminal: "Console", text: object, style: str) -> None:
    terminal.print(terminal.render_str(plain(text), style=style), soft_wrap=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2 if sys.stdout.isatty() else None), flush=True)


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], right: Container[str] | None = None
) -> None:
    """None is an empty cell. `right` names the columns to align so; by default, those of numbers."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    if right is None:
        columns = zip(headings, zip(*rows, strict=True), strict=False)
        right = {
            heading for heading, cells in columns if all(isinstance(c, int | float | None) for c in cells)
        }
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column(heading, justify="right" if heading in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if cell is None else plain(cell)) for cell in row))
    console().print(table)


def print_rows(rows: Iterable[Row], empty: str = "") -> None:
    """A table, or `empty` if there is no row."""
    if rows := list(rows):
        print_table(list(rows[0]), (list(row.values()) for row in rows))
    elif empty:
        say(empty)


def print_facts(facts: Mapping[str, object]) -> None:
    """One to a row, leaving out those that are empty."""
    width = max(map(len, facts))
    for name, fact in facts.items():
        if fact not in (None, ""):
            say(f"{name:<{width}}  {fact}")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def compile_planner() -> None:
    """Ready the planner, and say so where that will take long."""
    from sawplan import planning

    if not planning.is_compiled():
        note("Compiling the planner. This happens once, and takes up to a minute.")
    planning.compile_kernels()

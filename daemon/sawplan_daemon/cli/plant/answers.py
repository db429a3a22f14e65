"""What the commands that ask the daemon share: their options, and how an answer is shown."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sawplan_daemon.cli.plant.client import Json
from sawplan_daemon.cli.terminal import note, print_json, print_table, say

NO = 1
"""The exit code when the command worked and its answer is no."""

Saw = Annotated[str | None, typer.Option(metavar="NAME", help="Which saw, where there are several.")]
Archive = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Read this archive or backup, and not the running plant.")
]
Limit = Annotated[int, typer.Option(min=0, help="The most rows to show; 0 shows all.")]

Columns = Mapping[str, str | Callable[[Json], object]]
"""Each heading with the key that fills it, or a function of the item."""


class _ListsByDefault(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args or (args[0].startswith("-") and args[0] != "--help"):
            args = [next(iter(self.commands)), *args]
        return super().parse_args(ctx, args)


def group(name: str, summary: str) -> typer.Typer:
    """Commands about one thing. With none named, the first is run."""
    return typer.Typer(name=name, help=summary, cls=_ListsByDefault)


def print_items(items: list[Json], columns: Columns) -> None:
    rows = [
        [item[fill] if isinstance(fill, str) else fill(item) for fill in columns.values()] for item in items
    ]
    numeric = {
        heading
        for heading, cells in zip(columns, zip(*rows, strict=True), strict=False)
        if all(isinstance(cell, int | float | None) for cell in cells)
    }
    print_table(list(columns), rows, numeric)


def show_page(page: Json, as_json: bool, columns: Columns, empty: str) -> None:
    if as_json:
        print_json(page)
    elif not page["items"]:
        say(empty)
    else:
        print_items(page["items"], columns)
        if page["next"] is not None:
            note("There are more; --limit 0 shows all.")


def print_facts(facts: Mapping[str, object]) -> None:
    """One to a row, leaving out those that are empty."""
    width = max(map(len, facts))
    for name, fact in facts.items():
        if fact not in (None, ""):
            say(f"{name:<{width}}  {fact}")


def in_words(detail: Json) -> str:
    """An event's detail. Of a change, only the fields that differ."""
    old, new = detail.get("old"), detail.get("new")
    if isinstance(old, dict) and isinstance(new, dict):
        moved = (key for key in new if new[key] != old.get(key))
        return ", ".join(f"{key} {old.get(key) or 'none'} -> {new[key] or 'none'}" for key in moved)
    fields = next((side for side in (new, old) if isinstance(side, dict)), detail)
    return ", ".join(f"{key} {value}" for key, value in fields.items() if value not in (None, "", {}))

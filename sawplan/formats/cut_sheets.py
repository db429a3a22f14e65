"""Cut sheets to print: a page for each run, with its drawing, cuts in order, books and stations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

from sawplan.cutting import Line, Material, Run, Saw, Tenths
from sawplan.formats import printing
from sawplan.formats.cut_tree import CutNode, cut_tree
from sawplan.formats.language import Language
from sawplan.formats.svg import pattern_svg


@dataclass(frozen=True)
class _Stack:
    line: str
    customer: str
    station: int | None
    length: Tenths
    width: Tenths
    per_sheet: int
    continues: bool


@dataclass(frozen=True)
class _Page:
    run: Run
    drawing: str
    books: list[tuple[int, int]]
    """How many books, of how many sheets."""
    cuts: tuple[CutNode, ...]
    stacks: list[_Stack]


def cut_sheets(
    runs: Sequence[Run],
    saw: Saw,
    materials: Mapping[str, Material],
    *,
    lines: Iterable[Line] = (),
    zone: tzinfo = UTC,
    language: Language = "en",
    title: str = "",
) -> str:
    """One HTML document that needs no other file. `lines` adds customers, and sizes as they were ordered."""
    pages = list(_pages(runs, saw, materials, {line.name: line for line in lines}))
    template = printing.environment(language).get_template("cut_sheets.html")
    return template.render(pages=pages, saw=saw, zone=zone, title=title)


def _pages(
    runs: Sequence[Run], saw: Saw, materials: Mapping[str, Material], lines: Mapping[str, Line]
) -> Iterator[_Page]:
    last_run = {name: index for index, run in enumerate(runs) for name in run.pattern.yields}
    for index, run in enumerate(runs):
        pattern = run.pattern
        laid = {part.line: part for strip in pattern.heads + pattern.strips for part in strip.parts}
        stacks = []
        for name in sorted(pattern.yields, key=lambda name: run.stations.get(name, 0)):
            part, customer = lines.get(name) or laid[name], lines[name].customer if name in lines else ""
            station, count = run.stations.get(name), pattern.yields[name]
            stacks.append(
                _Stack(name, customer, station, part.length, part.width, count, last_run[name] > index)
            )
        height = saw.book_sheets(materials[pattern.material])
        full, rest = divmod(run.sheets, height)
        books = [(count, sheets) for count, sheets in ((full, height), (1, rest)) if count and sheets]
        yield _Page(run, pattern_svg(pattern, saw), books, cut_tree(pattern, saw), stacks)

"""Cut sheets to print: a page for each run, with its drawing, cuts in order, books and stations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

from sawplan.cutting import Line, Material, Run, Saw
from sawplan.formats import printing
from sawplan.formats.cut_tree import CutNode, cut_tree
from sawplan.formats.language import Language
from sawplan.formats.run_facts import book_sheets, lines_in
from sawplan.formats.svg import pattern_svg, short_names
from sawplan.planning.model.floor import Floor

_MOST_ROWS = 14
"""Of text under a drawing. With more, the drawing would shrink, so the list of parts gets its own page."""


@dataclass(frozen=True)
class _Stack:
    line: Line
    station: int | None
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
    names: Mapping[str, str]
    """What the drawing calls each line."""
    take_off: Mapping[int, str]
    """The line of each part pallet that stands at a station which this run takes over."""

    @property
    def crowded(self) -> bool:
        cut_rows = sum(1 + len(cut.within) for cut in self.cuts)
        part_rows = sum(1 + any((*stack.line.edges, stack.line.note)) for stack in self.stacks)
        return max(cut_rows, part_rows) + 2 * bool(self.take_off) > _MOST_ROWS


def cut_sheets(
    runs: Sequence[Run],
    saw: Saw,
    materials: Mapping[str, Material],
    *,
    lines: Iterable[Line] = (),
    zone: tzinfo = UTC,
    language: Language = "en",
    title: str = "",
    jobs: Sequence[int] = (),
    continuing: Iterable[str] = (),
    standing: Mapping[int, str] | None = None,
) -> str:
    """One HTML document that needs no other file. `lines` adds names, customers and sizes as ordered.

    `jobs` numbers the first runs, where those are released jobs. `continuing` names the lines whose stacks
    stay open after the last run, where more is planned than is printed. `standing` gives the line of the
    part pallet at each station before the first run.
    """
    floor = Floor.before(runs, saw, standing, set(continuing))
    pages = list(_pages(runs, floor, materials, lines_in(runs, saw, lines), language))
    template = printing.environment(language).get_template("cut_sheets.html")
    return template.render(pages=pages, saw=saw, zone=zone, title=title, jobs=jobs)


def _pages(
    runs: Sequence[Run],
    floor: Floor,
    materials: Mapping[str, Material],
    lines: Mapping[str, Line],
    language: Language,
) -> Iterator[_Page]:
    saw = floor.saw
    for run in runs:
        pattern, take_off, floor = run.pattern, floor.in_the_way_of(run), floor.after(run)
        stacks = [
            _Stack(lines[name], run.stations.get(name), pattern.yields[name], floor.needed[name] > 0)
            for name in sorted(pattern.yields, key=lambda name: (run.stations.get(name, 0), _by_number(name)))
        ]
        height = book_sheets(saw, materials[pattern.material])
        full, rest = divmod(run.sheets, height)
        books = [(count, sheets) for count, sheets in ((full, height), (1, rest)) if count and sheets]
        drawing = pattern_svg(pattern, saw, lines=[stack.line for stack in stacks], language=language)
        yield _Page(run, drawing, books, cut_tree(pattern, saw), stacks, short_names(pattern), take_off)


def _by_number(name: str) -> tuple[str, int, str]:
    """Line 9 comes before line 10."""
    order, _, number = name.rpartition("/")
    return order, len(number), number

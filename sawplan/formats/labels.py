"""Labels to print: one for each pallet, or for each part where the saw is unloaded by hand.

Offcuts follow suit, with a label for each pile or for each piece.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Literal

from sawplan.cutting import Line, Offcut, Run, Saw, millimetres
from sawplan.errors import SawplanError
from sawplan.formats import printing
from sawplan.formats.barcodes import barcode
from sawplan.formats.language import Language
from sawplan.formats.run_facts import lines_in
from sawplan.planning.model.floor import Floor

LabelPaper = Literal["a4-8", "a4-14", "a4-21", "a4-24", "roll"]
LabelUnit = Literal["pallet", "part"]

MAX_LABELS = 10_000


@dataclass(frozen=True)
class _Paper:
    """In millimetres. The labels stand in the middle of the page."""

    width: float
    height: float
    columns: int
    rows: int
    gap: float = 0
    """Between columns."""
    padding: float = 2.5
    page: tuple[float, float] = (210, 297)


_PAPERS: dict[LabelPaper, _Paper] = {
    "a4-8": _Paper(99.1, 67.7, 2, 4, gap=2.5),
    "a4-14": _Paper(99.1, 38.1, 2, 7, gap=2.5),
    "a4-21": _Paper(63.5, 38.1, 3, 7, gap=2.5),
    "a4-24": _Paper(70, 37, 3, 8, padding=4),  # These reach the page's edge, and printers do not.
    "roll": _Paper(100, 50, 1, 1, page=(100, 50)),
}


@dataclass(frozen=True)
class _PartLabel:
    line: Line
    run: int
    """The index of the run that cuts the part, or that begins the pallet."""
    parts: int | None = None
    """What these runs put on the pallet. A part's label has none."""
    station: int | None = None

    @property
    def code(self) -> str:
        return self.line.name


@dataclass(frozen=True)
class _OffcutLabel:
    material: str
    offcut: Offcut
    run: int
    pieces: int
    """In the pile that it is for."""

    @property
    def code(self) -> str:
        return f"{self.material} {millimetres(self.offcut.length)}x{millimetres(self.offcut.width)}"


def labels(
    runs: Sequence[Run],
    saw: Saw,
    *,
    lines: Iterable[Line] = (),
    paper: LabelPaper = "a4-14",
    per: LabelUnit | None = None,
    language: Language = "en",
    title: str = "",
    jobs: Sequence[int] = (),
) -> str:
    """One HTML document that needs no other file, with the labels in the order of cutting.

    A barcode holds the line's name, or an offcut's material and size.
    `jobs` numbers the first runs, where those are released jobs.
    """
    known, sheet = lines_in(runs, saw, lines), _PAPERS[paper]
    per = per or ("part" if saw.unloading == "manual" else "pallet")
    count = sum(run.sheets * sum(run.pattern.yields.values()) for run in runs)
    if per == "part" and count > MAX_LABELS:
        raise SawplanError(
            f"A label for each part would make {count:,} labels, and the most is {MAX_LABELS:,}. Print them "
            "job by job, or one for each pallet (--labels-per pallet; per=pallet in the API)."
        )
    for_lines = _for_parts(runs, known) if per == "part" else _for_pallets(runs, saw, known)
    found: list[_PartLabel | _OffcutLabel] = [*for_lines, *_for_offcuts(runs, per)]
    found.sort(key=attrgetter("run"))
    names = Counter(label.code for label in found)
    room = sheet.width - 2 * sheet.padding
    barcodes = {name: (index, barcode(name, room)) for index, name in enumerate(names)}
    numbered = list(_numbered(found, names))
    template = printing.environment(language).get_template("labels.html")
    return template.render(labels=numbered, barcodes=barcodes, paper=sheet, saw=saw, title=title, jobs=jobs)


def _for_parts(runs: Sequence[Run], lines: Mapping[str, Line]) -> Iterator[_PartLabel]:
    for index, run in enumerate(runs):
        for name, count in run.pattern.yields.items():
            yield from [_PartLabel(lines[name], index)] * (count * run.sheets)


def _for_offcuts(runs: Sequence[Run], per: LabelUnit) -> Iterator[_OffcutLabel]:
    for index, run in enumerate(runs):
        for offcut in run.pattern.offcuts:
            pieces = offcut.count * run.sheets
            piles, each = (pieces, 1) if per == "part" else (1, pieces)
            yield from [_OffcutLabel(run.pattern.material, offcut, index, each)] * piles


def _for_pallets(runs: Sequence[Run], saw: Saw, lines: Mapping[str, Line]) -> list[_PartLabel]:
    """A line goes on a new pallet when it changes station, or comes back after another took its place."""
    pallets: list[_PartLabel] = []
    latest: dict[str, int] = {}
    floor = Floor.before(runs, saw)
    for index, run in enumerate(runs):
        for name, count in run.pattern.yields.items():
            station = run.stations.get(name)
            if name not in latest or floor.stacks.get(name) != station:
                latest[name] = len(pallets)
                pallets.append(_PartLabel(lines[name], index, 0, station))
            pallet = pallets[latest[name]]
            pallets[latest[name]] = replace(pallet, parts=(pallet.parts or 0) + count * run.sheets)
        floor = floor.after(run)
    return pallets


def _numbered(
    found: Iterable[_PartLabel | _OffcutLabel], totals: Mapping[str, int]
) -> Iterator[tuple[_PartLabel | _OffcutLabel, int, int]]:
    """Each label with its place among its line's labels, and their count."""
    seen: Counter[str] = Counter()
    for label in found:
        seen[label.code] += 1
        yield label, seen[label.code], totals[label.code]

"""Labels to print: one for each pallet, or for each part where the saw is unloaded by hand."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sawplan.cutting import Line, Run, Saw
from sawplan.cutting.model.stacks import displaced
from sawplan.errors import SawplanError
from sawplan.formats import printing
from sawplan.formats.barcodes import barcode
from sawplan.formats.language import Language
from sawplan.formats.run_facts import lines_in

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
class _Label:
    line: Line
    run: int
    """The index of the run that cuts the part, or that begins the pallet."""
    parts: int | None = None
    """What these runs put on the pallet. A part's label has none."""
    station: int | None = None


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

    Each barcode holds the line's name. `jobs` numbers the first runs, where those are released jobs.
    """
    known, sheet = lines_in(runs, saw, lines), _PAPERS[paper]
    per = per or ("part" if saw.unloading == "manual" else "pallet")
    if (
        per == "part"
        and (count := sum(run.sheets * sum(run.pattern.yields.values()) for run in runs)) > MAX_LABELS
    ):
        raise SawplanError(
            f"A label for each part would make {count:,} labels, and the most is {MAX_LABELS:,}. Print them "
            "job by job, or one for each pallet (--labels-per pallet; per=pallet in the API)."
        )
    found = list(_for_parts(runs, known)) if per == "part" else _for_pallets(runs, known)
    names = Counter(label.line.name for label in found)
    codes = {name: barcode(name, sheet.width - 2 * sheet.padding) for name in names}
    return (
        printing.environment(language)
        .get_template("labels.html")
        .render(
            labels=list(_numbered(found, names)),
            barcodes={name: (index, code) for index, (name, code) in enumerate(codes.items())},
            paper=sheet,
            saw=saw,
            title=title,
            jobs=jobs,
        )
    )


def _for_parts(runs: Sequence[Run], lines: Mapping[str, Line]) -> Iterator[_Label]:
    for index, run in enumerate(runs):
        for name, count in run.pattern.yields.items():
            yield from [_Label(lines[name], index)] * (count * run.sheets)


def _for_pallets(runs: Sequence[Run], lines: Mapping[str, Line]) -> list[_Label]:
    """A line goes on a new pallet when it changes station, or comes back after another took its place."""
    pallets: list[_Label] = []
    latest: dict[str, int] = {}
    standing: dict[str, int] = {}
    for index, run in enumerate(runs):
        for name, count in run.pattern.yields.items():
            station = run.stations.get(name)
            if name not in latest or standing.get(name) != station:
                latest[name] = len(pallets)
                pallets.append(_Label(lines[name], index, 0, station))
            pallet = pallets[latest[name]]
            pallets[latest[name]] = replace(pallet, parts=(pallet.parts or 0) + count * run.sheets)
        gone = displaced(standing, run.stations)
        standing = {name: at for name, at in standing.items() if name not in gone} | dict(run.stations)
    return pallets


def _numbered(found: Iterable[_Label], totals: Mapping[str, int]) -> Iterator[tuple[_Label, int, int]]:
    """Each label with its place among its line's labels, and their count."""
    seen: Counter[str] = Counter()
    for label in found:
        seen[label.line.name] += 1
        yield label, seen[label.line.name], totals[label.line.name]

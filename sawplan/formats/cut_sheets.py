"""Cut sheets to print: a page for each run, with its drawing, cuts in order, books and stations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined

from sawplan.cutting import Line, Material, Run, Saw, Tenths, millimetres
from sawplan.formats.cut_tree import Cut, cut_tree
from sawplan.formats.svg import line_colour, pattern_svg

Language = Literal["en", "pt-BR"]

_PORTUGUESE = {
    "Cut sheets": "Folhas de corte",
    "Nothing to cut.": "Nada a cortar.",
    "Run {} of {}": "Corte {} de {}",
    "Saw": "Serra",
    "Material": "Material",
    "Board": "Chapa",
    "Sheets": "Chapas",
    "Books": "Pacotes",
    "{} of {}": "{} de {}",
    "Time": "Horário",
    "%Y-%m-%d %H:%M": "%d/%m/%Y %H:%M",
    "Cuts in order": "Cortes em ordem",
    "Kerf {}. Trims: ends {} + {}, sides {} + {}.": "Serra de {}. Refilos: topos {} + {}, laterais {} + {}.",
    "Head H{}": "Cabeça H{}",
    "Retrim {}, main part": "Refilo de {}, parte principal",
    "Rip": "Longitudinal",
    "Cross cut": "Transversal",
    "Recut": "Recorte",
    "Stations": "Estações",
    "Station": "Estação",
    "Line": "Linha",
    "Size": "Medida",
    "A sheet": "Por chapa",
    "Parts": "Peças",
    "Stack": "Pilha",
    "manual": "manual",
    "last run": "último corte",
    "continues": "continua",
}
_TEMPLATES = Environment(
    loader=PackageLoader("sawplan.formats"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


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
    cuts: tuple[Cut, ...]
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
    portuguese = language == "pt-BR"
    return _TEMPLATES.get_template("cut_sheets.html").render(
        pages=list(_pages(runs, saw, materials, {line.name: line for line in lines})),
        saw=saw,
        zone=zone,
        language=language,
        title=title,
        colour=line_colour,
        say=lambda english, *values: (_PORTUGUESE[english] if portuguese else english).format(*values),
        mm=lambda size: str(millimetres(size)).replace(".", "," if portuguese else "."),
    )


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

"""Pattern Exchange (PTX), the text in which optimisers hand patterns to beam saws.

Written from public descriptions and two shop files, not from the specification, and not tried on a saw.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, tzinfo

from sawplan.cutting import Line, Material, Run, Saw, millimetres
from sawplan.formats.cut_tree import cut_tree
from sawplan.formats.layout import lay_out
from sawplan.settings import PtxSettings

Record = tuple[object, ...]

_JOB = 1
_MILLIMETRES, _ORIGIN, _TRIM_TYPE = 0, 0, 1
_OPTIMISED = 1
_UNLIMITED_STOCK = 99_999
_RIP_FIRST, _HEADS_FIRST = 0, 2
_GRAINS = {"none": 0, "length": 1, "width": 2}
_TITLE_LENGTH, _CODE_LENGTH, _JOB_NAME_LENGTH = 25, 50, 8


def job_name(job: int) -> str:
    """Eight characters with no space, which is all that older controls take."""
    return f"J{job:07}"


def runs_to_ptx(
    name: str,
    runs: Sequence[Run],
    saw: Saw,
    materials: Mapping[str, Material],
    *,
    lines: Iterable[Line] = (),
    version: str = PtxSettings().version,
    zone: tzinfo = UTC,
) -> bytes:
    """One PTX job: a plan's runs, or the one run of a saw's job.

    `lines` gives parts their ordered size, grain and quantity. A part without one is described as it lies.
    """
    used = _numbered(run.pattern.material for run in runs)
    parts = _numbered(line for run in runs for line in run.pattern.yields)
    day = f"{runs[0].start.astimezone(zone):%d/%m/%Y}" if runs else ""
    title = _ascii(name)[:_TITLE_LENGTH]
    records = [
        ("HEADER", version, title, _MILLIMETRES, _ORIGIN, _TRIM_TYPE),
        ("JOBS", _JOB, title.replace(" ", "")[-_JOB_NAME_LENGTH:], title, day, day, "", _OPTIMISED),
        *_parts(runs, saw, {line.name: line for line in lines}, parts, used),
        *_boards(runs, used),
        *(_material(materials[material], saw, index, code) for material, index, code in _with_codes(used)),
        *_patterns(runs, saw, materials, parts),
    ]
    return "".join(",".join(map(str, record)) + "\r\n" for record in records).encode("ascii")


def _parts(
    runs: Sequence[Run],
    saw: Saw,
    lines: Mapping[str, Line],
    parts: Mapping[str, int],
    used: Mapping[str, int],
) -> Iterator[Record]:
    made: Counter[str] = Counter()
    as_laid: dict[str, Line] = {}
    for run in runs:
        made.update({name: count * run.sheets for name, count in run.pattern.yields.items()})
        for block in lay_out(run.pattern, saw).blocks:
            as_laid.setdefault(
                block.line, Line("", "", run.pattern.material, block.first.length, block.first.width, 0)
            )
    for name, index, code in _with_codes(parts):
        line = lines.get(name, as_laid[name])
        required = min(line.needed, made[name]) or made[name]
        size = millimetres(line.length), millimetres(line.width)
        quantities = required, made[name] - required, 0, _GRAINS[line.grain], made[name]
        yield "PARTS_REQ", _JOB, index, code, used[as_laid[name].material], *size, *quantities


def _boards(runs: Sequence[Run], used: Mapping[str, int]) -> Iterator[Record]:
    sheets: Counter[tuple[str, float, float]] = Counter()
    for run in runs:
        sheets[_stock(run)] += run.sheets
    prices = {_stock(run): run.pattern.board.price or 0 for run in runs}
    for index, (stock, count) in enumerate(sheets.items(), 1):
        material, length, width = stock
        size = f" {length}x{width}"
        code = _ascii(material)[: _CODE_LENGTH - len(size)] + size
        cost = f"{prices[stock]:.2f}"
        yield "BOARDS", _JOB, index, code, used[material], length, width, _UNLIMITED_STOCK, count, cost


def _material(material: Material, saw: Saw, index: int, code: str) -> Record:
    # Rips take the side trims and cross cuts the end trims. A recut takes none.
    losses = map(millimetres, (saw.kerf, saw.kerf, *saw.width_trims, *saw.length_trims, saw.retrim, 0, 0))
    book = millimetres(material.thickness), saw.book_sheets(material)
    return "MATERIALS", _JOB, index, code, "", *book, *losses


def _patterns(
    runs: Sequence[Run], saw: Saw, materials: Mapping[str, Material], parts: Mapping[str, int]
) -> Iterator[Record]:
    boards = {stock: index for index, stock in enumerate(dict.fromkeys(map(_stock, runs)), 1)}
    for number, run in enumerate(runs, 1):
        material = materials[run.pattern.material]
        kind = _HEADS_FIRST if run.pattern.heads else _RIP_FIRST
        books = saw.books(material, run.sheets), saw.book_sheets(material)
        yield "PATTERNS", _JOB, number, boards[_stock(run)], kind, run.sheets, *books
        cuts = (step for cut in cut_tree(run.pattern, saw) for step in cut.walk())
        for index, (cut, pieces) in enumerate(cuts, 1):
            part = (parts[cut.line], pieces * run.sheets) if cut.line else (0, 0)
            yield "CUTS", _JOB, number, index, 0, int(cut.phase), millimetres(cut.size), cut.repeats, *part


def _stock(run: Run) -> tuple[str, float, float]:
    return run.pattern.material, millimetres(run.pattern.board.length), millimetres(run.pattern.board.width)


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names), 1)}


def _with_codes(numbered: Mapping[str, int]) -> Iterator[tuple[str, int, str]]:
    """Names that would become the same code are told apart by their index."""
    codes = {name: _ascii(name)[:_CODE_LENGTH] for name in numbered}
    uses = Counter(codes.values())
    for name, index in numbered.items():
        suffix = f"~{index}" if uses[codes[name]] > 1 else ""
        yield name, index, codes[name][: _CODE_LENGTH - len(suffix)] + suffix


def _ascii(text: str) -> str:
    """Without accents, and with nothing that could end a field or a record."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r'[^ -}]|[,"]', "_", letters).strip()

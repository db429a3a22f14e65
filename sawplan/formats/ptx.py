"""Pattern Exchange (PTX), the text in which optimisers hand patterns to beam saws.

Written from public descriptions and two shop files, not from the specification, and not tried on a saw.
"""

import base64
import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from itertools import count
from typing import Generic, TypeVar

from sawplan.cutting import Board, Line, Material, Offcut, Run, Saw, Tenths, millimetres
from sawplan.errors import SawplanError
from sawplan.formats.cut_tree import CutNode, cut_tree
from sawplan.formats.run_facts import book_sheets, lines_in
from sawplan.settings.files import PtxSettings

Record = tuple[object, ...]
_Key = TypeVar("_Key")

_JOB = 1
_MILLIMETRES, _ORIGIN, _TRIM_TYPE = 0, 0, 1
_OPTIMISED = 1
_MAX_QUANTITY = _UNLIMITED_STOCK = 99_999
_LABELS_A_PART = 1
_RIP_FIRST, _TURNED, _HEADS_FIRST = 0, 1, 2
_REST = 90
"""Added to the function of a cut that frees no part."""
_OFFCUT_BOARD = 1
_GRAINS = {"none": 0, "length": 1, "width": 2}
_TITLE_LENGTH, _CODE_LENGTH, _JOB_NAME_LENGTH = 25, 50, 8
_KEPT_LETTERS = 3


@dataclass
class _Tally:
    """One PARTS_REQ, BOARDS or OFFCUTS record, and what the patterns take from it."""

    index: int
    quantity: int = 0


class _Tallies(Generic[_Key]):
    """The records of each line, board or offcut. A quantity too large for one record goes on in another."""

    def __init__(self) -> None:
        self.records: list[tuple[_Key, _Tally]] = []
        self._latest: dict[_Key, _Tally] = {}

    def take(self, key: _Key, quantity: int) -> int:
        """The index of a record that has room."""
        if key not in self._latest or self._latest[key].quantity + quantity > _MAX_QUANTITY:
            self._latest[key] = _Tally(len(self.records) + 1)
            self.records.append((key, self._latest[key]))
        self._latest[key].quantity += quantity
        return self._latest[key].index


def job_name(job: int) -> str:
    """Eight characters with no space, which is all that older controls take."""
    return f"J{job:07}" if job < 10**7 else str(job)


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

    `lines` gives parts their name, size, grain and quantity. A part without one is described as it lies.
    """
    used = {code: index for index, code in enumerate(dict.fromkeys(run.pattern.material for run in runs), 1)}
    parts, boards = _Tallies[str](), _Tallies[tuple[str, Board]]()
    offcuts = _Tallies[tuple[str, Tenths, Tenths]]()
    patterns = list(_patterns(runs, saw, materials, parts, boards, offcuts))
    known = lines_in(runs, saw, lines)
    cut_from = {line: used[run.pattern.material] for run in runs for line in run.pattern.yields}
    day = f"{runs[0].start.astimezone(zone):%d/%m/%Y}" if runs else ""
    title = _ascii(name)[:_TITLE_LENGTH]
    records = [
        ("HEADER", version, title, _MILLIMETRES, _ORIGIN, _TRIM_TYPE),
        ("JOBS", _JOB, _short_name(name), title, day, day, "", _OPTIMISED),
        *_parts(parts, known, cut_from),
        *(_part_information(tally.index, known[line]) for line, tally in parts.records),
        *_boards(boards, used),
        *(
            _material(materials[material], saw, used[material], code)
            for material, code in zip(used, _codes(used), strict=True)
        ),
        *_offcuts(offcuts, used),
        *patterns,
    ]
    return "".join(",".join(map(str, record)) + "\r\n" for record in records).encode("ascii")


def _parts(parts: _Tallies[str], lines: Mapping[str, Line], materials: Mapping[str, int]) -> Iterator[Record]:
    needed = {name: line.needed for name, line in lines.items()}
    for (name, tally), code in zip(parts.records, _codes(name for name, _ in parts.records), strict=True):
        line, made = lines[name], tally.quantity
        required = min(needed[name], made) or made
        needed[name] = max(0, needed[name] - made)
        size = millimetres(line.length), millimetres(line.width)
        quantities = required, made - required, 0, _GRAINS[line.grain], made
        yield "PARTS_REQ", _JOB, tally.index, code, materials[name], *size, *quantities


def _part_information(index: int, line: Line) -> Record:
    part, order, *edges = (
        _ascii(text)[:_CODE_LENGTH].strip() for text in (line.part, line.order, *line.edges)
    )
    size = millimetres(line.length), millimetres(line.width)
    return "PARTS_INF", _JOB, index, part, _LABELS_A_PART, *size, order, *edges


def _boards(boards: _Tallies[tuple[str, Board]], materials: Mapping[str, int]) -> Iterator[Record]:
    def named(material: str, board: Board) -> str:
        size = f" {millimetres(board.length)}x{millimetres(board.width)}"
        return _ascii(material)[: _CODE_LENGTH - len(size)] + size

    codes = _codes(named(*stock) for stock, _ in boards.records)
    for ((material, board), tally), code in zip(boards.records, codes, strict=True):
        size = millimetres(board.length), millimetres(board.width)
        cost = f"{(board.price or 0) / board.area:.4f}"  # For a square metre.
        yield (
            "BOARDS",
            _JOB,
            tally.index,
            code,
            materials[material],
            *size,
            tally.quantity if board.offcut else _UNLIMITED_STOCK,
            tally.quantity,
            cost,
            *(("", "", "", "", _OFFCUT_BOARD) if board.offcut else ()),
        )


def _offcuts(offcuts: _Tallies[tuple[str, Tenths, Tenths]], materials: Mapping[str, int]) -> Iterator[Record]:
    for (material, length, width), tally in offcuts.records:
        size = millimetres(length), millimetres(width)
        yield "OFFCUTS", _JOB, tally.index, f"X{tally.index}", materials[material], *size, tally.quantity


def _material(material: Material, saw: Saw, index: int, code: str) -> Record:
    # Rips take the side trims and cross cuts the end trims. A recut takes none.
    losses = map(millimetres, (saw.kerf, saw.kerf, *saw.width_trims, *saw.length_trims, saw.retrim, 0, 0))
    book = millimetres(material.thickness), book_sheets(saw, material)
    return "MATERIALS", _JOB, index, code, "", *book, *losses


def _patterns(
    runs: Sequence[Run],
    saw: Saw,
    materials: Mapping[str, Material],
    parts: _Tallies[str],
    boards: _Tallies[tuple[str, Board]],
    offcuts: _Tallies[tuple[str, Tenths, Tenths]],
) -> Iterator[Record]:
    numbers = count(1)
    for run in runs:
        pattern = run.pattern
        height = book_sheets(saw, materials[pattern.material])
        kind = _HEADS_FIRST if pattern.heads else _TURNED if pattern.turned else _RIP_FIRST
        cuts = [step for cut in cut_tree(pattern, saw) for step in cut.walk()]
        for sheets in _portions(run, height):
            number, board = next(numbers), boards.take((pattern.material, pattern.board), sheets)
            indexes = {line: parts.take(line, each * sheets) for line, each in pattern.yields.items()}
            kept = {
                x: offcuts.take((pattern.material, x.length, x.width), x.count * sheets)
                for x in pattern.offcuts
            }
            yield "PATTERNS", _JOB, number, board, kind, sheets, -(-sheets // height), height
            for index, (cut, pieces) in enumerate(cuts, 1):
                yield "CUTS", _JOB, number, index, 0, *_cut(cut, pieces * sheets, indexes, kept)


def _cut(cut: CutNode, pieces: int, parts: Mapping[str, int], offcuts: Mapping[Offcut, int]) -> Record:
    """The function, size, repeats, part and quantity of a CUTS record."""
    size = millimetres(cut.size)
    if cut.offcut:
        return _REST + cut.phase, size, cut.repeats, f"X{offcuts[cut.offcut]}", pieces
    return int(cut.phase), size, cut.repeats, *((parts[cut.line], pieces) if cut.line else (0, 0))


def _portions(run: Run, book: int) -> Iterator[int]:
    """A run's sheets in whole books where possible, so few at a time that no quantity is too large."""
    most = _MAX_QUANTITY // max(
        [*run.pattern.yields.values(), *(x.count for x in run.pattern.offcuts)], default=1
    )
    if not most:
        raise SawplanError(
            f"One sheet of {run.pattern.material} gives more than {_MAX_QUANTITY:,} parts of a line, which a "
            "PTX file cannot state. Check that line's size."
        )
    step = run.sheets if run.sheets <= most else most - most % book or most
    return (min(step, run.sheets - done) for done in range(0, run.sheets, step or 1))


def _codes(names: Iterable[str]) -> Iterator[str]:
    """Names that would become one code are told apart by their index. A saw ignores letter case."""
    codes = [_ascii(name)[:_CODE_LENGTH].strip() for name in names]
    uses = Counter(code.upper() for code in codes)
    for index, code in enumerate(codes, 1):
        suffix = f"~{index}" if uses[code.upper()] > 1 else ""
        yield code[: _CODE_LENGTH - len(suffix)] + suffix


def _short_name(name: str) -> str:
    """The name, if a control can take it. Otherwise its start and a digest, so that two names stay two."""
    plain = _ascii(name).replace(" ", "")
    if 0 < len(plain) <= _JOB_NAME_LENGTH and plain == name.replace(" ", ""):
        return plain
    digest = base64.b32encode(hashlib.sha256(name.encode(errors="replace")).digest()).decode()
    return (plain[:_KEPT_LETTERS] + digest)[:_JOB_NAME_LENGTH]


def _ascii(text: str) -> str:
    """Without accents, and with nothing that could end a field or a record."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r'[^ -}]|[,"]', "_", letters).strip()

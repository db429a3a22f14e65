"""The offcuts in stock, as boards that a plan can take."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sawplan.cutting.generator import MOST_BOARDS
from sawplan.cutting.model.line import Line
from sawplan.cutting.model.material import Board, BoardKey, Material
from sawplan.cutting.model.offcuts import KeptOffcuts, OffcutRules
from sawplan.cutting.model.saw import Saw


def offcut_boards(
    kept: Iterable[KeptOffcuts],
    saw: Saw,
    materials: Mapping[str, Material],
    lines: Sequence[Line],
    rules: OffcutRules,
) -> Iterator[tuple[BoardKey, Board, int]]:
    """A board for each size, at the pieces' mean cost, and its sheets. The largest come first.

    `materials` has the new boards alone. Stock goes by size, so a piece of a new board's size is left out.
    """
    sides: dict[str, list[list[int]]] = defaultdict(list)
    for line in lines:
        if line.material in materials and materials[line.material].boards:
            sides[line.material].append(sorted((line.length, line.width)))
    least = {code: (min(s[0] for s in own), min(s[1] for s in own)) for code, own in sides.items()}
    new = {BoardKey(code, b.length, b.width) for code in least for b in materials[code].boards}

    def is_usable(key: BoardKey) -> bool:
        piece = Board(key.length, key.width)
        if key.material not in least or key in new or not saw.takes(piece):
            return False
        short, long = sorted(saw.trimmed(piece))
        return short >= least[key.material][0] and long >= least[key.material][1]

    sheets, costs = Counter[BoardKey](), defaultdict[BoardKey, float](float)
    for key, count, cost in kept:
        if count > 0 and is_usable(key):
            if cost is None:
                cost = min(rules.value(b, key.length, key.width) for b in materials[key.material].boards)
            sheets[key] += count
            costs[key] += count * cost
    largest = sorted(sheets, key=lambda key: (-key.length * key.width, key))
    for key in largest[: max(0, MOST_BOARDS - len(new))]:
        yield key, Board(key.length, key.width, round(costs[key] / sheets[key], 9), offcut=True), sheets[key]

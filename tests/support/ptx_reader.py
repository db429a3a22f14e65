"""A PTX reader that shares nothing with the writer. It rebuilds every part from the cut tree."""

import csv
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal


@dataclass
class Node:
    phase: int
    size: Decimal = Decimal(0)
    repeats: int = 1
    part: str = "0"
    stated: int = 0
    children: list["Node"] = field(default_factory=list)


def records(data: bytes) -> dict[str, list[list[str]]]:
    found = defaultdict(list)
    for kind, *fields in filter(None, csv.reader(data.decode("latin-1").splitlines(), skipinitialspace=True)):
        found[kind].append([text.strip() for text in fields])
    return found


def rebuild(data: bytes) -> Counter[tuple[str, Decimal, Decimal]]:
    """Code, length and width of every part cut. Asserts that the cuts fit and agree with the parts list."""
    file = records(data)
    parts = {row[1]: row for row in file["PARTS_REQ"]}
    made, produced = Counter(), Counter()
    for node, (along, across), count, material in _all_pieces(file):
        if node.part.isdigit():
            code, its_material, *ordered = parts[node.part][2:6]
            ordered = tuple(map(Decimal, ordered))
            allowed = {"0": [ordered, ordered[::-1]], "1": [ordered], "2": [ordered[::-1]]}
            assert (along, across) in allowed[parts[node.part][9]], f"{code} is cut {along} x {across}"
            assert (its_material, count) == (material, node.stated)
            made[code, *ordered] += count
            produced[node.part] += count
    assert produced == {index: int(row[10]) for index, row in parts.items()}
    return made


def offcuts(data: bytes) -> Counter[tuple[Decimal, Decimal]]:
    """Length and width of every offcut that the cuts free. Asserts that the OFFCUTS records agree."""
    file, freed = records(data), Counter()
    listed = {f"X{row[1]}": row for row in file["OFFCUTS"]}
    for node, size, count, _ in _all_pieces(file):
        if node.part in listed:
            assert size == list(map(Decimal, listed[node.part][4:6]))
            freed[node.part] += count
    assert freed == {code: int(row[6]) for code, row in listed.items()}
    return sum((Counter({tuple(map(Decimal, listed[x][4:6])): n}) for x, n in freed.items()), Counter())


def _all_pieces(file):
    boards, materials = ({row[1]: row for row in file[kind]} for kind in ("BOARDS", "MATERIALS"))
    for _, pattern, board, kind, sheets, *_ in file["PATTERNS"]:
        material, length, width = boards[board][3:6]
        kerf, _, *trims = (Decimal(text or 0) for text in materials[material][6:13])
        root = _tree([row for row in file["CUTS"] if row[1] == pattern])
        size = [Decimal(length) - trims[2] - trims[3], Decimal(width) - trims[0] - trims[1]]
        for piece in _pieces(root, size, int(sheets), kerf, turned=kind == "1"):
            yield *piece, material


def _tree(rows):
    path = [Node(-1)]
    for _, _, _, _, function, size, repeats, part, *more in rows:
        node = Node(int(function) % 90, Decimal(size), int(repeats), part, int(more[0] or 0) if more else 0)
        while path[-1].phase >= node.phase:
            path.pop()
        path[-1].children.append(node)
        path.append(node)
    return path[0]


def _pieces(node, size, count, kerf, turned):
    if node.part != "0":
        yield node, size, count
    taken = -kerf
    for child in node.children:
        axis, repeats = (child.phase + turned) % 2, max(1, child.repeats)
        taken += repeats * (child.size + kerf)
        # The shop's files round to a tenth what their optimiser held more finely.
        assert taken <= size[axis] + Decimal("0.05"), f"cuts take {taken} of {size[axis]}"
        piece = [child.size if side == axis else size[side] for side in (0, 1)]
        yield from _pieces(child, piece, count * repeats, kerf, turned)

"""A cabinet shop on the beam-saw preset: its small orders, and its rack of offcuts."""

import random
from dataclasses import replace

from sawplan import load_settings
from sawplan.cutting import BoardKey, KeptOffcuts, Line, OffcutRules
from tests.support.books import START
from tests.support.paths import ROOT

PRESET = ROOT / "config" / "beam-saw.toml"


def cabinet_shop(lines=(), offcuts=OffcutRules()):  # noqa: B008 (it is frozen)
    return replace(load_settings(PRESET).snapshot("beam", lines, START), offcuts=offcuts)


def cabinet_order(name, draw, due=None):
    """One to four kinds of cabinet, made to measure, in one material. Plywood has a grain."""
    material, grain = draw.choice([("MDF 18", "none"), ("Plywood 18", "length")])
    parts = []
    for _ in range(draw.randint(1, 4)):
        height = draw.choice([360, 720, 720, 900, 2100]) + draw.randint(-40, 40)
        width, depth = draw.randint(300, 1000), draw.choice([320, 560, 580])
        doors, cabinets = 1 + (width > 600), draw.choice([1, 1, 2, 3])
        parts += [
            (height, depth, 2 * cabinets),
            (width - 36, depth, 2 * cabinets),
            (width - 38, depth - 20, max(1, height // 400) * cabinets),
            (height - 4, width // doors - 4, doors * cabinets),
            (width - 36, 100, 2 * cabinets),
        ]
    return [
        Line(name, str(number), material, 10 * length, 10 * width, quantity, due, grain=grain)
        for number, (length, width, quantity) in enumerate(parts, 1)
    ]


def cabinet_lines(count, seed):
    draw, lines = random.Random(seed), []
    while len(lines) < count:
        lines += cabinet_order(f"K{len(lines)}", draw)
    return lines[:count]


def rack(snapshot, count, seed):
    """This many offcuts, all different, of the sizes that the snapshot's boards could leave."""
    draw, rules, keys = random.Random(seed), snapshot.offcuts or OffcutRules(), {}
    codes = sorted({line.material for line in snapshot.lines})
    while len(keys) < count:
        material = snapshot.materials[draw.choice(codes)]
        board = draw.choice(material.boards)
        # Small pieces are the most common.
        length, width = (
            10 * int(side / 10 * draw.triangular(0, 1, 0)) for side in (board.length, board.width)
        )
        if rules.keeps(snapshot.saw, length, width):
            keys[BoardKey(material.code, length, width)] = None
    return [KeptOffcuts(key, 1) for key in keys]

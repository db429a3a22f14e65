"""Seeded order books of several kinds. None of them is a book that the planner's constants were chosen on."""

import math
import random
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from sawplan.cutting import Board, BoardKey, Costs, Line, Material, OffcutRules, Saw
from sawplan.planning import Snapshot
from tests.support.books import START
from tests.support.cabinets import cabinet_lines, cabinet_shop, rack

LONG, SHORT = Board(55_000, 21_300), Board(48_800, 21_700)
SHEET_SECONDS = 3.3
"""About what the mill's saw takes for a sheet's area of parts."""


def mill(draw: random.Random, count: int = 20, codes: str = "A") -> Snapshot:
    """Long runs of hardboard, on a saw with four stacks."""
    lines = tuple(
        Line(
            "G",
            str(number),
            draw.choice(codes),
            10 * draw.randint(500, 2450),
            10 * draw.randint(230, 1400),
            10 * round(min(1000, draw.lognormvariate(5.1, 0.85)) + 1),
            grain=draw.choice(["none", "none", "none", "length"]),
        )
        for number in range(count)
    )
    boards = dict(zip(codes, (SHORT, LONG), strict=False))
    return Snapshot(Saw(), {code: Material(code, 32, (boards[code],)) for code in codes}, lines, START)


def dated(draw: random.Random, load: float = 0.85, count: int = 24) -> Snapshot:
    """Two materials and five due times, which keep the saw busy for this share of the time."""
    book, lines, done = mill(draw, count, "AB"), [], 0.0
    whole = sum(map(_sheets, book.lines))
    for line in book.lines:
        done += _sheets(line)
        seconds = math.ceil(5 * done / whole - 1e-9) / 5 * whole * SHEET_SECONDS / load
        due = START + timedelta(seconds=round(seconds))
        lines.append(replace(line, due=due, priority=draw.choice([1] * 9 + [3])))
    draw.shuffle(lines)
    return replace(book, lines=tuple(lines))


def behind(draw: random.Random) -> Snapshot:
    return replace(dated(draw, 1), start=START + timedelta(hours=draw.uniform(0.5, 4)))


def late_prices(draw: random.Random) -> Snapshot:
    costs = Costs(late_line=draw.choice([100, 900]), late_hour=draw.choice([10, 200]))
    return replace(behind(draw), costs=costs, limits_waiting=False)


def short(draw: random.Random) -> Snapshot:
    """Two boards, of which there may be too few. The long one is cheap, and one line fits no other."""
    supply = draw.uniform(0.9, 1.15)
    book = dated(draw, 0.5, 16)
    lines = [replace(line, material="A") for line in book.lines]
    lines[0] = replace(lines[0], length=51_000, quantity=lines[0].quantity // 10, grain="none")
    sheets, long = sum(map(_sheets, lines)), replace(LONG, price=10.5)
    stock = {
        BoardKey("A", long.length, long.width): round(0.3 * sheets * SHORT.area / long.area),
        BoardKey("A", SHORT.length, SHORT.width): round((supply - 0.3) * sheets),
    }
    return replace(book, lines=tuple(lines), materials={"A": Material("A", 32, (long, SHORT))}, stock=stock)


def large_parts(draw: random.Random) -> Snapshot:
    """A few parts to a sheet and a few dozen to a line, from three boards. Rounding matters most here."""
    boards = Board(28_000, 20_700), Board(30_500, 18_300), Board(24_400, 22_000)
    sizes = [(10 * draw.randint(700, 2000), 10 * draw.randint(500, 1500)) for _ in range(20)]
    lines = tuple(Line("G", str(n), "A", *size, draw.randint(1, 60)) for n, size in enumerate(sizes))
    return replace(cabinet_shop(lines, None), materials={"A": Material("A", 180, boards)})


def cabinets(draw: random.Random, count: int = 30, batch: int = 1) -> Snapshot:
    """Made-to-measure cabinets on the beam-saw preset, `batch` of each."""
    lines = cabinet_lines(count, draw.getrandbits(32))
    return cabinet_shop([replace(line, quantity=batch * line.quantity) for line in lines], None)


def with_rack(book: Snapshot, draw: random.Random, counts: tuple[int, ...] = (5, 15, 40)) -> Snapshot:
    book = replace(book, offcuts=OffcutRules())
    return book.with_offcuts_in_stock(rack(book, draw.choice(counts), draw.getrandbits(32)))


def mill_with_rack(draw: random.Random) -> Snapshot:
    book = mill(draw)
    saw = replace(book.saw, board_length=(3_000, 60_000), board_width=(2_000, 30_000))
    return with_rack(replace(book, saw=saw), draw, (40, 200))


def _sheets(line: Line) -> float:
    return line.quantity * line.length * line.width / (SHORT.length * SHORT.width)


KINDS: dict[str, Callable[[random.Random], Snapshot]] = {
    "mill": mill,
    "dated": dated,
    "long dated": lambda draw: dated(draw, count=150),
    "behind": behind,
    "late prices": late_prices,
    "saw price": lambda draw: replace(mill(draw), costs=Costs(saw_hour=draw.choice([1000, 3000, 10_000]))),
    "run price": lambda draw: replace(mill(draw), costs=Costs(run=draw.choice([50, 200, 1000]))),
    "short": short,
    "large parts": large_parts,
    "cabinets": cabinets,
    "batches": lambda draw: cabinets(draw, 15, draw.randint(15, 40)),
    "mill with a rack": mill_with_rack,
    "cabinets with a rack": lambda draw: with_rack(cabinets(draw, 20), draw),
    "batches with a rack": lambda draw: with_rack(cabinets(draw, 10, draw.randint(15, 40)), draw),
}


def generated(kind: str, seed: int) -> Snapshot:
    """A kind of `KINDS`. With ", no stacks" after it, the mill's saw has no limit on open stacks."""
    name = kind.removesuffix(", no stacks")
    book = KINDS[name](random.Random(f"{name} {seed}"))
    return book if name == kind else replace(book, saw=replace(book.saw, unloading="automatic"))

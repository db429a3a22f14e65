"""Backlogs so small that every pattern can be listed: a plain two-stage saw, and a board of 24 x 14."""

import random
from itertools import product

from sawplan.cutting import Board, Line, Material, Saw
from sawplan.planning import Snapshot
from tests.support.books import START

LENGTH, WIDTH = 24_000, 14_000


def tiny_backlog(seed, quantities, lines=4, **saw):
    draw = random.Random(seed)
    plain = {"kerf": 0, "length_trims": (0, 0), "width_trims": (0, 0), "max_head_cuts": 0}
    saw = Saw(**plain, board_length=(1, 60_000), board_width=(1, 60_000), **saw)
    sizes = [(1000 * draw.randint(5, 13), 1000 * draw.choice([4, 4, 5, 7])) for _ in range(lines)]
    orders = [
        Line("T", str(n), "M", *size, draw.choice(quantities), grain="length") for n, size in enumerate(sizes)
    ]
    return Snapshot(saw, {"M": Material("M", 180, (Board(LENGTH, WIDTH, 10.0),))}, tuple(orders), START)


def all_patterns(lines, length=LENGTH, width=WIDTH):
    """Each pattern of these lines, as its counts, with the fewest strips that make them."""
    strips = [
        (across, counts)
        for across in {line.width for line in lines}
        for counts in product(*(range(1 + length // j.length * (j.width == across)) for j in lines))
        if 0 < sum(n * j.length for n, j in zip(counts, lines, strict=True)) <= length
    ]
    patterns, level = {}, {(0, (0,) * len(lines))}
    for n_strips in range(1, 1 + width // min(line.width for line in lines)):
        level = {
            (used + across, tuple(map(sum, zip(made, counts, strict=True))))
            for used, made in level
            for across, counts in strips
            if used + across <= width
        }
        patterns = {made: n_strips for _, made in level} | patterns
    return patterns

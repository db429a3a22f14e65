"""The generator finds the same value as trying every pattern, under each rule of the saw."""

import random
from dataclasses import replace
from functools import cache
from itertools import chain
from operator import add, le, mul

import pytest

from sawplan import SawplanError
from sawplan.cutting import Board, Line, Material, Saw
from sawplan.cutting.checker import pattern_faults
from sawplan.cutting.generator import UNLIMITED, Effort, Generator
from sawplan.cutting.kernels.bounded import best_bounded
from sawplan.cutting.model.fit import fits

EXACT = Effort(branches=100_000, beam=20_000)
BARE = Saw(
    kerf=0,
    length_trims=(0, 0),
    width_trims=(0, 0),
    retrim=0,
    max_head_cuts=0,
    min_main_length=0,
    strip_width=(1, 999),
    board_length=(1, 999),
    board_width=(1, 999),
    unloading="manual",
    recut_seconds=5,
    turn_seconds=7,
)
RULES = {
    "none": {},
    "kerf": {"kerf": 1},
    "trims": {"length_trims": (1, 2), "width_trims": (2, 0)},
    "one head": {"max_head_cuts": 1},
    "heads": {"max_head_cuts": 3, "kerf": 1},
    "retrim": {"max_head_cuts": 2, "retrim": 3},
    "least main length": {"max_head_cuts": 2, "min_main_length": 14},
    "head width": {"max_head_cuts": 1, "max_head_width": 11},
    "strip width": {"max_head_cuts": 1, "strip_width": (6, 10)},
    "recuts": {"recuts": True, "strip_width": (6, 99)},
    "sections": {"recuts": True, "recut_parts": 3, "kerf": 1},
    "two to a section": {"recuts": True, "recut_parts": 2, "strip_width": (9, 14), "max_head_cuts": 1},
    "sections without recuts": {"recut_parts": 3},
    "turned": {"turned_patterns": True, "length_trims": (2, 1), "strip_width": (5, 12)},
    "beam saw": {"recuts": True, "recut_parts": 99, "turned_patterns": True},
    "all": {
        "kerf": 1,
        "length_trims": (1, 0),
        "width_trims": (0, 1),
        "retrim": 1,
        "max_head_cuts": 2,
        "max_head_width": 15,
        "min_main_length": 6,
        "strip_width": (5, 14),
        "recuts": True,
        "recut_parts": 2,
        "turned_patterns": True,
    },
}


def every_yield(saw, board, lines, caps):
    """The count of each line's parts in every pattern that the rules allow, with its cuts' least seconds."""
    nothing = (0,) * len(lines)
    length, width = board.length - sum(saw.length_trims), board.width - sum(saw.width_trims)
    laid = [
        (tuple(int(j == i) for j in range(len(lines))), *size)
        for i, line in enumerate(lines)
        for size, grain in (((line.length, line.width), "length"), ((line.width, line.length), "width"))
        if line.grain in ("none", grain)
    ]

    def either(choices):
        least = {}
        for counts, seconds in choices:
            if all(map(le, counts, caps)):
                least[counts] = min(seconds, least.get(counts, seconds))
        return least

    def both(these, those):
        return [(tuple(map(add, a, b)), s + t) for a, s in these.items() for b, t in those.items()]

    def taking(seconds, made, times=1):
        return {tuple(times * n for n in row): s + seconds for row, s in made.items() if row != nothing}

    def side_by_side(pieces, room):
        @cache
        def fill(room):
            fuller = (
                both(made, fill(room - size - saw.kerf)) for size, made in pieces if made and size <= room
            )
            return either(chain([(nothing, 0)], *fuller))

        return fill(room)

    widths = range(saw.strip_width[0], min(saw.strip_width[1], length + width) + 1)

    @cache
    def main(room, turned=False):
        def strip(w):
            sections = []
            for one, *size in laid:
                along, across = size[::-1] if turned else size
                if across == w:
                    sections.append((along, {one: 0}))
                for n in range(1, saw.recut_parts + 1) if saw.recuts and across < w else ():
                    if n * (across + saw.kerf) - saw.kerf <= w:
                        sections.append((along, taking(saw.recut_seconds, {one: 0}, n)))
            return taking(saw.strip_seconds, side_by_side(sections, room))

        across = length if turned else width
        return side_by_side([(w, strip(w)) for w in widths if w <= across], across)

    heads = [
        (w, taking(saw.head_seconds, side_by_side([(c, {one: 0}) for one, a, c in laid if a == w], width)))
        for w in widths
    ]
    for one, along, across in laid:
        for strips in range(2, length // along + 1 if along in widths else 0):
            made = taking(saw.head_seconds, side_by_side([(across, {one: 0})], width), strips)
            heads.append((strips * (along + saw.kerf) - saw.kerf, made))

    @cache
    def with_heads(room, more):
        rests = [
            (made, room - w - saw.kerf) for w, made in heads if made and w <= saw.max_head_width and more
        ]
        return either(
            choice
            for made, r in rests
            if r >= saw.min_main_length
            for choice in both(made, main(r)) + both(made, with_heads(r, more - 1))
        )

    turned = taking(saw.turn_seconds, main(width, True)) if saw.turned_patterns else {}
    headed = with_heads(length - saw.retrim, saw.max_head_cuts)
    return either(chain(main(length).items(), headed.items(), turned.items()))


def small_case(seed):
    draw = random.Random(seed)
    board = Board(draw.randint(24, 34), draw.randint(13, 19))
    grains = ["none", "none", "length", "width"]
    lines = [
        Line("T", str(n), "M", draw.randint(5, 16), draw.randint(4, 10), 9, grain=draw.choice(grains))
        for n in range(4)
    ]
    values = [line.length * line.width * draw.uniform(0.7, 1.3) / 500 for line in lines]
    return draw, Material("M", 32, (board,)), lines, values


@pytest.mark.parametrize(
    "limit",
    ["no limit", *(pytest.param(one, marks=pytest.mark.slow) for one in ("quantities", "lines")), "both"],
)
@pytest.mark.parametrize("rule", RULES)
def test_equals_brute_force(rule, limit):
    saw = replace(BARE, **RULES[rule])
    for seed in range(12):
        draw, material, lines, values = small_case(f"{rule} {limit} {seed}")
        caps = [draw.randint(0, 5) if limit in ("quantities", "both") else UNLIMITED for _ in lines]
        slots = draw.randint(1, 3) if limit in ("lines", "both") else 4
        free = [0] if seed % 3 == 0 else []
        allowed = {
            counts: seconds
            for counts, seconds in every_yield(saw, material.boards[0], lines, caps).items()
            if sum(n > 0 for j, n in enumerate(counts) if j not in free) <= slots
        }
        generator = Generator(saw, [material], lines)
        generator.limit(caps)
        for second_cost in (0, draw.uniform(0.001, 0.02)):
            worth = {counts: sum(map(mul, counts, values)) for counts in allowed}
            expected = max(worth[counts] - second_cost * seconds for counts, seconds in allowed.items())

            generator.price(values, second_cost)
            found = generator.best(0, range(len(free), 4), free=free, slots=slots, effort=EXACT)

            assert (found.value if found else 0) == pytest.approx(expected), seed
            assert generator.upper_bound == pytest.approx(expected), seed
            if found:
                pattern = generator.pattern(found)
                assert not list(
                    pattern_faults(pattern, saw, {"M": material}, {line.name: line for line in lines})
                )
                counts = tuple(pattern.yields.get(line.name, 0) for line in lines)
                seconds = saw.cycle_seconds(pattern) - saw.book_seconds
                assert worth[counts] - second_cost * seconds == pytest.approx(expected)


@pytest.mark.parametrize("rule", RULES)
def test_a_line_is_said_to_fit_exactly_when_some_pattern_holds_it(rule):
    saw, draw = replace(BARE, **RULES[rule]), random.Random(rule)
    for _ in range(60):
        grain = draw.choice(["none", "length", "width"])
        line = Line("T", "1", "M", draw.randint(3, 26), draw.randint(3, 17), 1, grain=grain)
        assert fits(line, saw, Board(24, 15)) == ((1,) in every_yield(saw, Board(24, 15), [line], [1]))


@pytest.mark.parametrize("rule", RULES)
def test_the_kernels_time_a_pattern_as_the_saw_does(rule):
    for seed in range(12):
        _, material, lines, values = small_case(seed)
        generator = Generator(replace(BARE, **RULES[rule]), [material], lines)
        generator.price(values, 0.001)
        if found := generator.best(0, range(4)):
            assert generator.workspace.solution.seconds == generator.seconds(found)
        generator.limit(3)
        if value := best_bounded(generator.workspace, 0.0, 4, EXACT.beam, 1.0):
            solution = generator.workspace.solution
            cuts = 0.001 * (solution.seconds - BARE.book_seconds)
            assert solution.made[:4] @ values - cuts == pytest.approx(value)


def test_a_checkerboard_counts_as_one_head():
    lines = [Line("T", "1", "M", 7, 5, 99, grain="length"), Line("T", "2", "M", 10, 3, 99, grain="length")]
    saw = replace(BARE, max_head_cuts=1, min_main_length=10)
    generator = Generator(saw, [Material("M", 32, (Board(31, 15),))], lines)
    generator.price([36 / 465, 30 / 465])

    pattern = generator.pattern(generator.best(0, [0, 1]))

    assert [(head.width, head.count) for head in pattern.heads] == [(7, 3)]
    assert pattern.yields == {"T/1": 9, "T/2": 5}


def test_a_quick_search_owns_up_to_what_it_has_not_proved():
    for seed in range(30):
        _, material, lines, values = small_case(seed)
        generator = Generator(replace(BARE, **RULES["all"]), [material], lines)
        generator.price(values)
        generator.limit(2)
        best = generator.best(0, range(4), slots=2, effort=EXACT).value

        assert generator.best(0, range(4), slots=2).value <= best + 1e-9 <= generator.upper_bound + 2e-9


def test_a_board_too_large_for_the_kernels_is_refused():
    with pytest.raises(SawplanError, match="Board 30000 x 2000 is too large"):
        Generator(
            replace(BARE, board_length=(1, 10**6), board_width=(1, 10**6)),
            [Material("M", 32, (Board(300_000, 20_000),))],
            [],
        )

"""Other ways to cut the same parts from the same board: with fewer cuts, or with the waste in one piece."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from sawplan.cutting.generator import Generator
from sawplan.cutting.model.geometry import fitted_strips, main_size, remnants, tightened
from sawplan.cutting.model.offcuts import OffcutRules
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths


@dataclass(frozen=True)
class ArrangementParams:
    """How hard a pattern's parts are tried in other places."""

    beam: int = 12
    max_parts: int = 120
    """A sheet with more is left as it is: the search would be slow, and seldom places them all."""
    fill_rates: tuple[float, ...] = (0.0, 0.9)
    """A search for each. At 0 large parts go first and cuts decide the rest; near 1, little waste does."""
    bisections: int = 5
    """Tries, on each side of the board, at packing the parts into less of it."""


def plain_arrangements(pattern: Pattern, saw: Saw) -> list[Pattern]:
    """Those that need no search. The first is the pattern itself, with no strip wider than it must be."""
    tight = tightened(replace(pattern, offcuts=()), saw)
    return [tight, _unstacked(tight, saw)] if tight.recuts else [tight]


def searched_arrangements(
    generator: Generator,
    board: int,
    pattern: Pattern,
    counts: Mapping[int, int],
    rules: OffcutRules | None,
    params: ArrangementParams,
) -> Iterator[Pattern]:
    """Those that the beam search finds. `counts` is the pattern's yields by line number."""
    if sum(counts.values()) > params.max_parts:
        return
    cuts = pattern.cuts
    for fill_rate in params.fill_rates:
        if cuts > 1 and (found := generator.pack(board, counts, params.beam, fill_rate, max_cuts=cuts - 1)):
            cuts = found.cuts
            yield found
    if rules:
        yield from _compacted(generator, board, pattern, counts, rules, params)


def _unstacked(pattern: Pattern, saw: Saw) -> Pattern:
    """A strip whose parts are all as wide is better ripped into several than recut section by section."""

    def ripped(strip: Strip) -> list[tuple[Part, ...]]:
        widths = {part.width for part in strip.parts}
        if len(widths) > 1 or min(widths) < saw.strip_width[0]:
            return [strip.parts]
        rows = (
            (
                replace(part, count=len(range(row, part.count, part.across)), across=1)
                for part in strip.parts
                if row < part.across
            )
            for row in range(max(part.across for part in strip.parts))
        )
        return [tuple(row) for row in rows]

    rows = ((parts, strip.count) for strip in pattern.strips for parts in ripped(strip))
    return replace(pattern, strips=fitted_strips(rows, saw))


def _compacted(
    generator: Generator,
    board: int,
    pattern: Pattern,
    counts: Mapping[int, int],
    rules: OffcutRules,
    params: ArrangementParams,
) -> Iterator[Pattern]:
    """The parts in ever less of the board's width, and then of its length, by bisection."""
    saw, lines = generator.saw, generator.lines
    length, width = saw.trimmed(pattern.board)
    area = sum(count * lines[line].length * lines[line].width for line, count in counts.items())
    if length * width - area < rules.min_length * rules.min_width:
        return
    for axis, (side, other) in enumerate(((length, width), (width, length))):
        too_small, enough = area // other - 1, side - rules.min_width - saw.kerf
        trial = enough
        for _ in range(params.bisections):
            if trial <= too_small:
                break
            within = (other, trial) if axis else (trial, other)
            found = generator.pack(board, counts, params.beam, params.fill_rates[-1], within=within)
            if found:
                yield found
                enough = min(trial, _extent(found, saw)[axis])
            elif trial == enough:
                break
            else:
                too_small = trial
            trial = (too_small + enough) // 2


def _extent(pattern: Pattern, saw: Saw) -> tuple[Tenths, Tenths]:
    """How much of the trimmed board's length and width the parts reach over."""
    length, width = saw.trimmed(pattern.board)
    if pattern.heads:
        return length, width
    *ends, rest = remnants(pattern, saw)
    along, across = main_size(pattern, saw)
    if pattern.turned:
        return across - rest[0] - saw.kerf, along - min(end[1] for end in ends) - saw.kerf
    return along - min(end[0] for end in ends) - saw.kerf, across - rest[1] - saw.kerf

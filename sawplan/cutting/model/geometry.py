"""The room that a pattern's strips take on a saw, and the pieces that they leave."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths


def span(size: Tenths, count: int, kerf: Tenths) -> Tenths:
    """The room that equal pieces take side by side."""
    return count * (size + kerf) - kerf


def fitted_strips(strips: Iterable[tuple[tuple[Part, ...], int]], saw: Saw) -> tuple[Strip, ...]:
    """Main strips for these rows of parts and their counts: as narrow as can be, equal ones joined."""
    fitted: list[Strip] = []
    places: dict[tuple[Part, ...], int] = {}
    for given, count in strips:
        parts = tuple(map(_levelled, given))
        width = max(saw.strip_width[0], *[span(part.width, part.across, saw.kerf) for part in parts])
        if (at := places.setdefault(parts, len(fitted))) < len(fitted):
            fitted[at] = Strip(width, fitted[at].count + count, parts)
        else:
            fitted.append(Strip(width, count, parts))
    return widest_first(fitted)


def tightened(pattern: Pattern, saw: Saw) -> Pattern:
    """The pattern with no strip wider than its parts need, as one may be after parts were taken out."""
    return replace(pattern, strips=fitted_strips(((s.parts, s.count) for s in pattern.strips), saw))


def widest_first(strips: Iterable[Strip]) -> tuple[Strip, ...]:
    ordered = list(strips)
    if len(ordered) > 1:
        ordered.sort(key=lambda s: (-s.width, s.count, [(p.line, p.count) for p in s.parts]))
    return tuple(ordered)


def main_size(pattern: Pattern, saw: Saw) -> tuple[Tenths, Tenths]:
    """The room along the main strips, and across them."""
    length, width = saw.trimmed(pattern.board)
    if pattern.heads:
        length -= sum(head.count * (head.width + saw.kerf) for head in pattern.heads) + saw.retrim
    return (width, length) if pattern.turned else (length, width)


def remnants(pattern: Pattern, saw: Saw) -> Iterator[tuple[Tenths, Tenths, int]]:
    """What lies past each strip's last part, and then past the last strip.

    Each is a size along the board's length, a size across it, and a count. A size may be 0 or less.
    """
    along, across = main_size(pattern, saw)
    for strip in pattern.strips:
        end = along - sum(part.sections * (part.length + saw.kerf) for part in strip.parts)
        yield (strip.width, end, strip.count) if pattern.turned else (end, strip.width, strip.count)
    rest = across - (sum(strip.count * (strip.width + saw.kerf) for strip in pattern.strips) or saw.kerf)
    yield (rest, along, 1) if pattern.turned else (along, rest, 1)


def _levelled(part: Part) -> Part:
    """The same sections, with no more parts in any than there must be."""
    return part if part.across == 1 else replace(part, across=-(-part.count // part.sections))

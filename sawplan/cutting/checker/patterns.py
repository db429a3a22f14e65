"""What the checker asks of one pattern."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from sawplan.cutting.model.line import Line
from sawplan.cutting.model.material import Material
from sawplan.cutting.model.offcuts import OffcutRules
from sawplan.cutting.model.pattern import Part, Pattern, Strip
from sawplan.cutting.model.plan import Run
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths, dimensions, millimetres


def pattern_faults(
    pattern: Pattern, saw: Saw, materials: Mapping[str, Material], lines: Mapping[str, Line]
) -> Iterator[str]:
    board = pattern.board
    names = {part.line for strip in pattern.heads + pattern.strips for part in strip.parts}
    if unknown := [name for name in names if name not in lines]:
        yield f"it holds unknown lines: {', '.join(sorted(unknown))}"
        return
    if not names:
        yield "the pattern is empty"
    if pattern.material not in materials or board not in materials[pattern.material].board_set:
        yield "this board is not stocked"
    if not (_within(board.length, saw.board_length) and _within(board.width, saw.board_width)):
        yield "the saw cannot be fed this board"
    if any(lines[name].material != pattern.material for name in names):
        yield "a part is cut from another material"
    if saw.unloading != "manual" and len(names) > saw.stations:
        yield f"{len(names)} lines are in one pattern"

    length, width = _main_part(pattern, saw)
    if pattern.turned and (pattern.heads or not saw.turned_patterns):
        yield "the pattern may not be turned"
    if pattern.heads and length < saw.min_main_length:
        yield f"the main part is only {millimetres(length)} long"
    if len(pattern.heads) > saw.max_head_cuts:
        yield f"it has {len(pattern.heads)} head cuts"
    for head in pattern.heads:
        if head.count * (head.width + saw.kerf) - saw.kerf > saw.max_head_width:
            yield "a head is too wide for the cross-cut saw"
        if head.count > 1 and len({(part.line, part.length) for part in head.parts}) > 1:
            yield "a checkerboard mixes parts"
        yield from _strip_faults(head, width, saw, lines, is_head=True, crosswise=True)
    if sum(strip.count * (strip.width + saw.kerf) for strip in pattern.strips) - saw.kerf > width:
        yield "the strips overrun the board's width"
    for strip in pattern.strips:
        yield from _strip_faults(strip, length, saw, lines, is_head=False, crosswise=pattern.turned)


def offcut_faults(pattern: Pattern, saw: Saw, rules: OffcutRules | None) -> Iterator[str]:
    """Each offcut is what lies past a strip's last part or past the last strip, at its right value."""
    board = pattern.board
    length, width = _main_part(pattern, saw)
    ripped = sum(strip.count * (strip.width + saw.kerf) for strip in pattern.strips)
    rests = Counter({(length, width - (ripped or saw.kerf)): 1})
    for strip in pattern.strips:
        used = sum(_sections(part) * (part.length + saw.kerf) for part in strip.parts)
        rests[length - used, strip.width] += strip.count
    for offcut in pattern.offcuts:
        size = dimensions(offcut.length, offcut.width)
        rest = (offcut.width, offcut.length) if pattern.turned else (offcut.length, offcut.width)
        rests[rest] -= offcut.count
        if offcut.count < 1 or rests[rest] < 0:
            yield f"the sheet does not leave {offcut.count} offcuts of {size}"
        if rules is None or max(rest) < rules.min_length or min(rest) < rules.min_width:
            yield f"an offcut of {size} is not worth keeping"
        elif not (_within(offcut.length, saw.board_length) and _within(offcut.width, saw.board_width)):
            yield f"the saw cannot be fed an offcut of {size}"
        elif not math.isclose(
            100 * offcut.value * board.length * board.width,
            rules.value_percent * board.cost * offcut.length * offcut.width,
        ):
            yield f"an offcut of {size} has the wrong value"


def part_counts(pattern: Pattern) -> dict[str, int]:
    counts: dict[str, int] = {}
    for strip in (*pattern.heads, *pattern.strips):
        for part in strip.parts:
            counts[part.line] = counts.get(part.line, 0) + part.count * strip.count
    return counts


def cutting_seconds(run: Run, saw: Saw, materials: Mapping[str, Material]) -> float:
    per_book = saw.book_height // materials[run.pattern.material].thickness
    books = (run.sheets + per_book - 1) // per_book
    heads, strips, recuts = len(run.pattern.heads), 0, 0
    for strip in run.pattern.strips:
        strips += strip.count
        for part in strip.parts:
            if part.width < strip.width:
                recuts += strip.count * _sections(part)
    cuts = heads * saw.head_seconds + strips * saw.strip_seconds + recuts * saw.recut_seconds
    return books * (saw.book_seconds + cuts + (saw.turn_seconds if run.pattern.turned else 0))


def _main_part(pattern: Pattern, saw: Saw) -> tuple[Tenths, Tenths]:
    """The room along the main strips, and across them."""
    length, width = pattern.board.length - sum(saw.length_trims), pattern.board.width - sum(saw.width_trims)
    if pattern.heads:
        length -= sum(head.count * (head.width + saw.kerf) for head in pattern.heads) + saw.retrim
    return (width, length) if pattern.turned else (length, width)


def _strip_faults(
    strip: Strip, room: Tenths, saw: Saw, lines: Mapping[str, Line], *, is_head: bool, crosswise: bool
) -> Iterator[str]:
    most, used = saw.recut_parts if saw.recuts and not is_head else 1, 0
    if not _within(strip.width, saw.strip_width):
        yield f"the saw cannot cut a strip {millimetres(strip.width)} wide"
    if strip.count < 1 or not strip.parts:
        yield f"a {millimetres(strip.width)} strip holds nothing"
    for part in strip.parts:
        if not 1 <= part.across <= most:
            yield f"{part.line} lies {part.across} across a strip"
            return
        if part.count < 1:
            yield f"a {millimetres(strip.width)} strip holds nothing of {part.line}"
        used += _sections(part) * (part.length + saw.kerf)
        section = part.across * (part.width + saw.kerf) - saw.kerf
        if section > strip.width or (section < strip.width and (is_head or not saw.recuts)):
            yield f"{part.line} is {millimetres(section)} wide in a {millimetres(strip.width)} strip"
        line = lines[part.line]
        along, across = (part.width, part.length) if crosswise else (part.length, part.width)
        if (line.length, line.width) not in ((along, across), (across, along)):
            yield f"{part.line} has the wrong size"
        elif line.grain != "none" and line.length != (along if line.grain == "length" else across):
            yield f"{part.line} lies against its grain"
    if used - saw.kerf > room:
        yield f"the parts of a {millimetres(strip.width)} strip overrun its {millimetres(room)}"


def _sections(part: Part) -> int:
    return (part.count + part.across - 1) // part.across


def _within(size: Tenths, limits: tuple[Tenths, Tenths]) -> bool:
    return limits[0] <= size <= limits[1]

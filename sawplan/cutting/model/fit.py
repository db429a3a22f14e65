"""Whether a saw can cut a line at all, and if not, what a planner can do about it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from sawplan.cutting.model.line import MAX_NAME, MAX_QUANTITY, Line
from sawplan.cutting.model.material import Board, Material
from sawplan.cutting.model.saw import Saw
from sawplan.cutting.model.sizes import Tenths, dimensions, millimetres
from sawplan.wording import figure, joined, phrase

# No board is 10 m long or 3 m wide, and no part of a real board is as small in millimetres.
_METRES_LONG: Tenths = 100
_METRES_WIDE: Tenths = 30
_REAL_BOARD: Tenths = 5_000


def obstacle(line: Line, saw: Saw, materials: Mapping[str, Material]) -> str | None:
    """Why the line cannot be cut, or None if it can."""
    if (longest := max(len(line.order), len(line.number))) > MAX_NAME:
        return phrase(
            "its order or line number has %(count)s characters; each may have %(most)s.",
            count=figure(longest),
            most=MAX_NAME,
        )
    if not 1 <= line.quantity <= MAX_QUANTITY:
        return phrase(
            "the quantity is %(value)s; it must be from 1 to %(most)s.",
            value=line.quantity,
            most=figure(MAX_QUANTITY),
        )
    if min(line.length, line.width) <= 0:
        return phrase(
            "the size is %(size)s; both sides must be above 0.", size=dimensions(line.length, line.width)
        )
    if not 1 <= line.priority <= 10:
        return phrase("the priority is %(value)s; it must be from 1 to 10.", value=line.priority)
    material = materials.get(line.material)
    if material is None:
        return phrase(
            "material %(material)s is unknown; the settings have %(codes)s.",
            material=repr(line.material),
            codes=", ".join(materials) or "none",
        )
    # Hundreds of offcuts may follow the boards, so they are looked at only until one will do.
    boards = partial(filter, saw.takes, material.boards)
    if not any(boards()) or not saw.book_sheets(material):
        return phrase("saw %(saw)s cannot be fed any board of %(code)s.", saw=saw.name, code=material.code)
    if _is_tiny(line) and any(board.length >= _REAL_BOARD for board in boards()):
        return phrase(
            "%(size)s mm is too small for a part. Were the sizes given in metres? Give them in millimetres.",
            size=dimensions(line.length, line.width),
        )
    if any(fits(line, saw, board) for board in boards()):
        return None
    return _misfit(line, saw, material.code, list(boards()))


def fits(line: Line, saw: Saw, board: Board) -> bool:
    """Whether one part can be cut from the board, in a strip of either direction or as a head."""
    length, width = saw.trimmed(board)
    narrowest, widest = saw.strip_width
    widest_head = min(widest, saw.max_head_width, length - saw.kerf - saw.retrim - saw.min_main_length)
    for along, across in line.orientations:
        strip = max(across, narrowest) if saw.recuts else across
        if along <= length and narrowest <= strip <= min(widest, width):
            return True
        turned_strip = max(along, narrowest) if saw.recuts else along
        if saw.turned_patterns and across <= width and narrowest <= turned_strip <= min(widest, length):
            return True
        if saw.max_head_cuts and across <= width and narrowest <= along <= widest_head:
            return True
    return False


def _is_tiny(line: Line) -> bool:
    narrow, long = sorted((line.length, line.width))
    return long < _METRES_LONG or narrow < _METRES_WIDE


def _misfit(line: Line, saw: Saw, material: str, boards: list[Board]) -> str:
    size = dimensions(line.length, line.width)
    if any(fits(line, replace(saw, strip_width=(0, b.length + b.width)), b) for b in boards):
        low, high = (millimetres(limit) for limit in saw.strip_width)
        return phrase(
            "%(size)s needs a strip outside the %(low)s to %(high)s that saw %(saw)s cuts (strip_width).",
            size=size,
            low=low,
            high=high,
            saw=saw.name,
        )
    sizes = joined(phrase(" or "), (dimensions(*saw.trimmed(board)) for board in boards))
    reason = phrase(
        "%(size)s does not fit %(code)s, whose board is %(sizes)s after trims.",
        size=size,
        code=material,
        sizes=sizes,
    )
    if any(fits(replace(line, grain="none"), saw, board) for board in boards):
        return joined(" ", [reason, phrase("It would fit turned, but its grain forbids that.")])
    untrimmed = replace(saw, length_trims=(0, 0), width_trims=(0, 0))
    if any(fits(line, untrimmed, board) for board in boards):
        return joined(" ", [reason, phrase("Only the trims keep it out (length_trims, width_trims).")])
    return reason

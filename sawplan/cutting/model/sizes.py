"""Sizes are whole tenths of a millimetre, so that no float decides a fit."""

from sawplan.wording import phrase

Tenths = int


def tenths(mm: float) -> Tenths:
    return round(mm * 10)


def millimetres(size: Tenths) -> int | float:
    """The size as people write it: 1219 or 50.5, never 1219.0."""
    return size // 10 if size % 10 == 0 else size / 10


def dimensions(length: Tenths, width: Tenths) -> str:
    return phrase("%(length)s x %(width)s", length=millimetres(length), width=millimetres(width))


def square_metres(length: Tenths, width: Tenths) -> float:
    return length * width / 1e8

"""Numbers as they are typed: 1.219,5 and 1,219.5 and ~121.95 cm and 2' 1 1/2" and 720 x 560."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

from sawplan.formats.order_line import MAX_SIZE
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import AmbiguousError, Cell, CellError, Memo
from sawplan.settings import DecimalMark, Unit
from sawplan.wording import figure, phrase

MILLIMETRES: dict[Unit, float] = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}

_LONGEST = 40
_PLAIN = re.compile(r"[0-9]+(?:[.,][0-9]{1,2})?")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_LOOKALIKES = str.maketrans("\u2044\u2212\u2032\u2019\u201d\u223c", "/-''\"~")
_PREFIX = re.compile(
    r"'|(?:[~≈]|(?:ca|circa|cerca de|approx|aprox|environ|env|etwa|about|c)\.?) ?|[x\xd7] ?", re.IGNORECASE
)
_SUFFIX = re.compile(r"""(.*?[0-9][.,]?) ?([^\W0-9]+\.?|"|''|'|\xd7)""")
_FEET = re.compile(r"([0-9]{1,3}) ?('(?!'|[0-9]{3})|[^\W0-9]+\.?)[ -]{0,3}([0-9].*)")
_FRACTION = re.compile(r"(?:([0-9]+)[ -])?([0-9]+)/([1-9][0-9]*)")
_BY = re.compile(r" ?[xX\xd7*\u0445] ?(?=[~≈]? ?[0-9])| (?:by|por|par) ")


def _notation(mark: str, thousands: str) -> tuple[re.Pattern[str], dict[int, str | None]]:
    """How such a number looks, and the translation that makes it Python's."""
    groups = f"{thousands} '"
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{groups}][0-9]{{3}})+"
    pattern = rf"[+-]?(?=[{mark}]?[0-9])({whole})([{mark}][0-9]*)?([eE][+-]?[0-9]{{1,2}})?"
    return re.compile(pattern), {**dict.fromkeys(map(ord, groups)), ord(mark): "."}


_NOTATIONS = (_notation(".", ","), _notation(",", "."))


class Number(NamedTuple):
    point: float | None
    comma: float | None
    """Its value under each decimal mark, or None where that mark gives it none."""
    unit: Unit | None = None
    is_fraction: bool = False
    is_count: bool = False
    """Written like 2 pcs or x2."""

    @property
    def readings(self) -> list[float]:
        return [value for value in (self.point, self.comma) if value is not None]

    @property
    def roughly(self) -> float:
        """For use before the decimal mark is judged."""
        return max(self.point or 0, self.comma or 0)

    def value(self, mark: DecimalMark) -> float:
        """Under "auto", the only value that it can have."""
        point, comma = self.point, self.comma
        if mark != "auto":
            value = point if mark == "point" else comma
        elif point is None or comma is None or point == comma:
            value = comma if point is None else point
        else:
            remedy = phrase(
                "say which with --decimal-mark point or comma, or with `decimal_mark` under [import]"
            )
            raise AmbiguousError(figure(point, "g"), figure(comma, "g"), remedy, "decimal_mark")
        if value is not None:
            return value
        if mark == "point":
            raise CellError(phrase("the decimal mark is set to a point (`decimal_mark`)"))
        raise CellError(phrase("the decimal mark is set to a comma (`decimal_mark`)"))


Numbers = Memo[Cell, Number | None]
"""`read_number`, remembered while one file is read."""


def read_number(cell: Cell) -> Number | None:
    if isinstance(cell, str):
        if len(cell) > _LONGEST:
            return None
        if not _PLAIN.fullmatch(cell):
            return _parse(cell)
        if "," in cell:
            return Number(None, float(cell.replace(",", ".")))
        return Number(value := float(cell), None if "." in cell else value)
    if isinstance(cell, int | float):
        value = cell if -1e99 < cell < 1e99 else 1e99
        return Number(value, value)
    return None


def required(number: Number | None) -> Number:
    if number is None:
        raise CellError(phrase("a number belongs here"))
    return number


def split_size(cell: Cell) -> list[str]:
    """The two or three sizes in `720 x 560 x 18`, or none. A unit after the last is that of them all."""
    sides = _BY.split(cell.strip("()[]")) if isinstance(cell, str) and len(cell) <= 3 * _LONGEST else []
    numbers = [number for side in sides[:4] if (number := read_number(side))]
    if not 2 <= len(sides) == len(numbers) <= 3:
        return []
    unit = numbers[-1].unit
    # In 72 x 56 x 18 mm the unit may be only the thickness's; the check on small sizes then asks.
    if unit is None or (unit == "mm" and len(sides) == 3 and numbers[0].roughly < 100):
        return sides
    return [side if number.unit else f"{side} {unit}" for side, number in zip(sides, numbers, strict=True)]


def judge_decimal_mark(numbers: Mapping[Unit | None, Collection[Number]]) -> DecimalMark:
    """By the numbers that have one reading; then by those with one sensible reading.

    Sizes come under their unit, and counts under None.
    """
    certain: set[DecimalMark] = set()
    sensible: set[DecimalMark] = set()
    for unit, found in numbers.items():
        for point, comma, own_unit, _, _ in found:
            if point is None or comma is None:
                certain.add("comma" if point is None else "point")
            elif point != comma:
                scale = MILLIMETRES[own_unit or unit or "mm"]
                fits = [value * scale <= MAX_SIZE if unit else value % 1 == 0 for value in (point, comma)]
                if fits[0] != fits[1]:
                    sensible.add("point" if fits[0] else "comma")
    marks = certain or sensible
    return marks.pop() if len(marks) == 1 else "auto"


def _parse(text: str) -> Number | None:
    if not text.isascii():
        # Unless it is set apart first, the half of 21½ joins the whole: 211/2.
        text = unicodedata.normalize("NFKC", _VULGAR_FRACTION.sub(r" \g<0>", text))
        text = " ".join(text.translate(_LOOKALIKES).split())
    is_count, unit = False, None
    if prefix := _PREFIX.match(text):
        text, is_count = text[prefix.end() :], prefix[0][0] in "xX\xd7"
    if (feet := _FEET.fullmatch(text)) and _unit(feet[2]) == "ft":
        return _with_feet(int(feet[1]), _parse(feet[3]))
    if suffixed := _SUFFIX.fullmatch(text):
        text, unit = suffixed[1], _unit(suffixed[2])
        is_count = suffixed[2] == "\xd7" or vocabulary.key(suffixed[2]) in vocabulary.COUNT_WORDS
        if unit is None and not is_count:
            return None
    if fraction := _FRACTION.fullmatch(text):
        whole, above, below = (int(digits or 0) for digits in fraction.groups())
        # Inches are halved again and again; anything else, such as 600/400, is not a size.
        if above >= below or below not in (2, 4, 8, 16, 32, 64):
            return None
        return Number(whole + above / below, whole + above / below, unit, is_fraction=True)
    point, comma = (
        float(text.translate(to_python)) if notation.fullmatch(text) else None
        for notation, to_python in _NOTATIONS
    )
    return None if point is None and comma is None else Number(point, comma, unit, is_count=is_count)


def _unit(written: str) -> Unit | None:
    marks: dict[str, Unit] = {"'": "ft", "''": "in", '"': "in"}
    return marks.get(written) or vocabulary.UNITS.get(vocabulary.key(written))


def _with_feet(feet: int, inches: Number | None) -> Number | None:
    if inches is None or inches.unit not in (None, "in") or inches.is_count or min(inches.readings) >= 12:
        return None
    point, comma = (None if part is None or part >= 12 else 12 * feet + part for part in inches[:2])
    return Number(point, comma, "in")

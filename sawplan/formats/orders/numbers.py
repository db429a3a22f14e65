"""Numbers as they are typed: 1.219,5 and 1,219.5 and 121.95 cm and 21 1/2"."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from sawplan.formats.order_line import MAX_SIZE
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import AmbiguousError, Cell, CellError
from sawplan.settings import DecimalMark, Unit

MILLIMETRES: dict[Unit, float] = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4}

_LONGEST = 40
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_SUFFIX = re.compile(r"""(.*?[0-9][.,]?) ?([^\W0-9]+\.?|"|''|\u201d|\u2032\u2032)""")
_FRACTION = re.compile(r"(?:([0-9]+)[ -])?([0-9]+)/([1-9][0-9]*)")


def _notation(mark: str, thousands: str) -> tuple[re.Pattern[str], dict[int, str | None]]:
    """How such a number looks, and the translation that makes it Python's."""
    groups = f"{thousands} '\u2019"
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{groups}][0-9]{{3}})+"
    pattern = rf"[+-]?(?=[{mark}]?[0-9])({whole})([{mark}][0-9]*)?([eE][+-]?[0-9]{{1,2}})?"
    return re.compile(pattern), {**dict.fromkeys(map(ord, groups)), ord(mark): "."}


_NOTATIONS: dict[DecimalMark, tuple[re.Pattern[str], dict[int, str | None]]] = {
    "point": _notation(".", ","),
    "comma": _notation(",", "."),
}


@dataclass(frozen=True, slots=True)
class Number:
    readings: dict[DecimalMark, float]
    """Its value under each decimal mark that gives it one."""
    unit: Unit | None = None
    is_fraction: bool = False

    def value(self, mark: DecimalMark) -> float:
        first, *others = set(self.readings.values())
        if not others:
            return first
        if mark == "auto":
            raise AmbiguousError(
                f"{self.readings['point']:g} or {self.readings['comma']:g}; say which with --decimal-mark "
                "point or comma, or with `decimal_mark` under [import]"
            )
        return self.readings[mark]


def read_number(cell: Cell) -> Number:
    if isinstance(cell, str):
        number = _parse(cell) if len(cell) <= _LONGEST else None
    elif isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < math.inf:
        number = Number(dict.fromkeys(_NOTATIONS, max(-1e99, min(cell, 1e99))))
    else:
        number = None
    if number is None:
        raise CellError("a number belongs here")
    return number


def judge_decimal_mark(
    sizes: Iterable[tuple[Number, Unit]], counts: Iterable[Number], setting: DecimalMark
) -> DecimalMark:
    """By the numbers that have one reading; then the setting; then those with one sensible reading."""
    certain: set[DecimalMark] = set()
    sensible: set[DecimalMark] = set()

    def weigh(number: Number, possible: list[DecimalMark]) -> None:
        if len(number.readings) == 1:
            certain.update(number.readings)
        elif len(possible) == 1:
            sensible.update(possible)

    for size, unit in sizes:
        weigh(size, [mark for mark, value in size.readings.items() if value * MILLIMETRES[unit] <= MAX_SIZE])
    for count in counts:
        weigh(count, [mark for mark, value in count.readings.items() if value % 1 == 0])
    if len(certain) == 1:
        return certain.pop()
    return sensible.pop() if setting == "auto" and not certain and len(sensible) == 1 else setting


@lru_cache(maxsize=4096)
def _parse(text: str) -> Number | None:
    if not text.isascii():
        # Unless it is set apart first, the half of 21½ joins the whole: 211/2.
        text = unicodedata.normalize("NFKC", _VULGAR_FRACTION.sub(r" \g<0>", text))
        text = " ".join(text.replace("\u2044", "/").replace("\u2212", "-").split())
    text, unit = text.removeprefix("'"), None
    if suffixed := _SUFFIX.fullmatch(text):
        text, suffix = suffixed[1], vocabulary.key(suffixed[2]) or "in"
        unit = vocabulary.UNITS.get(suffix)
        if unit is None and suffix not in vocabulary.COUNT_UNITS:
            return None
    if fraction := _FRACTION.fullmatch(text):
        whole, above, below = (int(digits or 0) for digits in fraction.groups())
        # Inches are halved again and again; anything else, such as 600/400, is not a size.
        if above >= below or below not in (2, 4, 8, 16, 32, 64):
            return None
        return Number(dict.fromkeys(_NOTATIONS, whole + above / below), unit, is_fraction=True)
    readings = {
        mark: float(text.translate(to_python))
        for mark, (notation, to_python) in _NOTATIONS.items()
        if notation.fullmatch(text)
    }
    return Number(readings, unit) if readings else None

"""Dates as they are typed: ISO, day first, month first, with a month's name, or as Excel counts days."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from sawplan.formats.order_line import YEARS
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import AmbiguousError, Cell, CellError, words, written
from sawplan.settings import DateOrder
from sawplan.wording import figure, phrase

_LONGEST = 80
_EXCEL_EPOCH = datetime.combine(date(1899, 12, 30), time())
_EXCEL_DAYS = re.compile(r"[0-9]{5}([.,][0-9]+)?")
_CLOCK = re.compile(
    r"(?P<day>.+?)(?:,? (?:at |às |um |à )?|t)"
    r"(?P<hour>[0-9]{1,2})(?=[:h]| ?[ap]\.?m)[:h]?(?P<minute>[0-9]{2})?"
    r"(?::(?P<second>[0-9]{2})(?:[.,][0-9]+)?)? ?(?:(?P<half>[ap])\.? ?m\.?|uhr)? ?"
    r"(?P<utc>z|utc|gmt)?(?P<offset>[+-][0-9]{2}(?::?[0-9]{2})?)?"
)
_THREE_NUMBERS = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?")
_BOTH: tuple[DateOrder, ...] = ("day-first", "month-first")


@dataclass(frozen=True, slots=True)
class WrittenDate:
    readings: dict[DateOrder, date]
    """Its date, or datetime, under each order that gives it one."""

    def value(self, order: DateOrder) -> date:
        """Under "auto", the only date that it can be."""
        if order in self.readings:
            return self.readings[order]
        if order == "day-first":
            raise CellError(phrase("dates are set to have the day first (`date_order`)"))
        if order == "month-first":
            raise CellError(phrase("dates are set to have the month first (`date_order`)"))
        first, *others = set(self.readings.values())
        if others:
            one, other = (
                phrase("%(day)s %(month)s", day=reading.day, month=figure(reading, "%B"))
                for reading in self.readings.values()
            )
            remedy = phrase(
                "say which with --date-order day-first or month-first, or with `date_order` under [import]"
            )
            raise AmbiguousError(one, other, remedy, "date_order")
        return first


def read_moment(cell: Cell) -> WrittenDate:
    readings = dict.fromkeys(_BOTH, cell) if isinstance(cell, date) else _parse(written(cell)[:_LONGEST])
    if not readings:
        raise CellError(phrase("a date belongs here, such as 2027-01-05 or 2027-01-05 14:00"))
    if any(reading.year not in YEARS for reading in readings.values()):
        raise CellError(phrase("the year must be from %(first)s to %(last)s", first=YEARS[0], last=YEARS[-1]))
    return WrittenDate(readings)


def is_date(cell: Cell) -> bool:
    try:
        return bool(read_moment(cell))
    except CellError:
        return False


def judge_date_order(cells: Iterable[Cell]) -> DateOrder:
    """By the dates that have one reading, if they agree."""
    moments = (read_moment(cell) for cell in cells if is_date(cell))
    certain = {order for moment in moments if len(moment.readings) == 1 for order in moment.readings}
    return certain.pop() if len(certain) == 1 else "auto"


@lru_cache(maxsize=4096)
def _parse(text: str) -> dict[DateOrder, date]:
    if _EXCEL_DAYS.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86_400)
        moment = _EXCEL_EPOCH + timedelta(seconds=seconds)
        return dict.fromkeys(_BOTH, moment if seconds % 86_400 else moment.date())
    with suppress(ValueError):
        return dict.fromkeys(_BOTH, (date if len(text) <= 10 else datetime).fromisoformat(text))
    clock = _CLOCK.fullmatch(text.lower())
    readings: dict[DateOrder, date] = {}
    for order, (year, month, day) in _days(clock["day"] if clock else text).items():
        with suppress(ValueError):
            found = date(year + 2000 if year < 100 else year, month, day)
            readings[order] = datetime.combine(found, _time(clock)) if clock else found
    return readings


def _days(text: str) -> dict[DateOrder, tuple[int, int, int]]:
    """Year, month and day under each order, whether or not there is such a day."""
    if numbers := _THREE_NUMBERS.fullmatch(text):
        first, second, third = int(numbers[1]), int(numbers[3]), int(numbers[4])
        if len(numbers[1]) == 4:
            return dict.fromkeys(_BOTH, (first, second, third))
        return {"day-first": (third, second, first), "month-first": (third, first, second)}
    found = words(re.sub(r"(?<=[0-9])(st|nd|rd|th|er)\b|(?<=[0-9])(?=[A-Za-z])", " ", text))
    months = [vocabulary.MONTHS[word] for word in found if word in vocabulary.MONTHS]
    digits = [word for word in found if word.isascii() and word.isdigit()]
    if not months or len(digits) != 2:
        return {}
    day, year = reversed(digits) if len(digits[0]) == 4 else digits
    # The last, because a weekday such as the Spanish "mar" may come first.
    return dict.fromkeys(_BOTH, (int(year[:5]), months[-1], int(day[:5])))


def _time(clock: re.Match[str]) -> time:
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    zone = clock["offset"] or ("Z" if clock["utc"] else "")
    return time.fromisoformat(f"{hour:02}:{clock['minute'] or '00'}:{clock['second'] or '00'}{zone}")

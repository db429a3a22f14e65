"""Which language a reader wants, and how it writes numbers and times."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache

from babel.dates import format_date
from babel.numbers import format_decimal
from fastapi import Request

from sawplan.cutting import Board, BoardKey, millimetres
from sawplan.formats.language import NAMES, Language, format_size, locale

COOKIE = "sawplan_language"

_NONE = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"
_SPACE = "\N{NO-BREAK SPACE}"


def language_of(request: Request) -> Language:
    """The one just chosen, or chosen before, or else the browser's first that the board has."""
    wanted = [request.query_params.get("lang", ""), request.cookies.get(COOKIE, "")]
    for tag in wanted + request.headers.get("accept-language", "").split(","):
        for language in NAMES:
            if tag.strip().lower().startswith(language[:2]):
                return language
    return "en"


# Babel is slow, and a page has hundreds of figures that were on it a moment ago.
@lru_cache(4096)
def _number(value: float, decimals: int, language: Language) -> str:
    return format_decimal(value or 0, f"#,##0.{'0' * decimals}".rstrip("."), locale(language))


@lru_cache(1024)
def _day(day: date, pattern: str, language: Language) -> str:
    return format_date(day, pattern, locale(language)).replace(".", "")


@dataclass(frozen=True)
class Formatter:
    """Figures in a reader's language, and times on the plant's clock."""

    language: Language
    zone: tzinfo
    now: datetime

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None:
            return _NONE
        return _number(value, decimals, self.language)

    def change(self, value: float, decimals: int = 0) -> str:
        value = round(value, decimals)
        return ("+" if value > 0 else _MINUS if value < 0 else "") + self.number(abs(value), decimals)

    def percent(self, value: float | None, decimals: int = 1) -> str:
        return _NONE if value is None else f"{self.number(value, decimals)}%"

    def size(self, length: float | None, width: float | None) -> str:
        if length is None or width is None:
            return _NONE
        sides = (format_size(side, self.language) for side in (length, width))
        return f"{_SPACE}\N{MULTIPLICATION SIGN}{_SPACE}".join(sides)

    def board(self, board: Board | BoardKey) -> str:
        return self.size(millimetres(board.length), millimetres(board.width))

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.zone)

    def clock(self, moment: datetime, seconds: bool = False) -> str:
        return self.local(moment).strftime("%H:%M:%S" if seconds else "%H:%M")

    def day(self, day: date, weekday: bool = True) -> str:
        pattern = "d MMM y" if day.year != self.local(self.now).year else "E d MMM" if weekday else "d MMM"
        return _day(day, pattern, self.language)

    def moment(self, moment: datetime | None, seconds: bool = False) -> str:
        if moment is None:
            return _NONE
        return f"{self.day(self.local(moment).date())} {self.clock(moment, seconds)}"

    def soon(self, moment: datetime) -> str:
        """Without its date, if that is today's."""
        today = self.local(moment).date() == self.local(self.now).date()
        return self.clock(moment) if today else self.moment(moment)

    def duration(self, span: timedelta) -> str:
        """In its two largest units, whose symbols both languages share."""
        hours, minutes = divmod(max(1, round(abs(span.total_seconds()) / 60)), 60)
        days, hours = divmod(hours, 24)
        units = ((days, "d"), (hours, "h")) if days else ((hours, "h"), (minutes, "min"))
        return _SPACE.join(f"{count}{_SPACE}{unit}" for count, unit in units if count)

    def shift(self, span: timedelta) -> str:
        return (_MINUS if span < timedelta() else "+") + self.duration(span)

    def recorded(self, field: str, text: object) -> str:
        """A value of order_lines as an event keeps it, which may be anything that was written there."""
        if text in (None, ""):
            return _NONE
        if field == "due":
            with suppress(ValueError, OverflowError):
                due = datetime.fromisoformat(str(text))
                return self.moment(due if due.tzinfo else due.replace(tzinfo=UTC))
        return str(text).removesuffix(".0") if field in ("length", "width", "quantity") else str(text)

"""Reasons in a reader's language: why a line is rejected, a row is bad or a job is recalled.

A reason is stored and sent to programs as English text, and an older release may have written it. So it is
translated when it is shown, by finding the template of `wording.phrase` that it was made from.
"""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache
from itertools import islice

from babel.dates import format_date
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from sawplan.formats.language import CATALOGUES, NAMES, Language, locale

_PLACEHOLDER = re.compile(r"%\((\w+)\)s")
_SENTENCE_END = re.compile(r"(?<=[.?]) ")
_FIGURES = re.compile(r"[0-9][0-9.,]*(?:(?: x | or )[0-9.]+)*")
_DAY = re.compile(rf"([0-9]{{1,2}}) ({'|'.join(calendar.month_name[1:])})")

_PHRASES = {"cause", "column", "field", "first", "second", "one", "other", "place", "rows"}
"""The values that may be phrases themselves. A `cause` always is."""
_NUMBERS = {"count", "job", "most", "number", "row"}
"""These must be figures, or `row %(row)s` would match whatever begins with that word."""
_VERBATIM = {"code", "codes", "line", "material", "saw", "title", "value"}
"""A user's own words, even where they look like figures."""

# These keep the time short whatever a user's text holds.
_MOST_SENTENCES = 30
_LONGEST_RUN = 6
_MOST_PLACES = 3
_MOST_DEPTH = 6
_LONGEST = 4000


@dataclass(frozen=True)
class _Template:
    words: tuple[str, ...]
    """What stands before, between and after the values."""
    names: tuple[str, ...]
    translation: str

    def matches(self, text: str) -> Iterator[dict[str, str]]:
        """Each way in which the text can have been made from this template."""
        first, last = self.words[0], self.words[-1]
        if not self.names:
            yield from [{}] if text == first else []
        elif text.startswith(first) and text.endswith(last):
            for found in _pieces(text[len(first) : len(text) - len(last)], self.words[1:-1]):
                values = dict(zip(self.names, found, strict=True))
                if all(_FIGURES.fullmatch(values[name]) for name in _NUMBERS & values.keys()):
                    yield values


def translate(english: str, language: Language) -> str:
    """What the catalogue does not have, such as an operator's own words, stays as it is."""
    return " ".join(translated or own for own, translated in _sentences(english, language))


def untranslated(english: str, language: Language) -> list[str]:
    """The sentences that `translate` would leave as they are."""
    return [own for own, translated in _sentences(english, language) if translated is None]


@cache
def catalogue(language: Language) -> dict[str, str]:
    """The English one has only the reasons whose way out is another on the board than in a command."""
    with (CATALOGUES / "reasons" / f"{language}.po").open("rb") as source:
        return {str(message.id): str(message.string) for message in read_po(source) if message.id}


@cache
def _templates(language: Language) -> list[_Template]:
    """Those with the most words first, since they are the least likely to match by chance."""
    english = {template: template for other in NAMES for template in catalogue(other)}
    found = (
        _Template(tuple(parts[::2]), tuple(parts[1::2]), translation)
        for template, translation in (english | catalogue(language)).items()
        for parts in [_PLACEHOLDER.split(template)]
    )
    return sorted(found, key=lambda template: -sum(map(len, template.words)))


def _sentences(english: str, language: Language) -> list[tuple[str, str | None]]:
    """Several reasons may have been joined, and a full stop need not end one: `No. of parts is empty`.

    Of the ways to group the sentences, this is the finest of those that leave the least untranslated.
    """
    found = _SENTENCE_END.split(english, maxsplit=_MOST_SENTENCES)
    best: dict[int, list[tuple[str, str | None]]] = {len(found): []}
    for start in reversed(range(len(found))):
        ends = range(start + 1, min(len(found), start + _LONGEST_RUN) + 1)
        runs = ((" ".join(found[start:end]), best[end]) for end in ends)
        groupings = ([(run, _whole(run, language, _MOST_DEPTH)), *rest] for run, rest in runs)
        best[start] = min(groupings, key=lambda groups: sum(len(own) + 1 for own, new in groups if not new))
    return best[0]


@lru_cache(maxsize=4096)
def _whole(text: str, language: Language, depth: int) -> str | None:
    for template in _templates(language) if depth and len(text) <= _LONGEST else ():
        for values in template.matches(text):
            inner = {name: _whole(values[name], language, depth - 1) for name in _PHRASES & values.keys()}
            # One that opens with a value has too few words of its own to be known without its cause.
            if inner.get("cause", True) or template.words[0]:
                return template.translation % {
                    name: inner.get(name) or (value if name in _VERBATIM else _localised(value, language))
                    for name, value in values.items()
                }
    return None


def _pieces(text: str, separators: tuple[str, ...]) -> Iterator[list[str]]:
    if not separators:
        yield [text]
        return
    for found in islice(re.finditer(re.escape(separators[0]), text), _MOST_PLACES):
        for rest in _pieces(text[found.end() :], separators[1:]):
            yield [text[: found.start()], *rest]


def _localised(value: str, language: Language) -> str:
    """To a Brazilian, 20,000 is twenty."""
    own = locale(language)
    if _FIGURES.fullmatch(value):
        marks = {ord("."): get_decimal_symbol(own), ord(","): get_group_symbol(own)}
        return value.translate(marks).replace(" or ", f" {catalogue(language).get('or', 'or')} ")
    if day := _DAY.fullmatch(value):
        month = date(2000, list(calendar.month_name).index(day[2]), 1)
        return f"{day[1]} {format_date(month, 'MMMM', own)}"
    return value

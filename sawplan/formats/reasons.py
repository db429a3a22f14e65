"""Reasons in a reader's language: why a line is rejected, a row is bad or a job is recalled."""

from datetime import date

from babel.dates import format_datetime
from babel.numbers import format_decimal

from sawplan.formats.language import Language, locale, translations
from sawplan.wording import Figure, FigureFormat, Phrase

_PATTERNS: dict[FigureFormat, str] = {",": "#,##0", "g": "0.#", ".2f": "0.00", "%B": "MMMM", "%F %R": "short"}


def translate(value: object, language: Language) -> str:
    """Plain text, such as an operator's own words, stays as it is."""
    match value:
        case Phrase(template=template, values=values):
            own = template and translations(language, "reasons").gettext(template)  # "" is the header's id.
            return own % {name: translate(inner, language) for name, inner in values.items()}
        case _ if language == "en":
            return str(value)
        case Figure(value=date() as moment, spec=spec):
            return format_datetime(moment, _PATTERNS[spec], locale=locale(language))
        case Figure(value=number, spec=spec):
            rounded = f"{number:{spec.lstrip(',')}}"  # As in English.
            return format_decimal(rounded, _PATTERNS[spec], locale(language), decimal_quantization=False)
        case float():
            return format_decimal(value, "0.#", locale(language), decimal_quantization=False)
        case _:
            return str(value)

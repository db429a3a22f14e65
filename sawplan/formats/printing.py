"""What the pages to print have in common: their templates, and how these write sizes and times."""

from functools import cache, partial

from babel.dates import format_datetime
from jinja2 import Environment

from sawplan.cutting import millimetres
from sawplan.formats.language import Language, format_size, locale, templates
from sawplan.formats.svg import line_colour


@cache
def environment(language: Language) -> Environment:
    pages = templates("sawplan.formats", language)
    pages.globals.update(
        colour=line_colour,
        mm=lambda size: format_size(millimetres(size), language),
        moment=partial(format_datetime, locale=locale(language)),
    )
    return pages

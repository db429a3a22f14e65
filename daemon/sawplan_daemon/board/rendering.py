"""Templates into responses, under a policy that lets a page load and run only the board's own files."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment
from markupsafe import Markup

from sawplan.cutting import Line, Pattern, Saw
from sawplan.formats import reasons
from sawplan.formats.language import NAMES, Language, templates
from sawplan.formats.svg import line_colour, pattern_svg, short_names
from sawplan_daemon.api.priority import give_way
from sawplan_daemon.board import language

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_YEAR_SECONDS = 365 * 24 * 3600


def render(request: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    spoken = language.language_of(request)

    def here(**changes: object) -> str:
        """This page's address, with some of its query changed."""
        return link(request.url.path, **{**request.query_params, "lang": None, **changes})

    page = environment(spoken).get_template(template).render(context, here=here)
    response = HTMLResponse(page, status, {"Content-Security-Policy": POLICY})
    if "lang" in request.query_params:
        response.set_cookie(language.COOKIE, spoken, max_age=_YEAR_SECONDS, httponly=True)
    return response


def link(path: str, /, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given)}" if given else path


@cache
def environment(spoken: Language) -> Environment:
    pages = templates("sawplan_daemon.board", spoken)
    pages.finalize = _after_giving_way
    pages.globals["reason"] = partial(reasons.translate, language=spoken)
    pages.globals.update(
        zip=zip,
        link=link,
        colour=line_colour,
        drawing=partial(_drawing, spoken),
        short_names=short_names,
        languages=NAMES,
    )
    return pages


def _after_giving_way(value: object) -> object:
    """Jinja passes each printed value through here, so a saw's call never waits for a long table."""
    give_way()
    return value


def _drawing(
    spoken: Language, pattern: Pattern, saw: Saw, labels: bool = True, lines: Iterable[Line] = ()
) -> Markup:
    return Markup(pattern_svg(pattern, saw, labels=labels, lines=lines, language=spoken))

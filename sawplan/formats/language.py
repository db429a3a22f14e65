"""The languages that Sawplan speaks. Printed pages and the board share one catalogue for each."""

import gettext
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path
from typing import Literal

from babel import Locale
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import format_decimal
from jinja2 import Environment, PackageLoader, StrictUndefined

Language = Literal["en", "pt-BR"]

NAMES: dict[Language, str] = {"en": "English", "pt-BR": "Português (Brasil)"}
CATALOGUES = Path(__file__).with_name("locale")


@cache
def translations(language: Language, folder: str = "") -> gettext.NullTranslations:
    """Compiled in memory, so that there is no build step."""
    if not (file := CATALOGUES / folder / f"{language}.po").exists():
        return gettext.NullTranslations()
    compiled = BytesIO()
    with file.open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@cache
def locale(language: Language) -> Locale:
    return Locale.parse(language, sep="-")


@lru_cache(4096)
def format_size(millimetres: float, language: Language) -> str:
    # No thousands mark: 1.219 would read as little more than a millimetre to half the world.
    return format_decimal(millimetres, "0.#", locale(language))


def templates(package: str, language: Language) -> Environment:
    """The files in a package's `templates` folder, with `_()` and `ngettext()` in this language."""
    environment = Environment(
        loader=PackageLoader(package),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.install_gettext_translations(translations(language), newstyle=True)  # type: ignore[attr-defined]
    environment.globals["language"] = language
    return environment

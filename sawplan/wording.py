"""Messages that are English text to a program, and that `formats.reasons` can write in another language."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Literal, Self

FigureFormat = Literal[",", "g", ".2f", "%B", "%F %R"]


class Phrase(str):
    """English text that keeps its id and its values. Slicing it, or an f-string, gives plain text."""

    template: str
    values: Mapping[str, object]

    def __str__(self) -> Self:
        """So that `str(error)` is the phrase that was raised."""
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self


class Figure(str):
    """A number or a date as English writes it."""

    value: float | date
    spec: FigureFormat


def phrase(template: str, **values: object) -> str:
    """`template` is a literal with `%(name)s` for each value, and the id in `formats/locale/reasons/`.

    A phrase, a figure or a float among the values follows the reader's language. Any other stays as it is.
    """
    text = Phrase(template % values)
    text.template, text.values = template, values
    return text


def figure(value: float | date, spec: FigureFormat = ",") -> str:
    text = Figure(format(value, spec))
    text.value, text.spec = value, spec
    return text


term = phrase
"""For one of Sawplan's own words that is not a literal, such as a field's name. Never for a user's text."""


def joined(separator: str, parts: Iterable[object]) -> str:
    """`separator.join(parts)`, with each phrase kept."""
    values = {str(place): part for place, part in enumerate(parts)}
    return phrase("%(by)s".join(f"%({place})s" for place in values), by=separator, **values)

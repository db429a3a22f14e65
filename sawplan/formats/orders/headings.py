"""Which column holds what."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import CellRow, words, written
from sawplan.formats.orders.order_file import OrderFileError
from sawplan.formats.orders.vocabulary import key
from sawplan.settings import Column, Unit

REQUIRED: tuple[Column, ...] = ("length", "width", "quantity")
_MOST_HEADINGS = 1_000

# How sure a reading of a heading is. The surest heading takes the field.
_LOOSE, _KNOWN, _EXACT, _ASKED = range(4)


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    field: Column = "ignore"
    certainty: int = _LOOSE
    unit: Unit | None = None


@dataclass(frozen=True)
class Header:
    record: CellRow
    headings: tuple[Heading, ...]
    columns: Mapping[Column, Heading]

    @classmethod
    def of(cls, record: CellRow, asked: Mapping[str, Column]) -> "Header":
        """The row read as headings. `asked` holds the user's own, by their `key`."""
        filled = ((index, written(cell)) for index, cell in enumerate(record.cells) if cell != "")
        headings = tuple(_read(index, text, asked) for index, text in islice(filled, _MOST_HEADINGS))
        spanish = any(
            vocabulary.SPANISH_SIZES.intersection(words(h.text)) for h in headings if h.field != "ignore"
        )
        columns: dict[Column, Heading] = {}
        for heading in sorted(headings, key=lambda heading: -heading.certainty):
            # Nombre is a quantity in French and a name in Spanish.
            is_name = spanish and heading.certainty == _LOOSE and key(heading.text) == "nombre"
            if heading.field != "ignore" and not is_name:
                columns.setdefault(heading.field, heading)
        # Item is a line's number in an order, and a description in a cut list.
        if "order" not in columns and "line" in columns and columns["line"].certainty == _LOOSE:
            del columns["line"]
        return cls(record, headings, _with_two_sizes(columns))

    @property
    def missing(self) -> list[Column]:
        return [field for field in REQUIRED if field not in self.columns]

    @property
    def ignored(self) -> tuple[str, ...]:
        used = {heading.index for heading in self.columns.values()}
        return tuple(heading.text for heading in self.headings if heading.index not in used)

    def refuse_rivals(self) -> None:
        """Two equally good headings for one field leave no honest choice."""
        for chosen in self.columns.values():
            for other in self.headings:
                if other.index > chosen.index and (other.field, other.certainty) == (
                    chosen.field,
                    chosen.certainty,
                ):
                    raise OrderFileError(
                        f"columns {chosen.text!r} and {other.text!r} could both be the {chosen.field}; "
                        f"rename one, or choose with --column 'HEADING={chosen.field}'."
                    )


def _with_two_sizes(columns: dict[Column, Heading]) -> dict[Column, Heading]:
    """Width and Height are a drawing's, in which the board lies lengthwise. A third size is the thickness."""
    height = columns.pop("height", None)
    if height and "length" not in columns and "width" in columns:
        return columns | {"length": columns["width"], "width": height}
    if height and "width" not in columns:
        return columns | {"width": height}
    return columns


def _read(index: int, text: str, asked: Mapping[str, Column]) -> Heading:
    name, unit = _without_unit(text[:200])
    if field := asked.get(key(text)) or asked.get(key(name)):
        return Heading(index, text, field, _ASKED, unit)
    bare = key(" ".join(word for word in words(name) if word not in vocabulary.PART_WORDS))
    for spelling in (key(name), bare):
        if field := vocabulary.HEADINGS.get(spelling):
            return Heading(index, text, field, _EXACT if key(name) == field else _KNOWN, unit)
    unnumbered = key(" ".join(word for word in words(name) if word not in vocabulary.NUMBERING))
    for spelling in (unnumbered, unnumbered.removesuffix("nummer").removesuffix("nr").removesuffix("no")):
        if (field := vocabulary.HEADINGS.get(spelling)) in ("order", "line", "material"):
            return Heading(index, text, field, _KNOWN)
    return Heading(index, text, vocabulary.LOOSE_HEADINGS.get(unnumbered, "ignore"), _LOOSE, unit)


def _without_unit(text: str) -> tuple[str, Unit | None]:
    """`Länge in mm` is `lange` and mm."""
    found = words(text.replace('"', " in ").replace("\u2033", " in "))
    if len(found) < 2 or not (found[-1] in vocabulary.UNITS or found[-1] in vocabulary.COUNT_UNITS):
        return text, None
    *name, unit = found
    if len(name) > 1 and name[-1] in ("in", "em", "en"):
        name.pop()
    return " ".join(name), vocabulary.UNITS.get(unit)

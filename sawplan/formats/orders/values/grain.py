"""Which way a part may lie, from words and codes that speak of the file's own columns."""

from collections.abc import Iterable, Sequence

from sawplan.cutting import Grain
from sawplan.formats.orders import vocabulary as v
from sawplan.formats.orders.cells import AmbiguousError, Cell, CellError, is_blank, words, written
from sawplan.formats.orders.columns.headings import SIDES, Heading
from sawplan.formats.orders.vocabulary import Direction
from sawplan.wording import phrase

_LETTERS: dict[str, Direction] = {
    "l": "length", "c": "length", "w": "width", "b": "width", "a": "width", "q": "across", "v": "vertical",
}  # fmt: skip
_GRAIN_WORDS = {word for word, field in v.FIELD_WORDS.items() if field == "grain"} | v.MATTERS
_TURNING_WORDS = {word for word, field in v.FIELD_WORDS.items() if field == "can_rotate"}
_NEGATIONS = v.NEGATIONS | {"peu"}
_FILLERS = v.QUALIFIERS | v.NEGATIONS | v.WITH | _GRAIN_WORDS | _TURNING_WORDS | v.LINKS


def flag(cell: Cell) -> bool | None:
    text = written(cell)
    return True if text in v.TICKS or text in ("O", "o") else v.FLAGS.get(v.key(text))


def direction_in(text: str) -> Direction | None:
    """What words such as `no grain`, `a lo ancho` or `2 - quer` say, whatever the file's columns."""
    if (whole := flag(text)) is not None:
        return "along" if whole else "none"
    if text in v.ARROWS:
        return v.ARROWS[text]
    found = words(text[:200])
    found = [word for word in found if not word.isdigit()] or found
    if found == ["na"]:
        return "none"
    if len(found) == 2 and v.DIRECTIONS.get(found[0]) == "along" and found[1] in ("l", "w"):
        return _LETTERS[found[1]]
    if (turns := _turning_in(found)) is not None:
        return "none" if turns else "along"
    if not found or not all(w in v.DIRECTIONS or w in v.FLAGS or w in _FILLERS for w in found):
        return None
    said = {v.DIRECTIONS[word] for word in found if word in v.DIRECTIONS}
    # The Portuguese `no comprimento` is not a no.
    is_negative = not _NEGATIONS.isdisjoint(found) or False in map(v.FLAGS.get, found)
    if is_negative and not (found[0] == "no" and said and {"comprimento", "sentido", "longo"} & set(found)):
        return "none" if said <= {"none"} else None
    if said in ({"across", "width"}, {"across", "length"}):
        return "across"
    if len(said := said - {"along"} or said) == 1:
        return said.pop()
    is_positive = (_GRAIN_WORDS | v.WITH).intersection(found) or True in map(v.FLAGS.get, found)
    return "along" if is_positive and not said else None


def _turning_in(found: list[str]) -> bool | None:
    said = {v.TURNS[word] for word in found if word in v.TURNS} or {
        True for word in found if word in _TURNING_WORDS
    }
    if len(said) != 1 or not all(word in v.TURNS or word in _FILLERS for word in found):
        return None
    return said.pop() != any(word in v.NEGATIONS and word not in v.TURNS for word in found)


def may_turn(cell: Cell, heading: Heading) -> bool:
    """From a column that says whether a part can be turned, or whether it cannot."""
    text = _explained(cell, heading)
    if is_blank(text):
        return True
    plain = [word for word in words(text[:200]) if not word.isdigit()]
    if (answer := flag(text) if len(plain) != 1 else flag(plain[0])) is not None:
        return answer == (heading.field == "can_rotate")
    if (turns := _turning_in(plain)) is not None:
        return turns
    if _GRAIN_WORDS.intersection(plain) and (direction := direction_in(text)) in ("none", "along"):
        return direction == "none"
    raise CellError(phrase("write yes or no"))


class GrainColumn:
    """A letter's meaning depends on the column's other letters, and on what the sizes are called."""

    def __init__(self, heading: Heading, values: Iterable[Cell], sides: Sequence[Heading]) -> None:
        self._heading = heading
        self._used = {v.key(written(value)) for value in values}
        initials = [side.initial for side in sides]
        self._initials = {side.initial: side.named for side in sides if initials.count(side.initial) == 1}

    def direction(self, cell: Cell) -> Direction:
        text = _explained(cell, self._heading)
        if is_blank(text):
            return "none"
        letter = v.key(text)
        direction = self._by_letter(letter) if len(letter) == 1 and letter.isalpha() else direction_in(text)
        if flag(text) is not None and direction in ("none", "along"):
            direction = self._as_answer(direction == "along")
        if direction is None:
            raise CellError(phrase("write none, length or width"))
        return direction

    def _as_answer(self, answer: bool) -> Direction | None:
        """To a heading such as Grain along width. No to that could be either of the other two."""
        asked = {v.DIRECTIONS[word] for word in self._heading.words if word in v.DIRECTIONS} - {"along"}
        if len(asked) != 1 or "2" in self._heading.words or asked == {"length"}:
            return "along" if answer else "none"
        return asked.pop() if answer else None

    def _by_letter(self, letter: str) -> Direction | None:
        own = self._initials.get(letter)
        if letter == "t" and "l" in self._used:
            return "across"
        if letter == "l" and own == "width":
            # Largura beside C or A, and Longitudinal beside T.
            return "along" if "t" in self._used else "width" if self._used & {"c", "a"} else None
        if letter == "h" and ("v" in self._used or own is None):
            return "horizontal"
        if letter == "h" and self._used.isdisjoint("wbl"):
            return None
        if own in SIDES and (letter not in v.FLAGS or "n" not in self._used):
            return v.DIRECTIONS[own]
        return _LETTERS.get(letter) or direction_in(letter)


def grain_of(direction: Direction, length: Heading, width: Heading, is_oblong: bool) -> Grain:
    """`length` and `width` head the columns that gave the line's. `is_oblong` unless the width is longer."""
    if direction == "none":
        return "none"
    names = (length.named, width.named)
    if direction in ("horizontal", "vertical"):
        is_upright = length.named == "height"
        return "length" if (direction == "vertical") == is_upright else "width"
    if direction == "short":
        return "width" if is_oblong else "length"
    if direction in names:
        return "length" if direction == length.named else "width"
    if direction in ("height", "depth"):
        raise CellError(phrase("the part has no such side"))
    is_along = direction in ("along", "length")
    return "length" if _runs_along_length(length, width, is_oblong) == is_along else "width"


def _runs_along_length(length: Heading, width: Heading, is_oblong: bool) -> bool:
    """Which side a plain yes means: the one that its heading marks, or the length, or the first."""
    if length.is_along_grain != width.is_along_grain:
        return length.is_along_grain
    if length.field == "length":
        return True
    if (length.index, length.piece) > (width.index, width.piece):
        return False
    if width.field == "height" and not is_oblong:
        # A cabinet maker means the height, and a drawing of the board means the width.
        remedy = phrase(
            "say which side the grain follows, as in --column '%(title)s=length'", title=width.text
        )
        raise AmbiguousError(
            phrase("grain along %(side)s", side=length.name),
            phrase("grain along %(side)s", side=width.name),
            remedy,
            "column",
        )
    return True


def _explained(cell: Cell, heading: Heading) -> str:
    """The cell, or what the heading's legend says that it means."""
    text = written(cell)
    if is_blank(cell):
        return next((meaning for code, meaning in heading.legend.items() if code in v.EMPTY), "")
    return heading.legend.get(v.key(text), text)

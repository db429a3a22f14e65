"""Which material a name means, with the help of a thickness, and whether a title names one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise

from sawplan.formats.order_line import MAX_NAME
from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import CellError, Memo, words
from sawplan.settings import Settings
from sawplan.wording import figure, phrase

UNNAMED = "Board"
"""The material of a list that names none, where the list defines the materials."""
USUAL_THICKNESS = 18.0
THICKEST = 100

_TOKEN = re.compile(r"[0-9]+(?:[.,][0-9]+)?|[^\W0-9_]+")
_PIECES = re.compile(r"[:;()\[\]|/\t]|, | [-\u2013\u2014] ")
_IN_MM = re.compile(r"(?<![0-9.,])[0-9]{1,2}(?:[.,][0-9]+)? ?mm\b", re.IGNORECASE)
_SPANS = ((3, 0), (2, 0), (1, 0), (1, 1), (1, 2))
"""How many words before and after a number may belong to a material's name."""
_HARMLESS = (
    vocabulary.KINDS_OF_PART
    | vocabulary.ASSEMBLIES
    | vocabulary.QUALIFIERS
    | vocabulary.BOARDS
    | vocabulary.PARTS_LISTS
    | {"mm", "material", "list", "lista", "liste"}
)
_PLACE_OR_BOARD = re.compile(r"^[0-9]{1,2}[.)] | [0-9]{4} ?[x\xd7] ?[0-9]{3,4}(?: ?mm)?$", re.IGNORECASE)
_NUMBERED_THINGS = (
    vocabulary.IDENTIFIERS
    | vocabulary.ASSEMBLIES
    | vocabulary.PARTS_LISTS
    | vocabulary.BOARDS
    | vocabulary.NUMBERING
    | {*vocabulary.HEADINGS, *vocabulary.LOOSE_HEADINGS, *vocabulary.MONTHS}
)
_THICKNESSES_IN_NAMES = {6, 8, 9, 10, 12, 15, 16, 18, 19, 22, 25, 28, 30, 38}
"""A smaller number after a name more often counts something."""
_MOST_SUGGESTIONS = 200
_MOST_NEW = 200

Tokens = tuple[str | float, ...]


class UnknownMaterialError(CellError):
    """The name alone is none of the plant's."""


class ThicknessError(CellError):
    """The name is known, and the thickness does not suit it."""


class Catalogue:
    """The plant's materials, by every name that a file may give them."""

    def __init__(self, settings: Settings) -> None:
        self.thicknesses = {code: material.thickness for code, material in settings.materials.items()}
        self.boards = {(b.length, b.width) for m in settings.materials.values() for b in m.boards}
        self.sole = next(iter(self.thicknesses)) if len(self.thicknesses) == 1 else ""
        self._settings = settings
        self._matches = Memo(self._match)
        self._suggestions = 0
        self._names: dict[Tokens, set[str]] = defaultdict(set)
        self._families: dict[Tokens, set[str]] = defaultdict(set)
        for code, material in settings.materials.items():
            for tokens in map(_tokens, (code, *material.aliases)):
                self._names[tokens].add(code)
                self._families[_without(tokens, material.thickness)].add(code)

    def knows(self, name: str) -> bool:
        return bool(self._matches[name][1])

    def code(self, name: str) -> str | None:
        """The material that the name alone settles."""
        return self._matches[name][0]

    def may_mean(self, name: str, code: str) -> bool:
        return code in self._matches[name][1]

    def has_thickness(self, thickness: float) -> bool:
        return any(abs(thickness - own) < 0.05 for own in self.thicknesses.values())

    def pick(self, name: str, thickness: Sequence[float] = (), tolerance: float = 0) -> str:
        """`thickness` has each way to read the row's, in millimetres. With no name, it alone chooses."""
        code, family = self._matches[name] if name else (None, sorted(self.thicknesses))
        if not family:
            raise UnknownMaterialError(self._unknown(name))
        if not thickness:
            if code:
                return code
            if not name:
                raise CellError(phrase("name one here or with --material"))
            raise UnknownMaterialError(phrase("it needs a thickness, to mean %(codes)s", codes=_some(family)))
        off = {own: min(abs(self.thicknesses[own] - given) for given in thickness) for own in family}
        nearest = [own for own in family if off[own] <= min(tolerance, min(off.values()))]
        if code in nearest or len(nearest) == 1:
            return code if code and code in nearest else nearest[0]
        if nearest:
            raise CellError(
                phrase("it could be any of %(codes)s; name one here or with --material", codes=_some(nearest))
            )
        if code:
            raise wrong_thickness(code, self.thicknesses[code])
        raise ThicknessError(phrase("none of %(codes)s has that thickness", codes=_some(family)))

    def named_in(self, title: str) -> str:
        """The material that a title or a sheet's name gives, known or not; or a thickness; or nothing."""
        if self.knows(title):
            return title
        if self.knows(plain := _PLACE_OR_BOARD.sub("", title[:200])):
            return plain
        if not vocabulary.EDGES.isdisjoint(words(title[:200])):
            return ""
        pieces = [bare for piece in _PIECES.split(title[:200]) if (bare := piece.strip(" #*=_-"))]
        # Doors in Oak 19 are of Oak 19, and White MDF 18 may not be MDF 18.
        if (name := self.mentioned_in(title)) and _HARMLESS.issuperset(
            set(words(title[:200])) - set(words(name))
        ):
            return name
        labelled = dict(_labelled(pieces))
        thickness = labelled.get("thickness") or next(filter(_IN_MM.fullmatch, pieces), "")
        thickness = f"{alone:g} mm" if (alone := only_thickness(thickness)) else ""
        names = [labelled.get("material", ""), *(piece for piece in pieces if not only_thickness(piece))]
        name = next(filter(self.knows, names), "") or names[0] or next(filter(looks_like_material, names), "")
        return name if self.code(name) or thickness_in(name) else f"{name} {thickness}".strip()

    def mentioned_in(self, text: str) -> str:
        """The words in a longer text that name a material and its thickness, as in `Back, MDF 6`."""
        found = [word.strip(",;:()") for word in text[:200].split()]
        ends = [at + 1 for at, word in enumerate(found) if any(map(str.isdigit, word))]
        spans = (" ".join(found[max(0, end - back) : end + on]) for end in ends for back, on in _SPANS)
        return next(filter(self.code, spans), "")

    def _match(self, name: str) -> tuple[str | None, list[str]]:
        """The material that it names outright, if any, and all those that a thickness could make it."""
        tokens = _tokens(name)
        named = {code} if (code := self._settings.material_code(name)) else self._names.get(tokens, set())
        named = named or {
            code
            for number in tokens
            if isinstance(number, float)
            for code in self._families.get(_without(tokens, number), ())
            if self.thicknesses[code] == number
        }
        family = named | self._families.get(tokens, set()) if tokens else named
        return next(iter(named)) if len(named) == 1 else None, sorted(family)

    def _unknown(self, name: str) -> str:
        self._suggestions += 1
        codes = {
            " ".join(words(spelling)): code
            for code, material in self._settings.materials.items()
            for spelling in (code, *material.aliases)
            if self._suggestions <= _MOST_SUGGESTIONS
        }
        if near := get_close_matches(" ".join(words(name[:MAX_NAME])), codes, n=1, cutoff=0.55):
            return phrase(
                "that material is unknown; the nearest is %(code)s, whose `aliases` can take this name",
                code=codes[near[0]],
            )
        return phrase(
            "that material is unknown; the settings have %(codes)s", codes=_some(list(self.thicknesses))
        )


class OpenCatalogue(Catalogue):
    """For a list that comes with no settings: whatever it names is a material."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.thicknesses, self.sole = {}, UNNAMED
        self._codes: dict[tuple[Tokens, float | None], str] = {}

    def has_thickness(self, thickness: float) -> bool:
        return 2 < thickness <= 60

    def named_in(self, title: str) -> str:
        return super().named_in(_PLACE_OR_BOARD.sub("", title[:200])) or title * ends_in_thickness(title)

    def pick(self, name: str, thickness: Sequence[float] = (), tolerance: float = 0) -> str:
        own = thickness_in(name)
        if thickness and own and min(abs(own - given) for given in thickness) > tolerance:
            raise wrong_thickness(name, own)
        if thickness and not own:
            possible = sorted(
                (given for given in thickness if 0.1 <= given <= THICKEST), key=lambda t: t > 50
            )
            if not possible:
                raise ThicknessError(phrase("no board has that thickness"))
            own = round(possible[0], 1)
            name = f"{name} {own:g}"
        if len(name) > MAX_NAME or not name.isprintable():
            raise CellError(
                phrase("a material's name may have at most %(most)s printable characters", most=MAX_NAME)
            )
        identity = _without(_tokens(name), own) or ("".join(name.split()).casefold(),), own
        if identity not in self._codes:
            if len(self._codes) >= _MOST_NEW:
                raise CellError(phrase("a list may name at most %(most)s materials", most=_MOST_NEW))
            # Settings tell codes apart by neither case nor spaces.
            folded = "".join(name.split()).casefold()
            twins = (code for code in self.thicknesses if "".join(code.split()).casefold() == folded)
            self._codes[identity] = next(twins, name)
            self.thicknesses.setdefault(self._codes[identity], own or USUAL_THICKNESS)
        return self._codes[identity]

    def _match(self, name: str) -> tuple[str | None, list[str]]:
        return None, []


def looks_like_material(text: str) -> bool:
    tokens = _tokens(text)
    has_name = any(isinstance(token, str) for token in tokens)
    is_size = any(
        token == "x" or vocabulary.FIELD_WORDS.get(str(token)) or token in vocabulary.MEASURES
        for token in tokens
    )
    return not vocabulary.MATERIALS.isdisjoint(tokens) or (
        has_name and not is_size and bool(_IN_MM.search(text[:200]))
    )


def ends_in_thickness(title: str) -> bool:
    """As Zebrano 22 does, and Week 22 does not."""
    found = words(title[:200])
    is_name = 1 < len(found) < 6 and _NUMBERED_THINGS.isdisjoint(found)
    return is_name and "\t" not in title and thickness_in(title) in _THICKNESSES_IN_NAMES


def only_thickness(name: str) -> float | None:
    """That of a name which says no more, as `18 mm` does."""
    tokens = _tokens(name) if name[:1].isdigit() else ()
    return (
        tokens[0] if len(tokens) == 1 and isinstance(tokens[0], float) and 0 < tokens[0] <= THICKEST else None
    )


def thickness_in(name: str) -> float | None:
    stated = _IN_MM.findall(name) or re.findall(r"(?<![0-9.,/])[1-9][0-9]?(?:[.,][0-9])?$", name)
    thickness = only_thickness(stated[-1]) if stated else None
    return thickness if thickness and 2 <= thickness <= 60 else None


def _labelled(pieces: list[str]) -> Iterator[tuple[str, str]]:
    """From `Material: Oak` and `Thickness 19`."""
    for piece, after in pairwise([*pieces, ""]):
        label, _, value = piece.partition(" ")
        if (field := vocabulary.FIELD_WORDS.get(vocabulary.key(label))) == "thickness" or (
            field == "material" and (not value or looks_like_material(value))
        ):
            yield field, value or after


def _tokens(name: str) -> Tokens:
    """The same for `MDF 18`, `mdf-18,0mm` and `18 mm MDF`."""
    found = [token for token in _TOKEN.findall(name[:200]) if token.lower() != "mm"]
    letters = sorted("".join(words(token)) for token in found if not "0" <= token[0] <= "9")
    signs = sorted(sign for sign in name[:200] if sign in "+*#")
    return (*letters, *signs, *(float(token.replace(",", ".")) for token in found if "0" <= token[0] <= "9"))


def _without(tokens: Tokens, number: float | None) -> Tokens:
    at = tokens.index(number) if number in tokens else len(tokens)
    return tokens[:at] + tokens[at + 1 :]


def wrong_thickness(code: str, thickness: float) -> ThicknessError:
    return ThicknessError(
        phrase("%(code)s has a thickness of %(thickness)s mm", code=code, thickness=figure(thickness, "g"))
    )


def _some(codes: list[str]) -> str:
    return f"{', '.join(codes):.200}"

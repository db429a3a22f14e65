"""What one heading says that its column holds. The values under it have the last word, in `columns`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from difflib import get_close_matches
from enum import IntEnum
from functools import lru_cache
from itertools import chain

from sawplan.formats.orders import vocabulary as v
from sawplan.formats.orders.cells import words
from sawplan.formats.orders.vocabulary import key
from sawplan.settings import Column, Unit
from sawplan.wording import phrase

SIDES: tuple[Column, ...] = ("length", "width", "height", "depth")
"""Of any two, the earlier is the part's length."""
TURNING: tuple[Column, ...] = ("grain", "can_rotate", "cannot_rotate")

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]?")
_LEGEND_CODE = re.compile(r"(?<!\w)(\w+) ?(?:=|(?<=\b[0-9])[:-](?! ?[0-9]))")
_CURRENCY = re.compile("[$€£]")
_BY = re.compile(r"[a-z](?:x[a-z]){1,2}")
_PLAIN_UNITS = frozenset({"mm", "cm", "cms", "inch", "inches", "zoll"})
"""They mean nothing else, wherever they stand in a heading."""
_OTHER_THINGS = v.MEASURES | v.EDGES | v.ASSEMBLIES | v.IDENTIFIERS | v.TOTALS
_GROUPS = (v.FIELD_WORDS, v.QUALIFIERS, v.CUTTING, v.FINISHED, v.BOARDS, v.STOCK, v.SURFACES, v.DUE)
_GERMAN_STEMS = {"nr", "nummer", "einzel", "sperre", "wunsch"}
_LEXICON = {word for word in chain(*_GROUPS, _OTHER_THINGS) if len(word) > 2} | _GERMAN_STEMS


class Certainty(IntEnum):
    RESEMBLES = 0
    """Has a field's word among unknown ones."""
    POSSIBLE = 1
    LOOSE = 2
    INFERRED = 3
    """Has a field's word, and only words that leave its meaning alone."""
    KNOWN = 4
    EXACT = 5
    ASKED = 6


@dataclass(frozen=True)
class Heading:
    text: str
    field: Column = "ignore"
    certainty: Certainty = Certainty.RESEMBLES
    unit: Unit | None = None
    index: int = 0
    words: tuple[str, ...] = ()
    fallback: Column = "ignore"
    """What it holds if its values rule `field` out: Pieces may be names."""
    named: Column = "ignore"
    """The side that it names, whatever field the user gives it."""
    stage: int = 0
    """1 for a cutting size, and -1 for a finished one."""
    sides: tuple[Column, ...] = ()
    """Their order in a size such as W x H."""
    piece: int = 0
    """Which of those it stands for, once such a size is taken apart."""
    legend: Mapping[str, str] = dataclass_field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.text or phrase("column %(number)s", number=self.index + 1)

    def has(self, group: frozenset[str]) -> bool:
        return not group.isdisjoint(self.words)

    @property
    def is_of_board(self) -> bool:
        """As Sheet length is, and Qty in stock."""
        return self.has(v.BOARDS | v.STOCK) or "material" in map(v.FIELD_WORDS.get, self.words)

    @property
    def is_of_something_else(self) -> bool:
        return self.has(_OTHER_THINGS) or self.has(v.BOARDS | v.STOCK)

    @property
    def is_along_grain(self) -> bool:
        """As in Length (grain)."""
        is_across = self.has(v.NEGATIONS) or "across" in map(v.DIRECTIONS.get, self.words)
        return "grain" in map(v.FIELD_WORDS.get, self.words) and not is_across

    @property
    def initial(self) -> str:
        """The letter by which grain and edges refer to this side."""
        return next((w[0] for w in self.words if v.FIELD_WORDS.get(w) in SIDES or len(w) == 1), "")


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading:
    plain, legend = _without_legend(text[:200])
    name, unit = without_unit(plain)
    outside, outside_unit = without_unit(_BRACKETS.sub(" ", plain))
    bracketed = (without_unit(f"_ x {inside}")[1] for inside in _BRACKETS.findall(plain))
    found = split_words(name) + ("price",) * bool(_CURRENCY.search(plain))
    inner = (v.UNITS[word] for word in found if word in _PLAIN_UNITS)
    unit = unit or outside_unit or next(filter(None, chain(bracketed, inner)), None)
    heading = Heading(text, unit=unit, words=found)
    heading = _by_whole(heading, name) or _by_words(heading, split_words(outside) or found) or heading
    if heading.field == "ignore" and outside != name:
        heading = _by_whole(heading, outside) or heading
    if heading.field == "ignore" and not heading.is_of_something_else and any(map(_resembles_turning, found)):
        heading = replace(heading, field="grain")
    stage = 0
    if heading.field in (*SIDES, "size", "thickness"):
        is_cut = heading.has(v.CUTTING) or (heading.has(v.EDGES) and heading.has(v.WITHOUT))
        stage = is_cut - (heading.has(v.FINISHED) or (heading.has(v.EDGES) and heading.has(v.WITH)))
    return replace(heading, named=heading.field, stage=stage, legend=legend)


def without_unit(text: str) -> tuple[str, Unit | None]:
    """`Länge in mm` is `lange` and mm."""
    found = words(text.replace('"', " in ").replace("\u2033", " in "))
    if len(found) < 2 or not (found[-1] in v.UNITS or found[-1] in v.COUNT_UNITS - {"x", "off"}):
        return text, None
    *name, unit = found
    if len(name) > 1 and name[-1] in ("in", "em", "en"):
        name.pop()
    if unit in v.PARTS and set(name) <= v.NUMBERING | v.SMALL_WORDS | v.TOTALS:
        return text, None
    return " ".join(name), v.UNITS.get(unit)


def _without_legend(text: str) -> tuple[str, dict[str, str]]:
    """`Grain (0=none, 1=length)` is Grain, and what each code means."""
    before, *rest = _LEGEND_CODE.split(text)
    legend = {}
    for code, meaning in zip(rest[::2], rest[1::2], strict=True):
        if len(code) > 1 and len(key(meaning)) == 1:
            code, meaning = meaning, code
        legend[key(code)] = meaning
    return before, legend


def split_words(text: str) -> tuple[str, ...]:
    """With compounds taken apart: Zuschnittlänge, cutwidth, L1."""
    found = (part for word in words(text) for part in _compound(word) or re.findall(r"\d+|\D+", word))
    return tuple(found)


def _compound(word: str, depth: int = 3) -> list[str]:
    if word in _LEXICON:
        return [word]
    for cut in range(len(word) - 2, 2, -1) if depth > 1 and len(word) < 40 else ():
        # German joins with an s, an e or an n: Bestellungsmenge.
        stems = (word[:cut], word[: cut - 1]) if word[cut - 1] in "sen" else (word[:cut],)
        if (stem := next((s for s in stems if s in _LEXICON), "")) and (
            rest := _compound(word[cut:], depth - 1)
        ):
            return [stem, *rest]
    return []


def _by_whole(heading: Heading, name: str) -> Heading | None:
    whole = key(name)
    bare = key(" ".join(word for word in words(name) if word not in v.PART_WORDS))
    if found := v.HEADINGS.get(whole) or v.HEADINGS.get(bare):
        return replace(heading, field=found, certainty=Certainty.EXACT if whole == found else Certainty.KNOWN)
    unnumbered = key(" ".join(word for word in words(name) if word not in v.NUMBERING))
    for spelling in (unnumbered, unnumbered.removesuffix("nummer").removesuffix("nr").removesuffix("no")):
        if (found := v.HEADINGS.get(spelling)) in ("order", "line", "material"):
            return replace(heading, field=found, certainty=Certainty.KNOWN)
    is_plural = unnumbered in v.PARTS or unnumbered in ("nombre", "item")
    if found := v.LOOSE_HEADINGS.get(unnumbered):
        return replace(
            heading, field=found, certainty=Certainty.LOOSE, fallback="part" if is_plural else "ignore"
        )
    if found := v.POSSIBLE_HEADINGS.get(whole):
        fallback: Column = "part" if is_plural else "depth" if whole in ("d", "t", "z") else "ignore"
        fallback = "unit" if whole in ("units", "unites", "un", "und", "unid") else fallback
        return replace(heading, field=found, fallback=fallback, certainty=Certainty.POSSIBLE)
    if any(whole in group for group in v.PART_HEADINGS):
        return replace(heading, field="part", certainty=Certainty.KNOWN)
    return None


def _by_words(heading: Heading, found: tuple[str, ...]) -> Heading | None:
    fields = list(dict.fromkeys(v.FIELD_WORDS[word] for word in found if word in v.FIELD_WORDS))
    rest = (
        {word for word in found if word not in v.FIELD_WORDS}
        - v.QUALIFIERS
        - v.CUTTING
        - v.FINISHED
        - _PLAIN_UNITS
    )
    if found and found[0] in v.NOTES:
        return replace(heading, field="note", certainty=Certainty.INFERRED)
    if heading.has(v.DUE) and set(found) <= v.DUE | v.DUE_COMPANIONS | v.SMALL_WORDS:
        return replace(heading, field="due", certainty=Certainty.POSSIBLE)
    if not fields and heading.has(v.ORIENTATION) and (rest - v.SURFACES).isdisjoint(v.MEASURES | v.EDGES):
        is_known = rest <= v.ORIENTATION | v.SURFACES | v.FIXED
        rule: Column = "cannot_rotate" if heading.has(v.FIXED) else "grain"
        return replace(heading, field=rule, certainty=Certainty.POSSIBLE if is_known else Certainty.RESEMBLES)
    if not fields and len(found) == 1 and found[0] in v.MULTIPLIERS:
        return replace(heading, field="quantity")
    if not fields and _is_kind_of_board(found):
        return replace(heading, field="material", certainty=Certainty.POSSIBLE)
    if heading.has(v.MEASURES) or (heading.has(v.EDGES) and not heading.has(v.WITH | v.WITHOUT)):
        return None
    if sides := _sides_in_order(heading.words):
        return _as_size(replace(heading, sides=sides), "size", set())
    if not fields or fields == ["size"]:
        return _by_letter(heading, found) or (
            _as_size(heading, "size", rest) if fields else _as_count(heading, found)
        )
    side = next((name for name in fields if name in SIDES), None)
    if "can_rotate" in fields or ("grain" in fields and (not side or fields[0] == "grain")):
        return _as_turning(heading, fields, rest, side)
    if "thickness" in fields:
        certainty = _certainty(rest - v.BOARDS)
        fallback: Column = "material" if "material" in fields else "ignore"
        return replace(heading, field="thickness", certainty=certainty, fallback=fallback)
    if side or "size" in fields:
        return _as_size(
            replace(heading, fallback="grain" if "grain" in fields else "ignore"), side or "size", rest
        )
    if "quantity" not in fields:
        return replace(heading, field="material", certainty=_certainty(rest - v.BOARDS - v.NUMBERING))
    if heading.is_of_board:
        return None
    unknown = (rest - v.TOTALS - v.COUNT_UNITS) | (v.PER & set(heading.words))
    return replace(heading, field="quantity", certainty=_certainty(unknown))


def _resembles_turning(word: str) -> bool:
    is_misspelt = len(word) > 4 and get_close_matches(word, ("grain", "rotate", "maserung"), cutoff=0.8)
    return word.startswith(v.TURNING_STEMS) or bool(is_misspelt and word[0] in "grm")


def _is_kind_of_board(found: tuple[str, ...]) -> bool:
    """Board type, Tipo de chapa, Plattenart."""
    things = v.BOARDS | v.PANELS | {"stock", "wood", "madeira", "madera", "holz", "bois"}
    kinds = v.KINDS | {"name", "nome", "nombre", "nom", "code", "codigo", "ref", "reference", "referencia"}
    plain = set(found) - v.SMALL_WORDS
    return len(plain) == 2 and bool(plain & things) and bool(plain & kinds)


def _certainty(unknown_words: set[str] | frozenset[str]) -> Certainty:
    return Certainty.RESEMBLES if unknown_words else Certainty.INFERRED


def _as_size(heading: Heading, side: Column, rest: set[str]) -> Heading | None:
    if heading.has(v.ASSEMBLIES | v.TOTALS):
        return None
    unknown = (
        {word for word in rest if len(word) > 1 and word not in v.DIRECTIONS} - v.EDGES - v.WITH - v.WITHOUT
    )
    certainty = Certainty.RESEMBLES if heading.is_of_board else _certainty(unknown)
    return replace(heading, field=side, certainty=certainty)


def _as_turning(heading: Heading, fields: list[Column], rest: set[str], side: Column | None) -> Heading:
    """No grain and Ignore grain say what Can rotate says; Grain locked does not."""
    stated = _stated(heading)
    unknown = {
        word for word in rest - v.NEGATIONS - v.SURFACES if word not in v.DIRECTIONS and word not in v.FLAGS
    }
    found: Column
    if "can_rotate" in fields:
        found = "can_rotate" if v.NEGATIONS.isdisjoint(stated) else "cannot_rotate"
        unknown |= {"grain"}.intersection(fields)
    else:
        found = "grain" if (v.NEGATIONS - v.LOCKS).isdisjoint(stated) else "can_rotate"
    return replace(heading, field=found, certainty=_certainty(unknown), fallback=side or "ignore")


def _stated(heading: Heading) -> list[str]:
    """Its words before any bracket, and without a closing yes/no."""
    found = list(split_words(_BRACKETS.sub(" ", _without_legend(heading.text[:200])[0])))
    while len(found) > 2 and {v.FLAGS.get(found[-1]), v.FLAGS.get(found[-2])} == {True, False}:
        del found[-2:]
    return found


def _as_count(heading: Heading, found: tuple[str, ...]) -> Heading | None:
    """No. of parts, or Total pieces; but not Parts no."""
    counting = v.NUMBERING | v.TOTALS | {"nb", "nbre", "nombre", "amount"}
    plain = [word for word in found if word not in v.SMALL_WORDS]
    is_count = len(plain) > 1 and (plain[0] in counting or "#" in heading.text[:1] or plain[0] in v.PARTS)
    if is_count and heading.has(v.PARTS) and set(plain[1:]) <= v.QUALIFIERS - v.IDENTIFIERS | v.TOTALS:
        return replace(heading, field="quantity", certainty=Certainty.LOOSE)
    return None


def _by_letter(heading: Heading, found: tuple[str, ...]) -> Heading | None:
    """Cut L, Dim X, Size 1, or the letter alone."""
    letters = [word for word in found if word in v.SIDE_LETTERS]
    others = set(found) - set(letters)
    is_size = {word for word in others if v.FIELD_WORDS.get(word) == "size"}
    if (
        len(letters) != 1
        or not others - is_size <= v.CUTTING | v.FINISHED
        or (letters[0].isdigit() and not is_size)
    ):
        return None
    return replace(heading, field=v.SIDE_LETTERS[letters[0]], certainty=Certainty.POSSIBLE)


def _sides_in_order(found: tuple[str, ...]) -> tuple[Column, ...]:
    """Those of `L x W`, `LxBxH` or `Length x Width`."""
    spelled = [part for word in found for part in (word if _BY.fullmatch(word) else [word])]
    # The splitting of camel case makes Lx and W of LxW.
    spelled = [part for word in spelled for part in (word if len(word) == 2 and word[1] == "x" else [word])]
    at = sorted({n + step for n, word in enumerate(spelled[1:-1], 1) if word == "x" for step in (-1, 1)})
    names = [spelled[n] for n in at]
    sides = [v.FIELD_WORDS.get(name) or v.SIDE_LETTERS.get(name) for name in names]
    # C x L is Comprimento by Largura, and L x l is Longueur by largeur.
    if sides.count("length") == 2 and "l" in names:
        sides[len(names) - 1 - names[::-1].index("l")] = "width"
    known = tuple(side for side in sides if side in (*SIDES, "thickness"))
    return known if 2 <= len(set(known)) == len(sides) <= 3 and not any(map(str.isdigit, names)) else ()

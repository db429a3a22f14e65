"""Which columns give the banding of which edge. Nothing here changes a cut, so nothing raises a doubt."""

from collections.abc import Callable, Sequence
from typing import Literal

from sawplan.formats.orders import vocabulary as v
from sawplan.formats.orders.columns.headings import SIDES, Heading
from sawplan.settings import Column

Pair = Literal["first", "second", "long", "short", "upright", "any"]

EDGES: tuple[Column, ...] = ("edge_1", "edge_2", "edge_3", "edge_4")

_PLACE_WORDS: dict[tuple[Pair, int], str] = {
    ("first", 0): "front frente frontal delantero delante vorne vorn avant av",
    ("first", 1): "back rear tras traseira fundo trasero detras atras posterior hinten arriere ar",
    ("second", 0): "left esquerda esquerdo esq izquierda izquierdo izq links gauche",
    ("second", 1): "right direita direito derecha derecho rechts droite droit",
    ("upright", 0): "top upper superior sup cima arriba oben haut dessus",
    ("upright", 1): "bottom lower inferior inf baixo abajo unten bas dessous",
}
_PLACES = {word: place for place, listed in _PLACE_WORDS.items() for word in listed.split()}
_LONG = {"long", "longa", "longo", "maior", "lang", "langs", "laengs", "longs"}
_SHORT = {"short", "curta", "curto", "menor", "corto", "corta", "kurz", "kurze", "quer", "court"}


def edge_columns(
    headings: Sequence[Heading], sides: Sequence[Heading], is_sizes: Callable[[Heading], bool]
) -> tuple[dict[Column, Heading], bool]:
    """The columns, and whether they speak of the length and width columns and not of the longer side."""
    placed = [
        (heading, place)
        for heading in headings
        if (place := _place(heading, sides, headings)) and (heading.has(v.EDGES) or not is_sizes(heading))
    ]
    pairs = {pair for _, (pair, _) in placed}
    slots: dict[Column, Heading] = {}
    for heading, (pair, which) in placed:
        # Top and bottom are the short edges of a part that has a front and a back.
        is_second = pair in ("second", "short") or (
            pair == "upright" and "first" in pairs and "second" not in pairs
        )
        slots.setdefault(EDGES[which + 2 * is_second], heading)
    # A lone L1 may be anything.
    if len(slots) == 1 and not any(heading.has(v.EDGES) for heading in slots.values()):
        return {}, False
    return slots, pairs.isdisjoint({"long", "short", "any"})


def _place(
    heading: Heading, sides: Sequence[Heading], headings: Sequence[Heading]
) -> tuple[Pair, int] | None:
    """The pair of edges, and which of the two; or for edges that are only numbered, which of the four."""
    found = [word for word in heading.words if word not in v.EDGES and word not in v.SMALL_WORDS]
    is_bare = len(heading.words) == 2 and len(heading.words[0]) == 1 and heading.words[1] in ("1", "2")
    is_measure = heading.has(v.MEASURES | v.TOTALS) or "thickness" in map(v.FIELD_WORDS.get, found)
    if not (heading.has(v.EDGES) or is_bare) or is_measure:
        return None
    if place := next((_PLACES[word] for word in found if word in _PLACES), None):
        return place
    digits = [int(word) - 1 for word in found if word in ("1", "2", "3", "4")]
    if len(digits) != 1:
        return None
    pair = next(filter(None, (_pair(word, heading, sides, headings) for word in found)), None)
    if pair is None:
        return None if is_bare else ("any", digits[0])
    return (pair, digits[0]) if digits[0] < 2 else ("any", digits[0])


def _pair(word: str, heading: Heading, sides: Sequence[Heading], headings: Sequence[Heading]) -> Pair | None:
    if word in _LONG or word in _SHORT:
        return "long" if word in _LONG else "short"
    named, initials = [side.named for side in sides[:2]], [side.initial for side in sides[:2]]
    side = v.FIELD_WORDS.get(word)
    if side in named:
        return "first" if side == named[0] else "second"
    if initials.count(word) == 1:
        return "first" if word == initials[0] else "second"
    if word == "l":
        # In French, L is the longueur and l the largeur.
        has_capital = any("L" in other.text for other in headings if "l" in other.words)
        return "second" if has_capital and "L" not in heading.text else "first"
    side = side or v.SIDE_LETTERS.get(word if word in "cwba" else "")
    return None if side not in SIDES else "first" if side == "length" else "second"

"""A pattern drawn to scale. It uses no styles, scripts or ids, so any number can go inline in any page."""

import colorsys
import html
import textwrap
import zlib
from collections.abc import Iterable, Iterator
from string import ascii_uppercase

from sawplan.cutting import Line, Pattern, Saw, Tenths, dimensions, millimetres
from sawplan.formats.language import Language, translations
from sawplan.formats.layout import Block, Rectangle, SheetLayout, lay_out
from sawplan.formats.order_line import CONTROL_CHARACTER

_INK, _TRIM, _WASTE, _HATCH = "#1c2128", "#59616b", "#f6f6f4", "#c3c7cc"
_OFFCUT = "#ffffff"
_GOLDEN_ANGLE = 137.508
_LETTER_WIDTH = 0.64
"""Of the font's size; generous, so that a label stays inside its part in any sans-serif."""
_LEGIBLE = 0.75
"""The least height of letters, against the drawing's captions: 6 points on a crowded cut sheet."""
_LONG_ORDER = 12
_MANY_LINES = 8
_MOST_PARTS = 2_000
"""Past this many, parts are too small to tell apart, and each block of them is drawn as one."""


def line_colour(line: str) -> str:
    """A light colour that depends on the name alone. The numbered lines of an order lie far apart in hue."""
    order, _, number = line.rpartition("/")
    step = int(number[-9:]) if number.isdecimal() else _checksum(number)
    hue = (_checksum(order) + step * _GOLDEN_ANGLE) % 360 / 360
    lightness = (0.70, 0.83)[(_checksum(order) // 360 + step) % 2]
    return "#" + "".join(
        f"{round(255 * channel):02x}" for channel in colorsys.hls_to_rgb(hue, lightness, 0.6)
    )


def pattern_svg(
    pattern: Pattern, saw: Saw, *, labels: bool = True, lines: Iterable[Line] = (), language: Language = "en"
) -> str:
    """It fills the width that it is given. Without labels it is a thumbnail. `lines` names the parts."""
    board, layout = pattern.board, lay_out(pattern, saw)
    em = max(board.length, 1.5 * board.width) / 60
    edge = em / 8
    left, top, right, bottom = (edge, 1.5 * em, 5.5 * em, 1.7 * em) if labels else (edge,) * 4
    title = f"{pattern.material}, {dimensions(board.length, board.width)}"
    contents = ", ".join(f"{count} x {line}" for line, count in pattern.yields.items())
    view = f"{-left:.0f} {-top:.0f} {left + board.length + right:.0f} {top + board.width + bottom:.0f}"
    drawing = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view}" role="img" class="pattern" '
        f'font-family="Helvetica, Arial, sans-serif" text-anchor="middle" fill="{_INK}">',
        f"<title>{_escaped(f'{title}: {contents}')}</title>",
        *_sheet(Rectangle(0, 0, board.length, board.width), layout, em),
    ]
    merged = sum(pattern.yields.values()) > _MOST_PARTS
    names = short_names(pattern) if labels else {}
    parts = {line.name: line.part for line in lines}
    for block in layout.blocks:
        drawing += _parts(block, names.get(block.line), parts.get(block.line, ""), em, merged=merged)
    word = translations(language).gettext("Offcut") if labels and layout.offcuts else None
    drawing += (_offcut(place, word, em) for place in layout.offcuts)
    drawing += _first_cuts(layout, em, pattern.turned)
    if labels:
        drawing += _margins(pattern, layout, em)
        drawing.append(_text(title, board.length / 2, board.width + 1.3 * em, em))
    return "".join([*drawing, "</svg>"])


def _sheet(board: Rectangle, layout: SheetLayout, em: float) -> Iterator[str]:
    """Dark trims round hatched waste, on which the parts are then laid."""
    yield _rect(board, f'class="trim" fill="{_TRIM}" stroke="{_INK}" stroke-width="{em / 16:.1f}"')
    usable = layout.usable
    yield _rect(usable, f'class="waste" fill="{_WASTE}"')
    diagonals = []
    for reach in range(0, usable.length + usable.width, max(1, round(em))):
        x, y = min(reach, usable.length), min(reach, usable.width)
        diagonals.append(f"M{usable.x + x} {usable.y + reach - x}L{usable.x + reach - y} {usable.y + y}")
    yield f'<path d="{"".join(diagonals)}" stroke="{_HATCH}" stroke-width="{em / 14:.1f}"/>'
    if layout.heads:
        end = layout.heads[-1].x + layout.heads[-1].length
        yield _rect(
            Rectangle(end, usable.y, layout.main.x - end, usable.width), f'class="trim" fill="{_TRIM}"'
        )


def short_names(pattern: Pattern) -> dict[str, str]:
    """What a drawing calls each line. Long or many names would only shrink the letters.

    They become #7 where the parts are of one order, and A/7, B/2 where they are of several.
    """
    split = {line: line.rpartition("/") for line in pattern.yields}
    orders = list(dict.fromkeys(order for order, _, _ in split.values()))
    many, long = len(split) > _MANY_LINES, any(len(order) > _LONG_ORDER for order in orders)
    if len(orders) == 1 and (many or long):
        return {line: f"#{number}" for line, (_, _, number) in split.items()}
    if many and long:
        letters = {order: ascii_uppercase[n % 26] * (n // 26 + 1) for n, order in enumerate(orders)}
        return {line: f"{letters[order]}/{number}" for line, (order, _, number) in split.items()}
    return {line: line for line in split}


def _parts(block: Block, label: str | None, part: str, em: float, *, merged: bool) -> Iterator[str]:
    sides = block.first.length, block.first.width
    size = dimensions(max(sides), min(sides))
    if merged:
        size = f"{size} ({block.columns * block.rows})"
    places = [block.outline] if merged else list(block.parts())
    title = _escaped(f"{block.line} {part}".strip())
    yield f'<g data-line="{_escaped(block.line)}"><title>{title}: {size}</title>'
    paint = f'class="part" fill="{line_colour(block.line)}" stroke="{_INK}" stroke-width="{em / 24:.1f}"'
    for place in places:
        yield _rect(place, paint)
    if label:
        lettering = _lettering(places[0], label, part, size, em)
        yield from (_label(place, *lettering) for place in places)
    yield "</g>"


def _offcut(place: Rectangle, label: str | None, em: float) -> str:
    """Plain white inside a broken line, so that it stands out from the hatched waste in any printing."""
    size = dimensions(place.length, place.width)
    edge = f'stroke="{_INK}" stroke-width="{em / 10:.1f}" stroke-dasharray="{em / 2:.0f} {em / 3:.0f}"'
    text = _label(place, *_lettering(place, label, "", size, em)) if label else ""
    return _rect(place, f'class="offcut" fill="{_OFFCUT}" {edge}') + text


def _lettering(place: Rectangle, name: str, part: str, size: str, em: float) -> tuple[list[str], bool, float]:
    """The rows of a part's label, whether they stand upright, and their height.

    It says as much as stays legible: first the part's name is given up, and then its size.
    """

    def height(rows: list[str], upright: bool) -> float:
        along, across = (place.width, place.length) if upright else (place.length, place.width)
        return min(1.9 * em, 0.92 * along / (_LETTER_WIDTH * max(map(len, rows))), across / (1.3 * len(rows)))

    brief = f"{name} \u00b7 {size}"
    wordings = [[[name, size], [brief]], [[name]]]
    if part:
        wrapped = (textwrap.wrap(part, len(part) // rows + 4, break_long_words=False) for rows in (1, 2, 3))
        named = [[name, *rows, size] for rows in wrapped]
        wordings.insert(0, [*named, [brief, part], [f"{brief} \u00b7 {part}"]])
    for wording in wordings:
        ways = [(rows, upright, height(rows, upright)) for upright in (False, True) for rows in wording]
        best = max(ways, key=lambda way: way[2] * (0.75 if way[1] else 1))  # Level, if it is close.
        if best[2] >= _LEGIBLE * em:
            break
    return best


def _label(place: Rectangle, rows: list[str], upright: bool, height: float) -> str:
    x, y = place.x + place.length / 2, place.y + place.width / 2
    first = y + height * (0.35 - 0.575 * (len(rows) - 1))
    text = "".join(
        _text(row, x, first + 1.15 * height * index, height, "" if index else ' font-weight="bold"')
        for index, row in enumerate(rows)
    )
    return f'<g transform="rotate(-90 {x:.0f} {y:.0f})">{text}</g>' if upright else text


def _first_cuts(layout: SheetLayout, em: float, turned: bool) -> Iterator[str]:
    """Head cuts and rips run on through the waste, which shows the order of cutting."""

    def across(places: Iterable[Rectangle]) -> str:
        return "".join(f"M{place.x + place.length} {place.y}v{place.width}" for place in places)

    def along(places: Iterable[Rectangle]) -> str:
        return "".join(f"M{place.x} {place.y + place.width}h{place.length}" for place in places)

    heads, rips = across(layout.heads), (across if turned else along)(layout.strips)
    for kind, path, weight in (("head", heads, em / 6), ("rip", rips, em / 11)):
        if path:
            yield f'<path class="{kind}" d="{path}" stroke="{_INK}" stroke-width="{weight:.1f}"/>'


def _margins(pattern: Pattern, layout: SheetLayout, em: float) -> Iterator[str]:
    """The width of what runs across the board stands above it, and of what runs along, beside it."""
    above = [(f"H{n} \u00b7 {millimetres(place.length)}", place) for n, place in enumerate(layout.heads, 1)]
    strips = [
        (_repeated(s.count, s.width), place) for s, place in zip(pattern.strips, layout.strips, strict=True)
    ]
    for text, place in strips if pattern.turned else above:
        yield _text(
            text, place.x + place.length / 2, -0.45 * em, min(em, place.length / (_LETTER_WIDTH * len(text)))
        )
    for text, place in () if pattern.turned else strips:
        height = min(em, place.width, 5 * em / (_LETTER_WIDTH * len(text)))
        x, y = pattern.board.length + 0.4 * em, place.y + place.width / 2 + 0.35 * height
        yield _text(text, x, y, height, ' text-anchor="start"')


def _repeated(count: int, size: Tenths) -> str:
    return f"{count} \u00d7 {millimetres(size)}" if count > 1 else str(millimetres(size))


def _rect(place: Rectangle, paint: str) -> str:
    return f'<rect x="{place.x}" y="{place.y}" width="{place.length}" height="{place.width}" {paint}/>'


def _text(text: str, x: float, y: float, height: float, more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-size="{height:.0f}"{more}>{_escaped(text)}</text>'


def _escaped(text: str) -> str:
    # XML has no way to write a control character, and a line from SQL may hold one.
    return html.escape(CONTROL_CHARACTER.sub("\ufffd", text))


def _checksum(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))

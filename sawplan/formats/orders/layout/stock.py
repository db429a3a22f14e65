"""Knowing a list of boards in stock, which has the same columns as a list of parts."""

from collections.abc import Iterable, Iterator
from itertools import starmap

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import words
from sawplan.formats.orders.layout.sections import Section
from sawplan.formats.orders.values.materials import Catalogue
from sawplan.formats.orders.values.numbers import MILLIMETRES, read_number, split_size

_USUAL_BOARDS = {
    (2440, 1220), (2500, 1250), (2500, 1220), (2400, 1200), (2800, 2070), (2800, 2100), (2750, 1830),
    (2750, 1840), (2750, 1850), (2440, 1830), (2500, 1830), (2600, 1830), (2850, 2100), (3050, 1220),
    (3050, 1525), (3000, 1500), (3660, 1830), (1525, 1525), (2200, 1600), (2655, 2100), (5600, 2070),
}  # fmt: skip
_HINTS = vocabulary.STOCK | vocabulary.BOARDS | vocabulary.RAW_MATERIAL | {"panneaux"}
_WIDEST_EDGE = 65


def is_called_stock(section: Section, titles: list[str]) -> bool:
    """By the sheet's name, a title or the headings. A word that only hints at it needs rows like boards."""
    if any(map(vocabulary.says_stock, titles)) or all(h.has(vocabulary.STOCK) for h in section.header.sizes):
        return True
    is_hinted = any(map(hints_at_stock, titles))
    is_headed = any(heading.has(vocabulary.STOCK) for heading in section.header.headings)
    return (is_hinted or is_headed or all(h.is_of_board for h in section.header.sizes)) and is_large(section)


def hints_at_stock(title: str) -> bool:
    """As Boards does. Sheet 2 is only a place in a workbook."""
    found = words(title[:200])
    is_numbered = len(found) == 2 and found[1].isdigit()
    has_word = not _HINTS.isdisjoint(found) or any("platten" in word for word in found)
    return has_word and not (says_parts(title) or is_numbered)


def may_name_boards(title: str) -> bool:
    return hints_at_stock(title) or vocabulary.key(title) in vocabulary.PANELS


def is_other_goods(section: Section) -> bool:
    """Hardware, or edge banding in narrow rolls, under a title that says so and no more."""
    titles = [set(words(title[:200])) - vocabulary.SMALL_WORDS for title in section.title_texts[-1:]]
    return any(
        title <= vocabulary.HARDWARE
        or (title <= vocabulary.EDGES and all(short <= _WIDEST_EDGE for _, short in _sizes(section)))
        for title in filter(None, titles)
    )


def says_parts(title: str) -> bool:
    return not vocabulary.PARTS_LISTS.isdisjoint(words(title[:200]))


def is_large(section: Section) -> bool:
    """Whether every row could be a whole board."""
    return bool(section.records) and all(starmap(_is_large, _sizes(section)))


def fills_boards(section: Section, catalogue: Catalogue) -> bool:
    """Whether every row would take most of the plant's largest board."""
    largest = max(length * width for length, width in catalogue.boards)
    return all(2 * long * short > largest for long, short in _sizes(section))


def has_whole_board(section: Section, catalogue: Catalogue) -> bool:
    """A stock list may have offcuts among its boards."""
    boards = _USUAL_BOARDS | catalogue.boards
    return any(_is_board(long, short, boards) for long, short in _sizes(section))


def is_whole_boards(section: Section, catalogue: Catalogue) -> bool:
    """Whether every row is a board of the plant's, or of a size that is sold everywhere."""
    boards = _USUAL_BOARDS | catalogue.boards
    return bool(section.records) and all(_is_board(long, short, boards) for long, short in _sizes(section))


def _is_large(long: float, short: float) -> bool:
    return (long >= 1500 and short >= 900) or _is_board(long, short, _USUAL_BOARDS)


def _is_board(long: float, short: float, boards: Iterable[tuple[float, float]]) -> bool:
    return any(
        abs(long * scale - max(board)) < 3 and abs(short * scale - min(board)) < 3
        for board in boards
        for scale in MILLIMETRES.values()
    )


def _sizes(section: Section) -> Iterator[tuple[float, float]]:
    for record in section.records:
        cells = [record.cell(heading.index) for heading in section.header.sizes]
        numbers = map(read_number, split_size(cells[0]) or cells)
        long, short, *_ = sorted([0, 0, *(number.roughly for number in numbers if number)], reverse=True)
        yield long, short

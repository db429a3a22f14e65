"""Knowing a list of boards in stock, which has the same columns as a list of parts."""

from collections.abc import Iterable, Iterator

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


def is_called_stock(section: Section, titles: Iterable[str]) -> bool:
    """By the sheet's name, a title or the headings. A word that only hints at it needs rows like boards."""
    titles = list(titles)
    if any(map(vocabulary.says_stock, titles)) or all(h.has(vocabulary.STOCK) for h in section.header.sizes):
        return True
    hinting = vocabulary.STOCK | vocabulary.BOARDS | {"materials", "materiais", "materiales", "panneaux"}
    is_hinted = any(
        not hinting.isdisjoint(found)
        and not says_parts(title)
        and not (len(found) == 2 and found[1].isdigit())
        for title in titles
        for found in [words(title[:200])]
    )
    is_headed = any(heading.has(vocabulary.STOCK) for heading in section.header.headings)
    return (is_hinted or is_headed or all(h.is_of_board for h in section.header.sizes)) and is_large(section)


def says_parts(title: str) -> bool:
    return not vocabulary.PARTS_LISTS.isdisjoint(words(title[:200]))


def is_large(section: Section) -> bool:
    """Whether every row could be a whole board."""
    return bool(section.records) and all(
        (long >= 1500 and short >= 900) or _is_board(long, short, _USUAL_BOARDS)
        for long, short in _sizes(section)
    )


def is_whole_boards(section: Section, catalogue: Catalogue) -> bool:
    """Whether every row is a board of the plant's, or of a size that is sold everywhere."""
    boards = _USUAL_BOARDS | catalogue.boards
    return bool(section.records) and all(_is_board(long, short, boards) for long, short in _sizes(section))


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

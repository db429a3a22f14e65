"""What titles and the names of sheets say of the rows under them: their material, unit and order."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from sawplan.formats.orders import vocabulary
from sawplan.formats.orders.cells import CellRow, words, written
from sawplan.formats.orders.columns.headings import split_words
from sawplan.formats.orders.layout.sections import Section
from sawplan.formats.orders.values.materials import Catalogue, only_thickness
from sawplan.settings import Unit

_BRACKETED_UNIT = re.compile(r"[(\[](?:(?:in|em|en) )?(mm|cm|inch|inches)[)\]]", re.IGNORECASE)
_UNIT_WORDS = {"unit", "unidade", "unidad", "einheit", "masseinheit", "unite", "angaben", "massangaben"}
_BEFORE_A_UNIT = {"in", "em", "en", "are", "sind", "de", "medida"}


def materials_of(sections: list[Section], material: str, catalogue: Catalogue) -> Iterator[str]:
    """For each section, starting from the sheet's own `material`.

    Where titles name materials, one that names none may be an unknown material.
    """
    named = [[catalogue.named_in(text) for text in section.title_texts] for section in sections]
    has_subtitles = bool(material) or any(any(names) and not names[-1] for names in named)
    are_materials = not has_subtitles and any(map(catalogue.knows, chain.from_iterable(named)))
    family = material if catalogue.knows(material) and not catalogue.code(material) else ""
    for section, names in zip(sections, named, strict=True):
        above = section is sections[0] and all(
            t.number < section.header.record.number for t in section.titles
        )
        known = list(dict.fromkeys(filter(catalogue.knows, names)))
        family = next((name for name in known if not catalogue.code(name)), "" if known else family)
        if above and len(known) > 1:
            pass  # The dealer's list of what can be ordered.
        elif any(names):
            material = known[-1] if known and above and not family else _combined(names, family)
        elif names and are_materials and not above:
            material = written(section.titles[-1].filled[0])
        yield material


def _combined(names: list[str], family: str) -> str:
    """The last of them. 18 mm under MDF is MDF 18 mm."""
    last = [name for name in names if name][-1]
    return f"{family} {last}".strip() if only_thickness(last) else last


def stated_unit(titles: Iterable[str]) -> Unit | None:
    """From a title such as `All sizes in cm`, or `Cut list (cm)`."""
    for title in titles:
        if bracketed := _BRACKETED_UNIT.search(title[:200]):
            return vocabulary.UNITS[bracketed[1].lower()]
        found = words(title[:200])
        for at, word in enumerate(found):
            if (
                vocabulary.FIELD_WORDS.get(word) == "size"
                or vocabulary.key(word).removesuffix("s") in _UNIT_WORDS
            ):
                after = [w for w in found[at + 1 : at + 5] if w not in _BEFORE_A_UNIT]
                if after and after[0] in vocabulary.UNITS:
                    return vocabulary.UNITS[after[0]]
    return None


def speaks_of_grain(title: str) -> bool:
    """As `Length = grain direction` does, and `Oak, fine grain` does not."""
    found = split_words(title[:200])
    fields = set(map(vocabulary.FIELD_WORDS.get, found))
    return "grain" in fields and ("length" in fields or not vocabulary.ORIENTATION.isdisjoint(found))


def with_titled_order(section: Section, material: str) -> list[CellRow]:
    """An order's name may stand on a row of its own, above its lines."""
    order = section.header.likeliest("order")
    title = section.titles[-1] if section.titles else None
    if not (order and title and section.records and title.number > section.header.record.number):
        return section.records
    first, name = section.records[0], title.cell(order.index)
    if first.cell(order.index) != "" or name in ("", material) or order.index >= len(first.cells):
        return section.records
    cells = [name if index == order.index else cell for index, cell in enumerate(first.cells)]
    return [CellRow(first.number, cells), *section.records[1:]]

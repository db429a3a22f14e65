"""Giving each field its column. A heading proposes; the values under it confirm it or rule it out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from sawplan.formats.orders import vocabulary as v
from sawplan.formats.orders.cells import Cell, CellError, why_broken, written
from sawplan.formats.orders.columns.edges import edge_columns
from sawplan.formats.orders.columns.headings import SIDES, TURNING, Certainty, Heading
from sawplan.formats.orders.columns.suspects import Suspects
from sawplan.formats.orders.layout.table import PartsTable
from sawplan.formats.orders.order_file import Doubt
from sawplan.formats.orders.values.dates import is_date
from sawplan.formats.orders.values.grain import GrainColumn, flag, may_turn
from sawplan.formats.orders.values.materials import THICKEST, Catalogue, looks_like_material
from sawplan.formats.orders.values.numbers import Number, Numbers, split_size
from sawplan.settings import Column
from sawplan.wording import phrase, term

_SIZES: tuple[Column, ...] = (*SIDES, "size")
_BEARING: tuple[Column, ...] = (*_SIZES, "thickness", "quantity", "material", *TURNING)
_SAMPLE = 200


@dataclass(frozen=True)
class Columns:
    fields: dict[Column, Heading]
    doubts: list[Doubt]
    edges_follow_sides: bool
    """Whether edges 1 and 2 are those along the length column, even where the width is the longer."""

    @property
    def sides(self) -> list[Heading]:
        """Two, or three where one of them is the thickness. Those in one cell share its column's index."""
        if size := self.fields.get("size"):
            order = size.sides or ("length", "width")
            order = order if len(order) == 3 else (*order, "thickness")
            pieces = [
                replace(size, field=side, named=side, words=(), piece=at) for at, side in enumerate(order)
            ]
            return sorted(pieces, key=lambda piece: (*SIDES, "thickness").index(piece.field))
        return [self.fields[side] for side in SIDES if side in self.fields]

    @property
    def by_index(self) -> dict[int, Column]:
        return {heading.index: field for field, heading in self.fields.items()}


def choose_columns(table: PartsTable, numbers: Numbers, catalogue: Catalogue, material: str) -> Columns:
    """`material` is that of the rows which name none."""
    choice = _Choice(table, numbers, catalogue)
    edges, follow_sides = edge_columns(
        choice.unused(), Columns(choice.fields, [], False).sides, choice.is_sizes
    )
    fields = edges | choice.fields
    suspects = Suspects(table, fields, numbers, catalogue, material)
    doubts = choice.doubts or list(suspects.doubts(choice.settled | {edge.index for edge in edges.values()}))
    return Columns(
        fields, doubts, follow_sides and not any(field.startswith("edge") for field in choice.fields)
    )


class _Choice:
    def __init__(self, table: PartsTable, numbers: Numbers, catalogue: Catalogue) -> None:
        self.fields: dict[Column, Heading] = {}
        self.doubts: list[Doubt] = []
        self.settled: set[int] = set()
        """Columns that are known to be harmless or rightly read, whatever their values look like."""
        self._table, self._numbers, self._catalogue = table, numbers, catalogue
        self._headings = [self._checked(heading) for heading in table.header.headings]
        self.settled |= {h.index for h in self._headings if h.certainty == Certainty.ASKED}
        self._choose_sizes()
        for field in ("thickness", "quantity", "material", *TURNING):
            self._choose(field, self._candidates(field))
        for field in dict.fromkeys(heading.field for heading in self._headings):
            if field not in (*_BEARING, "ignore", "part", "note"):
                self._choose_surest(field)
        self._choose_descriptions()
        # These are read whatever they hold, so they may yet be something else: Pedido is also "ordered".
        unchecked = ("part", "note") if "quantity" in self.fields else ("part", "note", "order", "unit")
        self.settled |= {h.index for field, h in self.fields.items() if field not in unchecked}

    def unused(self) -> list[Heading]:
        used = self.settled | {heading.index for heading in self.fields.values()}
        return [heading for heading in self._headings if heading.index not in used]

    def _checked(self, heading: Heading) -> Heading:
        """The heading, or its second meaning, or none, as its values allow."""
        if heading.certainty == Certainty.ASKED or heading.field not in (*_BEARING, "unit", "due", "enabled"):
            return heading
        if heading.field == "quantity" and heading.has(v.AMOUNTS) and self._is_money(heading):
            return replace(heading, field="ignore")
        if not self._table.records or self._fits(heading):
            return heading
        other = replace(heading, field=heading.fallback)
        is_words = self._values(other) and not self._mostly_numbers(other, bool)
        if other.field != "ignore" and (
            is_words if other.field in ("part", "material") else self._fits(other)
        ):
            return replace(other, named=other.field)
        is_plain = heading.certainty >= Certainty.LOOSE
        # Words for grain that nobody knows are no reason to ignore it.
        is_rule = (
            heading.field in TURNING
            and heading.certainty == Certainty.RESEMBLES
            and self._values(heading)
            and any(v.FIELD_WORDS.get(word) in TURNING for word in heading.words)
        )
        return heading if is_plain or is_rule else replace(heading, field="ignore")

    def _values(self, heading: Heading) -> list[Cell]:
        return [cell for cell in self._table.values[heading.index][:_SAMPLE] if not why_broken(cell)]

    def _mostly(self, heading: Heading, test: Callable[[Cell], object]) -> bool:
        values = self._values(heading)
        return bool(values) and 2 * sum(map(bool, map(test, values))) >= len(values)

    def _mostly_numbers(self, heading: Heading, test: Callable[[Number], object]) -> bool:
        return self._mostly(heading, lambda cell: (number := self._numbers[cell]) and test(number))

    def is_sizes(self, heading: Heading) -> bool:
        """Numbers, and not only the 0, 1 and 2 that count banded edges."""
        numbers = [number for cell in self._values(heading) if (number := self._numbers[cell])]
        return self._mostly_numbers(heading, bool) and any(
            n.roughly not in (0, 1, 2) or (n.unit and n.roughly) for n in numbers
        )

    def _fits(self, heading: Heading) -> bool:
        is_guess = heading.certainty <= Certainty.POSSIBLE
        if heading.field in _BEARING and self._table.values[heading.index] and not self._values(heading):
            return True  # It holds only errors or formulas, and each must be reported.
        match heading.field:
            case "enabled":
                return self._mostly(heading, lambda cell: flag(cell) is not None)
            case "size":
                return self._mostly(heading, split_size)
            case "thickness" if heading.certainty == Certainty.POSSIBLE:
                return self._mostly_numbers(heading, lambda n: self._catalogue.has_thickness(n.roughly))
            case "thickness":
                return self._mostly_numbers(heading, lambda n: 0 < min(n.readings) <= THICKEST)
            case "quantity":
                return self._mostly_numbers(
                    heading, lambda n: not n.unit and 0 in [x % 1 for x in n.readings]
                )
            case "material" if is_guess:
                return self._mostly(
                    heading, lambda c: self._catalogue.knows(written(c)) or looks_like_material(written(c))
                )
            case "material":
                return bool(self._values(heading))
            case "due":
                return all(map(is_date, self._table.values[heading.index]))
            case "unit":
                return self._mostly(heading, lambda cell: v.key(written(cell)) in v.UNITS)
            case "grain":
                column = GrainColumn(heading, self._values(heading), self._table.header.sizes)
                return self._mostly(heading, lambda cell: _reads(column.direction, cell))
            case "can_rotate" | "cannot_rotate":
                return self._mostly(heading, lambda cell: _reads(lambda c: may_turn(c, heading), cell))
            case _:
                return self.is_sizes(heading)

    def _is_money(self, amount: Heading) -> bool:
        others = (heading for heading in self._table.header.headings if heading is not amount)
        numbers = filter(None, map(self._numbers.__getitem__, self._values(amount)))
        has_cents = any(all(value % 1 for value in number.readings) for number in numbers)
        return has_cents or amount.has(v.PRICES) or any(heading.has(v.PRICES) for heading in others)

    def _candidates(self, field: Column) -> list[Heading]:
        """The surest first. One whose values do not fit stays only for want of a better."""
        found = sorted((h for h in self._headings if h.field == field), key=lambda h: -h.certainty)
        if not found or found[0].certainty == Certainty.ASKED:
            self.settled |= {heading.index for heading in found}
            return [heading for heading in found if heading.certainty == Certainty.ASKED]
        if len(found) == 1:
            return found
        return [h for h in found if self._fits(h) or (field in TURNING and self._values(h))] or found[:1]

    def _choose_sizes(self) -> None:
        candidates = [heading for field in _SIZES for heading in self._candidates(field)]
        usable = [heading for heading in candidates if self._is_usable(heading)]
        chosen, is_plain = _cutting_sizes(usable)
        chosen = chosen or _cutting_sizes(candidates)[0] or self._table.header.sizes
        sides = [heading for heading in chosen if heading.field != "size"]
        for field in SIDES if _gives_size(sides) else ("size",):
            self._choose(field, [heading for heading in chosen if heading.field == field])
        for heading in usable:
            if heading.index in self.settled or (heading.field in self.fields and heading in chosen):
                continue
            if is_plain or heading.stage < 0 or heading.is_of_board or self._repeats_size(heading):
                self.settled.add(heading.index)
            elif heading.certainty != Certainty.POSSIBLE and self._is_of_a_parts_size(heading):
                self._doubt(heading)

    def _is_of_a_parts_size(self, heading: Heading) -> bool:
        """And not the few millimetres of an allowance."""
        return heading.field == "size" or self._mostly_numbers(heading, lambda number: number.roughly > 5)

    def _is_usable(self, heading: Heading) -> bool:
        return heading.certainty == Certainty.ASKED or not self._table.records or self._fits(heading)

    def _repeats_size(self, heading: Heading) -> bool:
        sides = [self._table.column(side.index) for field, side in self.fields.items() if field in SIDES]
        for cell, *own in zip(self._table.column(heading.index), *sides, strict=True):
            given = {number.roughly for side in own if (number := self._numbers[side])}
            said = [
                number.roughly for side in split_size(cell)[:2] or [cell] if (number := self._numbers[side])
            ]
            if not given.issuperset(said):
                return False
        return True

    def _choose(self, field: Column, candidates: Sequence[Heading]) -> None:
        if not candidates:
            return
        best = max(heading.stage for heading in candidates)
        self.settled |= {heading.index for heading in candidates if heading.stage < best}
        chosen, *rivals = sorted((h for h in candidates if h.stage == best), key=self._preference)
        if chosen.certainty == Certainty.RESEMBLES and field in ("quantity", *TURNING):
            self._doubt(chosen)
            return
        self.fields[field] = chosen
        for rival in rivals:
            # A mere possibility beside a sure heading is judged by its values, like any unknown column.
            is_outranked = rival.certainty == Certainty.POSSIBLE < chosen.certainty and not chosen.has(
                v.AMOUNTS
            )
            if self._adds_nothing(rival, chosen):
                self.settled.add(rival.index)
            elif rival.has(v.MULTIPLIERS) or not is_outranked:
                self._doubt_between(chosen, rival)

    def _preference(self, heading: Heading) -> tuple[bool, bool, int]:
        if heading.field != "material":
            return False, False, -heading.certainty
        # Of a material's code, name and type, the one that the settings know.
        is_known = self._mostly(heading, lambda cell: self._catalogue.knows(written(cell)))
        is_kind = heading.has(v.KINDS)
        return not (is_known and heading.certainty >= Certainty.LOOSE), is_kind, -heading.certainty

    def _adds_nothing(self, rival: Heading, chosen: Heading) -> bool:
        pairs = set(zip(self._table.column(chosen.index), self._table.column(rival.index), strict=True))
        pairs = {(own, other) for own, other in pairs if other != "" and own != other}
        if rival.has(v.MULTIPLIERS):
            return all(written(other) == "1" for _, other in pairs)
        if chosen.field == "quantity" and all(written(other) == "0" for _, other in pairs):
            return True  # Such as those delivered so far.
        if chosen.field != "material":
            return all(
                self._numbers[own] and self._numbers[own] == self._numbers[other] for own, other in pairs
            )
        counts = [self._numbers[other] for _, other in pairs]
        if all(n and n.roughly < 100 and not self._catalogue.has_thickness(n.roughly) for n in counts):
            return True  # Such as the number of the board that a part was nested on.
        codes = [
            (self._catalogue.code(written(own)), self._catalogue.code(written(other))) for own, other in pairs
        ]
        splits_a_material = len({own for own, _ in pairs}) < len(pairs) and not rival.has(v.KINDS)
        return not splits_a_material and all(other in (None, own) for own, other in codes)

    def _choose_surest(self, field: Column) -> None:
        """For a field that changes no part."""
        found = [h for h in self._headings if h.field == field]
        chosen, *others = sorted(found, key=lambda heading: -heading.certainty)
        has_order = any(heading.field == "order" for heading in self._headings)
        # Item is a line's number in an order, and a description in a cut list.
        if field == "line" and chosen.certainty == Certainty.LOOSE and not has_order:
            return
        self.fields[field] = chosen
        if others and others[0].certainty == chosen.certainty > Certainty.POSSIBLE:
            self._doubt_between(chosen, others[0])

    def _choose_descriptions(self) -> None:
        free = [h for h in self._headings if h.index not in {used.index for used in self.fields.values()}]
        names = sorted(self._part_names(free), key=lambda ranked: ranked[0])
        if names:
            self.fields["part"] = names[0][1]
        notes = sorted(
            (h for h in free if h.field == "note"), key=lambda h: (-h.certainty, not self._values(h))
        )
        descriptions = [
            heading for rank, heading in names[1:] if rank == v.PART_HEADINGS.index(v.DESCRIPTIONS)
        ]
        if notes or descriptions:
            self.fields["note"] = (notes or descriptions)[0]

    def _part_names(self, free: list[Heading]) -> Iterator[tuple[float, Heading]]:
        last = len(v.PART_HEADINGS)
        for heading in free:
            is_words = not self._mostly_numbers(heading, bool)
            if heading.field == "part" and heading.certainty == Certainty.ASKED:
                yield -1, heading
            elif heading.field == "part" or (
                heading.words == ("item",) and heading.field == "line" and is_words
            ):
                rank = next(
                    (at for at, group in enumerate(v.PART_HEADINGS) if v.key(heading.text) in group), 2.5
                )
                yield (rank if is_words and self._values(heading) else last + rank), heading

    def _doubt(self, heading: Heading) -> None:
        self.doubts.append(Suspects.doubt(heading, heading.field))

    def _doubt_between(self, one: Heading, other: Heading) -> None:
        first, second = sorted((one, other), key=lambda heading: heading.index)
        cause = phrase(
            "columns '%(first)s' and '%(second)s' could both be the %(field)s",
            first=first.name,
            second=second.name,
            field=term(one.field),
        )
        are_twins = v.key(first.text) == v.key(second.text)
        names = [h.index + 1 if are_twins else h.text or h.index + 1 for h in (first, second)]
        remedy = phrase(
            "choose with --column '%(one)s' or --column '%(other)s'",
            one=f"{names[0]}={one.field}",
            other=f"{names[1]}={one.field}",
        )
        self.doubts.append(Doubt(cause, remedy, "column", (first.index + 1, second.index + 1)))


def _cutting_sizes(headings: list[Heading]) -> tuple[list[Heading], bool]:
    """The best of them that give both sides of a part, and whether they plainly outrank the others."""
    asked = [h for h in headings if h.certainty == Certainty.ASKED]
    plain = [h for h in headings if h in asked or h.certainty >= Certainty.LOOSE or h.stage or h.sides]
    if all(len(h.words) == 1 == len(h.words[0]) for h in plain):
        # Among letters, such as W, H and D, another letter is as sure.
        taken = {heading.field for heading in plain}
        plain += [h for h in headings if h.field not in taken and h.words in [(c,) for c in "acdpt"]]
    for sure in (asked, [h for h in plain if h in asked or h.stage > 0]):
        if _gives_size(sure):
            # A third size, which is then the thickness, needs no such word in its heading.
            taken = {heading.field for heading in sure}
            thirds = ("height", "depth") if sure is asked else ("depth",)
            return sure + [h for h in plain if h.field in thirds and not {h.field, "size"} & taken], True
    unfinished = [h for h in plain if h in asked or h.stage >= 0]
    of_parts = [h for h in headings if not h.is_of_board]
    return next(filter(_gives_size, (unfinished, plain, of_parts, headings)), []), False


def _gives_size(headings: Sequence[Heading]) -> bool:
    fields = {heading.field for heading in headings}
    return "size" in fields or len(fields) > 1


def _reads(read: Callable[[Cell], object], cell: Cell) -> bool:
    try:
        read(cell)
    except CellError:
        return False
    return True

"""A person's answers to what a file leaves open, and using them again for files with the same headings."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace

from sawplan.formats.orders.columns.header import Asked
from sawplan.formats.orders.order_file import FileColumn, OrderFile, OrderFileError, Understanding
from sawplan.formats.orders.reader import read_orders
from sawplan.formats.orders.vocabulary import key
from sawplan.settings import Column, DateOrder, DecimalMark, HiddenRows, Settings, Unit


@dataclass(frozen=True)
class Choices:
    """The options of `read_orders`."""

    columns: dict[str, Column] = field(default_factory=dict)
    sheet: str | None = None
    unit: Unit | None = None
    decimal_mark: DecimalMark | None = None
    date_order: DateOrder | None = None
    material: str | None = None
    hidden_rows: HiddenRows | None = None

    def __str__(self) -> str:
        others = {name: value for name, value in vars(self).items() if name != "columns" and value}
        return ", ".join(f"{name}={value}" for name, value in (*self.columns.items(), *others.items()))

    def over(self, older: "Choices") -> "Choices":
        """A field that is now given to one column is taken from any other."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        taken, names = set(self.columns.values()) - {"ignore"}, set(map(key, self.columns))
        kept = {
            name: held for name, held in older.columns.items() if held not in taken and key(name) not in names
        }
        return replace(replace(older, **given), columns=kept | self.columns)

    def has_chosen(self, column: FileColumn) -> bool:
        asked = Asked.of(self.columns)
        return column.number - 1 in asked.by_index or bool(column.heading and asked.field_of(column.heading))


@dataclass(frozen=True)
class Precedent:
    """What was chosen for an earlier file."""

    headings: list[str]
    """As that file had them once the choices were made, each in its column's place."""
    choices: Choices


@dataclass(frozen=True)
class Reading:
    outcome: OrderFile | OrderFileError
    choices: Choices
    """All that were applied."""
    is_recalled: bool = False
    """Whether some of them came from an earlier file."""

    @property
    def precedent(self) -> Precedent:
        return Precedent(_headings(self.outcome.understood), self.choices)


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    settings: Settings

    def read(self, choices: Choices) -> Reading:
        try:
            return Reading(read_orders(self.content, self.name, self.settings, **asdict(choices)), choices)
        except OrderFileError as error:
            return Reading(error.with_traceback(None), choices)

    def read_as_before(
        self, given: Choices, recall: Callable[[str], Precedent | None], is_preview: bool
    ) -> Reading:
        """`recall` gives the precedent that is kept under a `signature`."""
        first = self.read(given)
        precedent = recall(signature(first.outcome.understood))
        if precedent is None:
            return first
        choices = given.over(_applicable(precedent, first.outcome.understood, is_preview))
        if choices == given:
            return first
        second = self.read(choices)
        headings = _headings(second.outcome.understood)
        has_numbers = bool(Asked.of(precedent.choices.columns).by_index)
        # Another sheet may have other headings, and a column that was chosen by its number may have moved.
        is_alike = headings == precedent.headings or (
            not has_numbers and _sorted(headings) == _sorted(precedent.headings)
        )
        return replace(second, is_recalled=True) if is_alike else first

    def signature(self, reading: Reading) -> str:
        """That of this file as the next one like it will first be seen, with nothing chosen."""
        return signature(
            (reading if reading.choices == Choices() else self.read(Choices())).outcome.understood
        )


def signature(understood: Understanding) -> str:
    """The same for files with the same headings, in any order; or with no headings and as many columns."""
    headings = _headings(understood)
    return hashlib.sha256(ascii(_sorted(headings) or len(headings)).encode()).hexdigest()


def option_names(columns: tuple[FileColumn, ...]) -> list[str]:
    """How `Choices.columns` names each: by its heading if that tells it apart, or else by its number."""
    keys = [key(column.heading) for column in columns]
    return [
        column.heading if own and not own.isdigit() and keys.count(own) == 1 else f"#{column.number}"
        for column, own in zip(columns, keys, strict=True)
    ]


def _applicable(precedent: Precedent, understood: Understanding, is_preview: bool) -> Choices:
    """Headings say nothing of a file's material or of why rows are hidden, so a person must see those."""
    choices = precedent.choices
    if (choices.sheet or "").casefold() not in map(str.casefold, understood.sheets):
        choices = replace(choices, sheet=None)
    if is_preview:
        return choices
    return replace(choices, material=None, hidden_rows=None) if any(precedent.headings) else Choices()


def _headings(understood: Understanding) -> list[str]:
    named = {column.number: column.heading.casefold() for column in understood.columns}
    last = max((number for number in named if named[number]), default=max(named, default=0))
    return [named.get(number, "") for number in range(1, last + 1)]


def _sorted(headings: list[str]) -> list[str]:
    return sorted(filter(None, headings))

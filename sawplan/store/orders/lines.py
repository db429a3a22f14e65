"""Each order line as last accepted, and how far its cutting has come."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, fields
from datetime import datetime
from operator import attrgetter
from typing import Literal, TypeVar

from sqlalchemy import ColumnElement, bindparam, func, insert, select, update

from sawplan.cutting import DESCRIPTION, Grain, Line, Rejection, Tenths
from sawplan.store.database.connections import Transaction
from sawplan.store.database.phrases import dumped
from sawplan.store.database.tables import lines
from sawplan.store.errors import NotFound
from sawplan.wording import phrase

Status = Literal["open", "held", "cancelled", "deleted", "rejected", "completed"]
Decision = Literal["held", "cancelled", "closed"]
"""`closed` is a status of `completed` that was set before all was cut."""
Flag = Literal["name_reused", "parts_missing"]
_T = TypeVar("_T")

RUSH_PRIORITY = 10

_description = attrgetter(*DESCRIPTION)
_STROKED_LETTERS = str.maketrans("øłđ", "old")  # Unicode does not take these apart.


@dataclass(frozen=True)
class LineState:
    """Material, sizes and quantity are None if the row has never been readable."""

    name: str
    arrived_at: datetime
    order_id: int | None = None
    status: Status = "rejected"
    reason: str | None = None
    saw: str | None = None
    material: str | None = None
    length: Tenths | None = None
    width: Tenths | None = None
    quantity: int | None = None
    due: datetime | None = None
    priority: int = 1
    grain: Grain = "none"
    customer: str = ""
    cut: int = 0
    """Good parts, as reported by the saw."""
    damaged: int = 0
    station: int | None = None
    """Where its part pallet stands, as of the last report."""
    completed_at: datetime | None = None
    mirrored: bool = False
    """Whether order_lines shows this status and reason yet."""
    decision: Decision | None = None
    decided_in_row: bool = False
    """Whether the decision came in an inserted row, and lasts only as long as rows repeat it."""
    rush_due: datetime | None = None
    """The time that a rush aims for. `due` stays the customer's."""
    flag: Flag | None = None
    """Why it needs a person."""
    missing_since: datetime | None = None
    """Set from when its row is deleted until that comes back, or has been away too long to be the same."""
    removed_by: str | None = None
    part: str = ""
    note: str = ""
    edge_1: str = ""
    edge_2: str = ""
    edge_3: str = ""
    edge_4: str = ""
    gives_way: bool = False
    """Whether a job may take over its pallet's station, because the boards for the line have run out."""
    import_id: int | None = None
    """The import that added its row."""

    @property
    def line(self) -> Line:
        """As it is planned."""
        order, _, number = self.name.rpartition("/")
        return Line(
            order,
            number,
            self.material or "",
            self.length or 0,
            self.width or 0,
            self.quantity or 0,
            min(self.rush_due, self.due or self.rush_due) if self.rush_due else self.due,
            RUSH_PRIORITY if self.rush_due else self.priority,
            self.grain,
            self.customer,
            self.cut,
            *_description(self),
        )

    @property
    def search_text(self) -> str:
        return searchable(self.name, self.material, self.customer, *_description(self))

    @property
    def complete(self) -> bool:
        return self.quantity is not None and self.cut >= self.quantity

    @property
    def awaited(self) -> bool:
        """Whether its row was lately deleted by plain SQL, which may be about to write it again."""
        return self.missing_since is not None and (self.removed_by or "").partition(":")[0] == "sql"

    @property
    def withdrawn(self) -> bool:
        gone = self.status == "deleted" and not self.awaited
        return gone or self.decision in ("cancelled", "closed") or self.flag == "name_reused"

    def closes(self, saw: str | None) -> bool:
        """Whether its stack gives up its station at this saw."""
        return self.withdrawn or self.saw != saw or self.cut >= (self.quantity or 0)


_COLUMNS = [lines.c[field.name] for field in fields(LineState)]


def get(tx: Transaction, name: str) -> LineState:
    if found := named(tx, [name]).get(name):
        return found
    raise NotFound(phrase("There is no line %(line)s.", line=repr(name)))


def where(tx: Transaction, *conditions: ColumnElement[bool]) -> list[LineState]:
    return [LineState(*row) for row in tx.execute(select(*_COLUMNS).where(*conditions))]


def named(tx: Transaction, names: Iterable[str]) -> dict[str, LineState]:
    return {s.name: s for batch in batches(list(names)) for s in where(tx, lines.c.name.in_(batch))}


def open_on(tx: Transaction, saw: str) -> list[LineState]:
    """In the order of their arrival."""
    found = where(tx, lines.c.status == "open", lines.c.saw == saw)
    return sorted(found, key=lambda state: state.order_id or 0)


def unfinished(tx: Transaction) -> list[LineState]:
    return where(tx, lines.c.status.in_(("open", "held", "rejected")))


def arrivals(tx: Transaction, saw: str) -> dict[str, datetime]:
    """When each of the saw's open lines arrived."""
    return dict(tx.execute(select(lines.c.name, lines.c.arrived_at).filter_by(status="open", saw=saw)).all())


def at_stations(tx: Transaction, saw: str) -> list[LineState]:
    return where(tx, lines.c.station.is_not(None), lines.c.saw == saw)


def rushed(tx: Transaction, saw: str) -> list[LineState]:
    return where(tx, lines.c.status == "open", lines.c.saw == saw, lines.c.rush_due.is_not(None))


def flagged(tx: Transaction) -> list[LineState]:
    return sorted(where(tx, lines.c.flag.is_not(None)), key=lambda state: state.name)


def count_flagged(tx: Transaction) -> int:
    return tx.execute(select(func.count()).where(lines.c.flag.is_not(None))).scalar_one()


def rejections(tx: Transaction, saw: str) -> list[Rejection]:
    """The saw's rejected lines, and those that belong to no saw."""
    rejected = select(lines.c.name, lines.c.reason).filter_by(status="rejected").order_by(lines.c.order_id)
    return [Rejection(*row) for row in tx.execute(rejected.where(func.coalesce(lines.c.saw, saw) == saw))]


def count(tx: Transaction, status: Status) -> dict[str | None, int]:
    """By saw."""
    counts = select(lines.c.saw, func.count()).filter_by(status=status).group_by(lines.c.saw)
    return dict(tx.execute(counts).all())


def add(tx: Transaction, states: Sequence[LineState]) -> None:
    if states:
        tx.execute(insert(lines), [_row(state) for state in states])


def save(tx: Transaction, states: Sequence[LineState]) -> None:
    if states:
        rows = [_row(state) | {"key": state.name} for state in states]
        tx.execute(update(lines).where(lines.c.name == bindparam("key")), rows)


def let_give_way(tx: Transaction, saw: str, names: Set[str]) -> None:
    """Of the saw's open lines and its stacks, these and no others."""
    giving_way = select(lines.c.name).where(lines.c.saw == saw, lines.c.gives_way)
    # As a union, since each half has an index.
    own = giving_way.filter_by(status="open").union(giving_way.where(lines.c.station.is_not(None)))
    before = set(tx.execute(own).scalars())
    for batch in batches(list(before ^ names)):
        tx.execute(
            update(lines)
            .where(lines.c.name.in_(batch))
            .values(gives_way=lines.c.name.in_(names & set(batch)))
        )


def searchable(*texts: str | None) -> str:
    """Without accents and capitals. Neither database can drop them by itself, for every language."""
    text = " ".join(filter(None, texts))
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return text.casefold().translate(_STROKED_LETTERS)


def _row(state: LineState) -> dict[str, object]:
    return vars(state) | {"search_text": state.search_text, "reason_phrase": dumped(state.reason)}


def batches(items: Sequence[_T], size: int = 2000) -> Iterator[Sequence[_T]]:
    """Slices short enough to be the parameters of one statement."""
    return (items[start : start + size] for start in range(0, len(items), size))

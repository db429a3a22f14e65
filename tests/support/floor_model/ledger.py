"""The physical floor, kept by hand: the orders, what has been cut, the pallets and the rack.

It shares no logic with the store. Its assertions are the promises that the floor model tests.
"""

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(eq=False)
class Order:
    """One thing that a customer wants, whatever its row is called."""

    name: str
    material: str
    length: int
    width: int
    quantity: int
    due: str | None = None
    priority: int = 1
    decision: str | None = None
    removed_at: datetime | None = None
    retired: bool = False
    """Its name has gone to another order."""
    good: int = 0
    """Sound parts that exist."""
    booked: int = 0
    """Sound parts by the reports, which may be wrong for a while."""
    short_in: int = 0
    """The last plan that called it short. That plan's jobs, and older ones, may take over its station."""

    @property
    def row(self) -> tuple:
        order, _, number = self.name.partition("/")
        return order, number, self.material, self.length, self.width, self.quantity, self.due, self.priority

    @property
    def unfinished(self) -> bool:
        return self.booked < self.quantity

    @property
    def wanted(self) -> bool:
        return self.removed_at is None and self.decision is None and self.unfinished


@dataclass(eq=False)
class PartPallet:
    order: Order
    protected: bool
    """Whether it has had a right to its station all along."""


@dataclass(eq=False)
class Cut:
    """A job as the saw got it, and what came of it."""

    job: int
    saw: str
    sheets: int
    parts: dict[Order, int]
    """On one sheet."""
    stations: dict[Order, int]
    names: dict[Order, str]
    board: tuple
    offcuts: dict[tuple, int]
    """Of one sheet."""
    real: bool
    """False for a press of Start with nobody at the saw."""
    sheets_cut: int = 0
    damaged: dict[Order, int] = field(default_factory=dict)
    booked: dict[Order, int] = field(default_factory=dict)

    @property
    def truth(self) -> dict:
        return {"sheets": self.sheets_cut, "damaged": {self.names[o]: n for o, n in self.damaged.items()}}


class Ledger:
    def __init__(self, stations: int) -> None:
        self.stations = stations
        self.orders: list[Order] = []
        self.pallets: dict[tuple[str, int], PartPallet] = {}
        self.on_saw: dict[str, Cut] = {}
        self.jobs_cut: set[int] = set()
        self.rack: dict[tuple, int] = {}
        """The sheets and offcuts that exist, by material and size. A board that is not here has no limit."""

    def named(self) -> dict[str, Order]:
        return {order.name: order for order in self.orders if not order.retired}

    def present(self) -> list[Order]:
        return [order for order in self.orders if order.removed_at is None]

    def unprotect(self, which) -> None:
        for (saw, _), pallet in self.pallets.items():
            pallet.protected &= not which(saw, pallet.order)

    def start(self, job, take_off, on_pallets: bool, real: bool) -> Cut:
        """The operator does as told, and no more."""
        assert job.id not in self.jobs_cut, "a job is cut twice"
        assert job.saw not in self.on_saw, "two jobs are on one saw"
        named, run = self.named(), job.run
        parts = {named[name]: count for name, count in run.pattern.yields.items()}
        stations = {named[name]: at for name, at in run.stations.items()}
        for part in (p for strip in run.pattern.heads + run.pattern.strips for p in strip.parts):
            order = named[part.line]
            assert {part.length, part.width} == {10 * order.length, 10 * order.width}, (
                "a part has the wrong size"
            )
            assert run.pattern.material == order.material, "a part is of the wrong material"
        for order, count in parts.items():
            assert order.wanted, f"{order} is cut though it is not wanted"
            elsewhere = sum(cut.parts.get(order, 0) * cut.sheets for cut in self.on_saw.values())
            most = order.quantity + order.quantity // 100
            assert order.booked + elsewhere + count * run.sheets <= most, f"{order} is cut over its quantity"
        for told in take_off if real else ():
            pallet = self.pallets.pop((job.saw, told.station), None)
            kept = pallet and pallet.protected and job.plan_id > pallet.order.short_in
            assert not kept, f"the stack of {pallet.order} is taken off unfinished"
        for (saw, at), pallet in self.pallets.items() if real else ():
            for order, station in stations.items() if saw == job.saw else ():
                assert station != at or order is pallet.order, f"{order} goes on top of {pallet.order}"
                assert station == at or order is not pallet.order or not pallet.protected, "a stack has moved"
        if on_pallets:
            assert len(set(stations.values())) == len(stations), "two lines share a station"
            assert max(stations.values()) <= self.stations, "a station is used that the saw lacks"
        material, board = run.pattern.material, run.pattern.board
        size = material, board.length / 10, board.width / 10
        if board.offcut or size in self.rack:
            taken = sum(cut.sheets for cut in self.on_saw.values() if cut.board == size)
            assert taken + run.sheets <= self.rack.get(size, 0), (
                f"a job needs sheets of {size} that are not there"
            )
        offcuts = {(material, x.length / 10, x.width / 10): x.count for x in run.pattern.offcuts}
        names = {order: order.name for order in parts}
        self.on_saw[job.saw] = Cut(job.id, job.saw, run.sheets, parts, stations, names, size, offcuts, real)
        return self.on_saw[job.saw]

    def cut(self, cut: Cut, sheets: int, protected) -> None:
        """As many of them as there are: a count may have come too late for a job on the saw."""
        sheets = cut.sheets_cut = min(sheets, self.rack.get(cut.board, sheets))
        if cut.board in self.rack:
            self.rack[cut.board] -= sheets
        for piece, count in cut.offcuts.items():
            self.rack[piece] = self.rack.get(piece, 0) + count * sheets
        if sheets:
            self.jobs_cut.add(cut.job)
        for order, at in cut.stations.items() if sheets else ():
            order.good += cut.parts[order] * sheets
            if at <= self.stations:
                self.pallets[cut.saw, at] = PartPallet(order, protected(order))

    def damage(self, cut: Cut, order: Order, count: int) -> None:
        count = min(count, cut.parts[order] * cut.sheets_cut - cut.damaged.get(order, 0))
        cut.damaged[order] = cut.damaged.get(order, 0) + count
        order.good -= count

    def book(self, cut: Cut, sheets: int, damaged: dict[str, int]) -> None:
        """A report has been made, true or not. Once a line reads complete, its pallet is taken away."""
        first = self.on_saw.get(cut.saw) is cut
        if first:
            del self.on_saw[cut.saw]
        for order, count in cut.parts.items():
            good = count * sheets - damaged.get(cut.names[order], 0)
            order.booked += good - cut.booked.get(order, 0)
            cut.booked[order] = good
            if first and sheets and cut.real and not order.unfinished:
                self.pallets.pop((cut.saw, cut.stations[order]), None)
        self.unprotect(lambda _, order: not order.unfinished)

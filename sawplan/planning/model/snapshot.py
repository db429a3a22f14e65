"""Everything that a plan for one saw is made from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import attrgetter

from sawplan.cutting import (
    BlockedLine,
    Board,
    BoardKey,
    CostBasis,
    Costs,
    KeptOffcuts,
    Line,
    Material,
    OffcutRules,
    Pattern,
    Saw,
    obstacle,
)
from sawplan.cutting.model.objective import default_costs
from sawplan.cutting.offcut_stock import offcut_boards
from sawplan.planning.model.calendar import Calendar
from sawplan.planning.model.floor import Floor
from sawplan.wording import phrase


@dataclass(frozen=True)
class Weighting:
    """How the greedy turns due dates and priorities into value; docs/planning.md has the formula."""

    urgency: float = 10.0
    """How much more a pressed line is worth. 0 turns due dates and priorities off."""
    slack_hours: float = 2.0
    """The slack, and the time to go, at which a line counts as pressed."""


@dataclass(frozen=True)
class Snapshot:
    saw: Saw
    materials: Mapping[str, Material]
    lines: tuple[Line, ...]
    start: datetime
    """When the saw is free: now, or the end of the jobs already released."""
    stacks: Mapping[str, int] = field(default_factory=dict)
    """The station of each stack that is open at `start`, all different where the saw unloads to pallets.

    A stack whose line is not in `lines` (one on hold) blocks its station for the whole plan.
    """
    calendar: Calendar = field(default_factory=Calendar)
    overrun_percent: float = 1
    weighting: Weighting = field(default_factory=Weighting)
    duals: Mapping[str, float] = field(default_factory=dict)
    """Those of an earlier plan, which the greedy may use in place of areas."""
    costs: Costs | None = None
    """None stands for the defaults."""
    limits_waiting: bool = True
    """Whether late lines get deadlines. They do not where the plant has put its own price on lateness."""
    stock: Mapping[BoardKey, int] = field(default_factory=dict)
    """The sheets that the plan may take. A board that is not here is never short."""
    offcuts: OffcutRules | None = None
    """Which offcuts to keep. Those that are in stock stand among the materials' boards: see below."""
    to_the_last_sheet: bool = True
    """For the checker: a short line gets every sheet that it fits. Plans from before that rule need not."""

    @property
    def costs_in_force(self) -> Costs:
        return self.costs or default_costs(self.materials.values())

    @property
    def cost_basis(self) -> CostBasis:
        return CostBasis(self.costs_in_force, self.saw, self.materials)

    @property
    def floor(self) -> Floor:
        needed = {line.name: line.quantity - line.made for line in self.lines}
        return Floor(self.saw, self.start, self.calendar, needed, self.stock, self.stacks)

    @property
    def blocked(self) -> tuple[BlockedLine, ...]:
        """All the lines that could be cut, if none of them has a station or can get one."""
        if self.saw.unloading != "pallets" or not 0 < self.saw.stations <= len(set(self.stacks.values())):
            return ()

        def to_cut(lines: Iterable[Line]) -> list[str]:
            return [
                line.name for line in lines if line.needed and not obstacle(line, self.saw, self.materials)
            ]

        if to_cut(line for line in self.lines if line.name in self.stacks):
            return ()
        station, line = min((at, line) for line, at in self.stacks.items())
        reason = phrase(
            "every station holds a pallet that is not being cut; "
            "take the pallet of %(line)s off station %(number)s, or resume one of those lines.",
            line=line,
            number=station,
        )
        return tuple(BlockedLine(name, reason) for name in to_cut(self.lines))

    def on(self, floor: Floor) -> "Snapshot":
        """The snapshot as it is on a later floor, without the lines that are complete there."""
        lines = tuple(filter(attrgetter("needed"), map(floor.progress_of, self.lines)))
        stock = {board: max(0, floor.stock.get(board, sheets)) for board, sheets in self.stock.items()}
        duals = {line.name: self.duals[line.name] for line in lines if line.name in self.duals}
        return replace(
            self, saw=floor.saw, lines=lines, start=floor.clock, stacks=floor.stacks, stock=stock, duals=duals
        )

    def seconds(self, pattern: Pattern, sheets: int) -> float:
        return self.saw.books(self.materials[pattern.material], sheets) * self.saw.cycle_seconds(pattern)

    def with_offcuts_in_stock(self, kept: Iterable[KeptOffcuts]) -> "Snapshot":
        """The snapshot with these offcuts, and no others, among its boards and its stock.

        Those that none of its lines could use are left out.
        """
        new = {
            code: replace(material, boards=tuple(board for board in material.boards if not board.offcut))
            for code, material in self.materials.items()
        }
        stock = dict(self.stock)
        for code, material in self.materials.items():
            for board in (board for board in material.boards if board.offcut):
                stock.pop(BoardKey(code, board.length, board.width), None)
        more: dict[str, list[Board]] = {code: [] for code in new}
        for key, board, sheets in offcut_boards(
            kept, self.saw, new, self.lines, self.offcuts or OffcutRules()
        ):
            more[key.material].append(board)
            stock[key] = sheets
        materials = {code: replace(one, boards=(*one.boards, *more[code])) for code, one in new.items()}
        return replace(self, materials=materials, stock=stock)

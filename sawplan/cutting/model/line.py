"""An order line: so many parts of one size and material."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

from sawplan.cutting.model.sizes import Tenths

Grain = Literal["none", "length", "width"]

MAX_QUANTITY = 10_000_000
MAX_OPEN_LINES = 20_000
DESCRIPTION = ("part", "note", "edge_1", "edge_2", "edge_3", "edge_4")
"""A line's optional text. It is carried to drawings and labels, and changes no size and no plan."""
MAX_NAME = 100
"""The most characters in an order's number, and in a line's."""


@dataclass(frozen=True)
class Line:
    order: str
    number: str
    material: str
    length: Tenths
    width: Tenths
    quantity: int
    due: datetime | None = None
    priority: int = 1
    grain: Grain = "none"
    customer: str = ""
    made: int = 0
    """Parts that are cut, or released to the saw, before the plan starts."""
    part: str = ""
    """What the part is called."""
    note: str = ""
    edge_1: str = ""
    edge_2: str = ""
    edge_3: str = ""
    edge_4: str = ""

    @cached_property
    def name(self) -> str:
        return f"{self.order}/{self.number}"

    @property
    def edges(self) -> tuple[str, str, str, str]:
        """Banding codes: the two long edges, then the two short ones."""
        return self.edge_1, self.edge_2, self.edge_3, self.edge_4

    @property
    def needed(self) -> int:
        """The fewest parts that a plan must still make."""
        return max(0, self.quantity - self.made)

    def allowed(self, overrun_percent: float) -> int:
        """The most parts that a plan may still make."""
        return max(0, self.quantity + int(self.quantity * overrun_percent // 100) - self.made)

    @property
    def orientations(self) -> tuple[tuple[Tenths, Tenths], ...]:
        """Each way that a part may lie, as its size along the board and across it."""
        straight, turned = (self.length, self.width), (self.width, self.length)
        if self.grain == "width":
            return (turned,)
        return (straight,) if self.grain == "length" or straight == turned else (straight, turned)

    layouts = orientations  # Its name in the first release.


@dataclass(frozen=True)
class Rejection:
    line: str
    reason: str

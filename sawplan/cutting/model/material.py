"""What is cut: a material and the board sizes in which it is stocked."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from sawplan.cutting.model.sizes import Tenths, dimensions, square_metres


@dataclass(frozen=True)
class Board:
    length: Tenths
    width: Tenths
    price: float | None = None
    offcut: bool = field(default=False, compare=False)
    """Whether it is a kept piece of another sheet, so that no more of it can be bought."""

    @property
    def area(self) -> float:
        return square_metres(self.length, self.width)

    @property
    def cost(self) -> float:
        """What a sheet costs: its price, or its square metres where none is set."""
        return self.area if self.price is None else self.price


class BoardKey(NamedTuple):
    """What the stock is counted by."""

    material: str
    length: Tenths
    width: Tenths

    def __str__(self) -> str:
        return f"{self.material} {dimensions(self.length, self.width)}"


@dataclass(frozen=True)
class Material:
    code: str
    thickness: Tenths
    boards: tuple[Board, ...]

    @cached_property
    def board_set(self) -> frozenset[Board]:
        """For look-ups, since there may be hundreds of offcuts."""
        return frozenset(self.boards)

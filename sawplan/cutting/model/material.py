"""What is cut: a material and the board sizes in which it is stocked."""

from dataclasses import dataclass

from sawplan.cutting.model.sizes import Tenths, square_metres


@dataclass(frozen=True)
class Board:
    length: Tenths
    width: Tenths
    price: float | None = None

    @property
    def area(self) -> float:
        return square_metres(self.length, self.width)

    @property
    def cost(self) -> float:
        """What a sheet costs: its price, or its square metres where none is set."""
        return self.area if self.price is None else self.price


@dataclass(frozen=True)
class Material:
    code: str
    thickness: Tenths
    boards: tuple[Board, ...]

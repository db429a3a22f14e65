"""What a saw can cut and how long it takes. The defaults are the mill's Holzma."""

from dataclasses import dataclass
from typing import Literal

from sawplan.cutting.model.material import Board, Material
from sawplan.cutting.model.pattern import Pattern
from sawplan.cutting.model.sizes import Tenths

Unloading = Literal["pallets", "automatic", "manual"]


@dataclass(frozen=True)
class Saw:
    name: str = "holzma"
    kerf: Tenths = 60
    length_trims: tuple[Tenths, Tenths] = (200, 200)
    width_trims: tuple[Tenths, Tenths] = (170, 170)
    retrim: Tenths = 200
    max_head_cuts: int = 5
    max_head_width: Tenths = 22_000
    min_main_length: Tenths = 10_000
    strip_width: tuple[Tenths, Tenths] = (1_000, 22_000)
    board_length: tuple[Tenths, Tenths] = (48_600, 55_800)
    board_width: tuple[Tenths, Tenths] = (21_300, 21_700)
    recuts: bool = False
    unloading: Unloading = "pallets"
    stations: int = 4
    book_height: Tenths = 1_300
    book_seconds: float = 80
    head_seconds: float = 10
    strip_seconds: float = 8
    recut_parts: int = 1
    """The most parts of one line that a cross-cut section may be recut into."""
    turned_patterns: bool = False
    recut_seconds: float = 0
    turn_seconds: float = 0

    @property
    def manual_station(self) -> int:
        """Automatic stations count from 1; the manual one follows them."""
        return self.stations + 1

    def takes(self, board: Board) -> bool:
        return (
            self.board_length[0] <= board.length <= self.board_length[1]
            and self.board_width[0] <= board.width <= self.board_width[1]
        )

    def trimmed(self, board: Board) -> tuple[Tenths, Tenths]:
        return board.length - sum(self.length_trims), board.width - sum(self.width_trims)

    def book_sheets(self, material: Material) -> int:
        return self.book_height // material.thickness

    def books(self, material: Material, sheets: int) -> int:
        return -(-sheets // self.book_sheets(material))

    def cycle_seconds(self, pattern: Pattern) -> float:
        """The time to cut one book, full or not."""
        strips = sum(strip.count for strip in pattern.strips)
        recuts = pattern.recuts if self.recut_seconds else 0
        return self.seconds_for(len(pattern.heads), strips, recuts, pattern.turned)

    def seconds_for(self, heads: int, strips: int, recuts: int = 0, turned: bool = False) -> float:
        """The time to cut one book with this many heads, main strips and sections to recut."""
        cuts = self.head_seconds * heads + self.strip_seconds * strips + self.recut_seconds * recuts
        return self.book_seconds + cuts + self.turn_seconds * turned

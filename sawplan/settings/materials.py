"""A `[materials.CODE]` table."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, field_validator

from sawplan.cutting import Board, Material, Saw, dimensions, millimetres, tenths
from sawplan.settings.table import Size, Table

Side = Annotated[float, Field(ge=0.1, le=20_000, strict=True)]
_MOST_BOARDS = 50


class BoardSettings(Table):
    length: Side
    width: Side
    cost: float | None = Field(default=None, gt=0, le=1e12, strict=True)
    stock: int | None = Field(default=None, ge=0, le=1_000_000_000, strict=True)

    def board(self) -> Board:
        return Board(tenths(self.length), tenths(self.width), self.cost)


class MaterialSettings(Table):
    thickness: Size
    saw: str | None = None
    boards: tuple[BoardSettings, ...]
    aliases: tuple[str, ...] = ()
    """Other names that orders may give it."""

    @field_validator("boards")
    @classmethod
    def _check_boards(cls, boards: tuple[BoardSettings, ...]) -> tuple[BoardSettings, ...]:
        sizes = [dimensions(tenths(board.length), tenths(board.width)) for board in boards]
        if not sizes:
            raise ValueError("a material needs a board, such as boards = [{ length = 4880, width = 2170 }].")
        if len(sizes) > _MOST_BOARDS:
            raise ValueError(
                f"a material may have {_MOST_BOARDS} board sizes, and this one has {len(sizes)}."
            )
        if twice := next((size for size in sizes if sizes.count(size) > 1), None):
            raise ValueError(f"board {twice} is listed twice; keep one.")
        return boards

    def material(self, code: str) -> Material:
        return Material(code, tenths(self.thickness), tuple(board.board() for board in self.boards))


MILL_MATERIALS = {
    code: MaterialSettings(thickness=thickness, boards=(BoardSettings(length=length, width=width),))
    for code, thickness, length, width in [
        ("HB-2.5", 2.5, 4880, 2130),
        ("HB-3.2", 3.2, 4880, 2170),
        ("HB-4.8", 4.8, 5500, 2130),
    ]
}


def feeding_faults(material: Material, saw: Saw) -> Iterator[str]:
    """Each reason why the saw cannot cut the material as it is stocked."""
    if not saw.book_sheets(material):
        yield (
            f"{material.code} is {millimetres(material.thickness)} thick, and a book on saw {saw.name} is at "
            f"most {millimetres(saw.book_height)} high (book_height)."
        )
    for board in material.boards:
        named = f"board {dimensions(board.length, board.width)} of {material.code}"
        if not saw.takes(board):
            long, wide = (
                f"{millimetres(low)} to {millimetres(high)}"
                for low, high in (saw.board_length, saw.board_width)
            )
            yield (
                f"{named} cannot be fed to saw {saw.name}, which takes boards {long} long (board_length) "
                f"and {wide} wide (board_width)."
            )
        elif min(saw.trimmed(board)) <= 0:
            yield f"the trims of saw {saw.name} leave nothing of {named} (length_trims, width_trims)."
